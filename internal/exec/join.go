package exec

import (
	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
)

func (m *machine) join(n *plan.Join, needed expr.Slots, next step) step {
	needed = needed.Union(expr.Reads(n.Cond))
	leftNeeds := needed.Union(plan.Outer(n.Right)).Union(expr.Reads(n.LeftKeys...))
	rightSlots := kept(n.Right, needed)

	// partners runs through the right rows that go with a left row, and calls pair for each.
	var matched bool
	var partners step
	var table *joinTable
	var current int // the stored row that is being paired
	enough := new(stop)
	pair := next
	if n.Kind != plan.Inner {
		pair = func() error {
			matched = true
			switch n.Kind {
			case plan.Semi, plan.Anti:
				return enough
			case plan.Full:
				table.paired[current] = true
			}
			return next()
		}
	}
	pair = m.when(n.Cond, pair)
	if n.Stored {
		table = m.joinTable(n, needed, rightSlots)
		partners = table.prober(m, n, &current, pair)
	} else {
		partners = m.compile(n.Right, needed, pair)
	}

	each := partners
	if n.Kind != plan.Inner {
		each = func() error {
			matched = false
			if err := enough.catch(partners()); err != nil || matched != (n.Kind == plan.Semi) {
				return err
			}
			m.setNull(rightSlots)
			return next()
		}
	}
	left := m.compile(n.Left, leftNeeds, each)
	if !n.Stored || table.builder != m {
		return left
	}
	if n.Kind == plan.Full {
		return table.fullJoin(left, kept(n.Left, needed), next)
	}
	return func() error {
		table.checked = false
		return left()
	}
}

// A joinTable holds the right rows of a join, chained by key in the order that they came.
type joinTable struct {
	storedRows
	builder *machine
	checked bool // that the rows are fresh, since the join last started
	slots   []expr.Slot
	isInt   bool
	keys    *keyTable
	chains  []chain // by key
	next    []int32 // by row
	paired  []bool  // by row, in a full join
}

type chain struct{ first, last int32 }

func (m *machine) joinTable(n *plan.Join, needed expr.Slots, slots []expr.Slot) *joinTable {
	if t := m.joins[n]; t != nil && t.builder != m {
		return t
	}
	t := &joinTable{builder: m, slots: slots, keys: m.newKeyTable()}
	reads := expr.Reads(n.RightKeys...)
	t.rowBuffer, t.guard = m.newBuffer(len(slots)), m.newGuard(plan.Outer(n.Right).Union(reads.Minus(plan.Output(n.Right))))
	key := m.newKey(n.RightKeys)
	key.isInt = key.isInt && n.LeftKeys[0].Type.Repr.IsInt()
	t.isInt = key.isInt
	right := m.compile(n.Right, needed.Union(reads), func() error { return t.insert(key, n.Kind == plan.Full) })
	forget := func() { t.chains, t.next, t.paired = emptied(t.chains), emptied(t.next), nil }
	m.cleanups = append(m.cleanups, forget)
	t.compute = func() error {
		t.keys.reset()
		forget()
		return right()
	}
	return remember(&m.joins, n, t)
}

func (t *joinTable) insert(key *key, keepUnmatched bool) error {
	number, isNew, err := t.keys.intern(key)
	if err != nil {
		return err
	}
	if isNew {
		t.chains = append(t.chains, chain{absent, absent})
	}
	switch row, c := int32(t.len), &t.chains[number]; {
	case isNew && !key.hasNull():
		c.first, c.last = row, row
	case c.first != absent:
		t.next[c.last], c.last = row, row
	case !keepUnmatched: // NULL equals nothing, so its chain stays empty.
		return nil
	}
	t.next = append(t.next, absent)
	return t.addSlots(t.builder, t.slots)
}

// ready builds the table. That waits for the first left row, which may never come.
func (t *joinTable) ready() error {
	t.checked = true
	return t.fill()
}

func (t *joinTable) prober(m *machine, n *plan.Join, current *int, pair step) step {
	key := m.newKey(n.LeftKeys)
	key.isInt = t.isInt
	return func() error {
		if m == t.builder && !t.checked {
			if err := t.ready(); err != nil {
				return err
			}
		}
		number, err := t.keys.lookUp(key)
		if number == absent {
			return err
		}
		for row := t.chains[number].first; row != absent; row = t.next[row] {
			if n.Kind == plan.Full {
				*current = int(row)
			}
			m.store(t.slots, t.row(int(row)))
			if err = m.tick(); err == nil {
				err = pair()
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

// fullJoin runs left, and then produces the stored rows that found no partner.
func (t *joinTable) fullJoin(left step, leftSlots []expr.Slot, next step) step {
	return func() error {
		if err := t.ready(); err != nil {
			return err
		}
		t.paired = make([]bool, t.len)
		if err := left(); err != nil {
			return err
		}
		for row, paired := range t.paired {
			if paired {
				continue
			}
			t.builder.setNull(leftSlots)
			if err := t.builder.produce(t.slots, t.row(row), next); err != nil {
				return err
			}
		}
		return nil
	}
}
