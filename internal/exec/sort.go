package exec

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/types"
)

// An order encodes a row's sort keys as an index would, so that rows compare as bytes.
type order struct {
	x     *execution
	keys  []plan.SortKey
	codes []expr.Code
}

func (m *machine) newOrder(keys []plan.SortKey) order {
	return order{m.execution, keys, m.code.CompileAll(plan.KeyExprs(keys))}
}

func (o order) appendKey(dst []byte) ([]byte, error) {
	start := len(dst)
	for i, key := range o.keys {
		v, err := o.codes[i].Eval()
		if err == nil && i > 0 {
			err = o.x.ctx.Env.Afford(len(dst) - start)
		}
		if err != nil {
			return dst, err
		}
		dst = types.AppendOrderedKey(dst, key.Expr.Type, v, key.Desc, key.NullsFirst)
	}
	return dst, nil
}

// A sorter holds rows and their encoded keys.
type sorter struct {
	rows    *rowBuffer
	keys    []byte
	entries []sortEntry
}

type sortEntry struct {
	head       uint64 // the key's first bytes, which decide most comparisons
	start, end int    // of the key
	row        int
}

const sortEntryBytes = 32

func (m *machine) newSorter(width int) *sorter {
	s := &sorter{rows: m.newBuffer(width)}
	m.cleanups = append(m.cleanups, s.reset)
	return s
}

func (s *sorter) reset() {
	s.rows.reset()
	s.keys, s.entries = emptied(s.keys), emptied(s.entries)
}

func (s *sorter) key(e sortEntry) []byte { return s.keys[e.start:e.end] }

// add files the row that was last added to rows under key.
func (s *sorter) add(key []byte) error {
	var head [8]byte
	copy(head[:], key)
	s.entries = append(s.entries, sortEntry{binary.BigEndian.Uint64(head[:]), len(s.keys), len(s.keys) + len(key), s.rows.len - 1})
	s.keys = append(s.keys, key...)
	return s.rows.charge(2 * (sortEntryBytes + len(key)))
}

// sort puts the entries in order. If the statement is interrupted, it gives up early.
func (s *sorter) sort(m *machine) (err error) {
	slices.SortFunc(s.entries, func(a, b sortEntry) int {
		if err == nil {
			err = m.tick()
		}
		switch {
		case err != nil:
			return 0
		case a.head != b.head:
			return cmp.Compare(a.head, b.head)
		}
		return cmp.Or(bytes.Compare(s.key(a), s.key(b)), a.row-b.row)
	})
	return err
}

// keepFirst drops all but the n least rows, using spare for room.
func (s *sorter) keepFirst(m *machine, n int, spare *sorter) error {
	err := s.sort(m)
	for _, e := range s.entries[:n] {
		err = cmp.Or(err, spare.rows.add(s.rows.row(e.row)), spare.add(s.key(e)))
	}
	*s, *spare = *spare, *s
	spare.reset()
	return err
}

// pruneSlack is how many rows beyond twice its limit a top-N sort gathers before it prunes.
const pruneSlack = 64

func (m *machine) sort(n *plan.Sort, needed expr.Slots, next step) step {
	slots, order := kept(n.Input, needed), m.newOrder(n.Keys)
	s, spare := m.newSorter(len(slots)), m.newSorter(len(slots))
	limits := m.limits(cmp.Or(n.Top, &plan.Limit{}))
	var key, cutoff []byte
	var wanted int
	input := m.compile(n.Input, needed.Union(expr.Reads(plan.KeyExprs(n.Keys)...)), func() (err error) {
		if key, err = order.appendKey(key[:0]); err != nil || cutoff != nil && bytes.Compare(key, cutoff) >= 0 {
			return err
		}
		if err = cmp.Or(s.rows.addSlots(m, slots), s.add(key)); err == nil && len(s.entries) >= 2*wanted+pruneSlack {
			err = s.keepFirst(m, wanted, spare)
			cutoff = s.key(s.entries[wanted-1])
		}
		return err
	})
	return func() error {
		skip, pass, err := limits()
		if err != nil {
			return err
		}
		const all = math.MaxInt / 8
		wanted, cutoff = int(min(skip, all)+min(pass, all)), nil
		s.reset()
		if err := input(); err != nil {
			return err
		}
		if err := s.sort(m); err != nil {
			return err
		}
		for _, e := range s.entries {
			if err := m.produce(slots, s.rows.row(e.row), next); err != nil {
				return err
			}
		}
		return nil
	}
}
