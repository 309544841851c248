package exec

import (
	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/storage"
)

// A tableScan turns the rows that storage yields into slots.
type tableScan struct {
	m       *machine
	node    *plan.Scan
	decoder *storage.Decoder
	next    step
	yield   func(storage.RowID, storage.Row) bool // visit, bound once
	err     error

	// In a parallel scan, the part of the table that falls to this machine.
	shared *storage.Table
	part   storage.Part

	seen  map[storage.RowID]struct{} // if several paths may find the same row
	stats *analysis
}

func (m *machine) scan(n *plan.Scan, needed expr.Slots, next step) step {
	if n.Table.System {
		return m.systemScan(n, needed, next)
	}
	if n.Table.Unpopulated {
		return func() error {
			return pgerr.New(pgerr.ObjectNotInPrerequisiteState, `materialized view "%s" has not been populated`, n.Table.Name).
				WithHint("Use the REFRESH MATERIALIZED VIEW command.")
		}
	}
	s := &tableScan{m: m, node: n, next: m.when(n.Filter, next), stats: m.analysis[n]}
	s.decoder, s.yield = m.decoder(n.Table, n.Columns, needed.Union(expr.Reads(n.Filter))), s.visit
	if s.stats != nil {
		s.yield = func(id storage.RowID, row storage.Row) bool {
			s.stats.read++
			return s.visit(id, row)
		}
	}
	switch {
	case n.ByRowID != nil:
		return s.byRowID(m.code.Compile(n.ByRowID))
	case len(n.Paths) > 0:
		return s.throughPaths()
	}
	return remember(&m.scans, n, s).sequential
}

func (m *machine) layout(table *schema.Table, columns []expr.Slot) *storage.Layout {
	columnTypes := make([]*types.Type, len(columns))
	for i, slot := range columns {
		columnTypes[i] = m.stmt.Slots[slot].Type
	}
	return storage.TableLayout(table, columnTypes)
}

// decoder unpacks those of a table's columns that are needed.
func (m *machine) decoder(table *schema.Table, columns []expr.Slot, needed expr.Slots) *storage.Decoder {
	var positions, slots []int
	for i, slot := range columns {
		if needed.Has(slot) {
			positions, slots = append(positions, i), append(slots, int(slot))
		}
	}
	return m.layout(table, columns).Decoder(positions, slots)
}

func (s *tableScan) visit(id storage.RowID, row storage.Row) bool {
	m := s.m
	s.decoder.Decode(row, m.slots)
	m.slots[s.node.RowID] = types.NewInt(int64(id))
	err := m.tick()
	if err == nil {
		if err = s.next(); err == nil {
			return true
		}
	}
	s.err = err
	return false
}

// outcome returns storage's error, or else the one that made visit stop.
func (s *tableScan) outcome(err error) error {
	if err == nil {
		err = s.err
	}
	s.err = nil
	return err
}

func (s *tableScan) sequential() error {
	ctx := s.m.ctx
	if s.shared != nil {
		return s.outcome(s.shared.Scan(ctx.Snapshot, s.part, s.yield))
	}
	table, err := ctx.Tx.Table(s.node.Table.ID)
	if err != nil {
		return err
	}
	return s.outcome(table.Scan(ctx.Snapshot, storage.Whole, s.yield))
}

func (s *tableScan) byRowID(id expr.Code) step {
	return func() error {
		v, err := id.Eval()
		if err != nil || v.IsNull() {
			return err
		}
		table, err := s.m.ctx.Tx.Table(s.node.Table.ID)
		if err != nil {
			return err
		}
		if row := table.Fetch(s.m.ctx.Snapshot, storage.RowID(v.Int())); row != nil {
			s.yield(storage.RowID(v.Int()), row)
		}
		return s.outcome(nil)
	}
}

func (s *tableScan) throughPaths() step {
	if len(s.node.Paths) == 1 {
		return s.m.newIndexScan(s, s.node.Paths[0]).run
	}
	var scans []*indexScan
	for _, path := range s.node.Paths {
		scans = append(scans, s.m.newIndexScan(s, path))
	}
	first := s.yield
	s.yield = func(id storage.RowID, row storage.Row) bool {
		if _, again := s.seen[id]; again {
			return true
		}
		remember(&s.seen, id, struct{}{})
		return first(id, row)
	}
	return func() error {
		defer func() { s.seen = nil }()
		for _, scan := range scans {
			if err := scan.run(); err != nil {
				return err
			}
		}
		return nil
	}
}
