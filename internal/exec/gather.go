package exec

import (
	"runtime"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/storage"
)

const (
	// partRows is about how many rows a helper reads in a round: a millisecond or two of work.
	partRows = 1 << 16
	// partBytes bounds what it may make of them, since a join can multiply them without end.
	partBytes = 32 << 20
)

// A gathering runs a pipeline on all cores, and passes its rows on in their usual
// order. In each round every helper runs one part of the table and keeps the rows.
type gathering struct {
	*pipeline
	node    plan.Node
	needed  expr.Slots
	slots   []expr.Slot
	alone   step // runs the pipeline on the leader, straight into next
	next    step
	helpers []*collector
}

type collector struct {
	m    *machine
	run  step
	rows *rowBuffer
}

// full stops a collector that has no room for another row.
var full = new(stop)

// gathered returns alone, which is the code of n, or else a step that does the same on all cores.
func (m *machine) gathered(n plan.Node, parallel bool, needed expr.Slots, next, alone step) step {
	if !parallel || m.helps || m.analysis != nil {
		return alone
	}
	p := m.pipelineTo(n)
	if p == nil {
		return alone
	}
	return (&gathering{pipeline: p, node: n, needed: needed, slots: kept(n, needed), alone: alone, next: next}).run
}

func (g *gathering) run() error {
	cores := runtime.GOMAXPROCS(0)
	if cores == 1 || g.assigned() {
		return g.alone()
	}
	table, err := g.table()
	if err != nil {
		return err
	}
	defer g.unassign()
	// The first part is read alone, since a LIMIT may need no more.
	first, rest := table.Cut(storage.Whole, partRows/4)
	if err := g.runAlone(table, first); err != nil || rest.Empty() {
		return err
	}
	if err := g.buildJoins(); err != nil {
		return err
	}
	for parts := make([]storage.Part, 0, cores); !rest.Empty(); parts = parts[:0] {
		for len(parts) < cores && !rest.Empty() {
			first, rest = table.Cut(rest, partRows)
			parts = append(parts, first)
		}
		done, err := g.round(table, parts)
		if err != nil {
			return err
		}
		if done < len(parts) {
			return g.runAlone(table, parts[done].Onward())
		}
	}
	return nil
}

func (g *gathering) runAlone(table *storage.Table, part storage.Part) error {
	g.assign(g.leader, table, part)
	return g.alone()
}

// round passes on the rows of some parts, and returns of how many: it stops at one that gave too many to keep.
func (g *gathering) round(table *storage.Table, parts []storage.Part) (done int, err error) {
	for i, part := range parts {
		if i == len(g.helpers) {
			g.helpers = append(g.helpers, g.newCollector())
		}
		g.assign(g.helpers[i].m, table, part)
		g.helpers[i].rows.rewind()
	}
	for i, outcome := range together(len(parts), func(i int) error { return g.helpers[i].run() }) {
		if outcome != nil && full.catch(outcome) == nil {
			return i, nil
		}
		if err := g.leader.replay(g.helpers[i].rows, g.slots, g.next); err != nil {
			return i, err
		}
		if outcome != nil {
			return i, outcome
		}
	}
	return len(parts), nil
}

func (g *gathering) newCollector() *collector {
	m := g.newHelper()
	c := &collector{m: m, rows: m.newBuffer(len(g.slots))}
	c.run = m.compile(g.node, g.needed, func() error {
		// Rows without columns take no memory, but a LIMIT must not wait for all of them.
		if c.rows.addSlots(m, g.slots) != nil || c.rows.used > partBytes || c.rows.len > partBytes/valueBytes {
			return full
		}
		return nil
	})
	return c
}
