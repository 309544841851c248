package exec

import (
	"runtime"
	"slices"

	"github.com/memdb/memdb/storage"
)

// partRows is about how many rows a sifter takes at a time: a millisecond of work.
const partRows = 1 << 16

// A sifter tests the rows of one part of a table against a scan's filter, on a machine of its own.
type sifter struct {
	*tableScan
	found []foundRow
}

type foundRow struct {
	id  storage.RowID
	row storage.Row
}

func (s *tableScan) newSifter() *sifter {
	f := &sifter{tableScan: &tableScan{m: newMachine(s.m.execution), node: s.node}}
	var passed bool
	test := f.visitor(nil, func() error {
		passed = true
		return nil
	})
	f.yield = func(id storage.RowID, row storage.Row) bool {
		more := test(id, row)
		if passed {
			f.found, passed = append(f.found, foundRow{id, row}), false
		}
		return more
	}
	s.m.cleanups = append(s.m.cleanups, func() { f.found = nil })
	return f
}

// sifted returns the step that reads a large table for the few rows that pass the
// filter. In each round every core sifts a part, and then the rows that they found
// are passed on in order. The first part is read alone, since a LIMIT may need no more.
func (s *tableScan) sifted() step {
	var sifters []*sifter
	return func() error {
		ctx := s.m.ctx
		if s.shared != nil {
			return s.sequential()
		}
		table, err := ctx.Tx.Table(s.node.Table.ID)
		if err != nil {
			return err
		}
		parts := table.Parts(int(table.Rows()/partRows) + 1)
		if len(parts) < 2 {
			return s.sequential()
		}
		if err := s.outcome(table.Scan(ctx.Snapshot, parts[0], s.yield)); err != nil {
			return err
		}
		for round := range slices.Chunk(parts[1:], runtime.GOMAXPROCS(0)) {
			for len(sifters) < len(round) {
				sifters = append(sifters, s.newSifter())
			}
			errs := together(len(round), func(i int) error {
				f := sifters[i]
				f.m.follow(s.m)
				f.found = f.found[:0]
				return f.outcome(table.Scan(ctx.Snapshot, round[i], f.yield))
			})
			for i, err := range errs {
				for _, found := range sifters[i].found {
					if !s.yield(found.id, found.row) {
						return s.outcome(nil)
					}
				}
				if err != nil {
					return err
				}
			}
		}
		return nil
	}
}
