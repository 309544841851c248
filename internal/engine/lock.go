package engine

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
)

// lockTables is LOCK. It takes no snapshot, so that one taken next sees what it waited for.
func (s *Session) lockTables(stmt *pg.LockStmt) error {
	if err := s.requireBlock("LOCK TABLE"); err != nil {
		return err
	}
	for _, name := range stmt.Relations {
		table, err := s.lockTable(name.GetRangeVar(), txn.Mode(stmt.Mode), stmt.Nowait)
		if err != nil {
			return err
		}
		if err := s.lockBeneath(table, txn.Mode(stmt.Mode), stmt.Nowait, map[schema.OID]bool{}); err != nil {
			return err
		}
	}
	return nil
}

// lockTable locks what a name stands for, which may change during the wait.
func (s *Session) lockTable(name *pg.RangeVar, mode txn.Mode, nowait bool) (*schema.Table, error) {
	var locked schema.OID
	for {
		table, err := s.findTable(name)
		if err != nil || table.ID == locked {
			return table, err
		}
		if err := s.tx.LockTable(table.ID, mode, nowait); err != nil {
			return nil, err
		}
		locked = table.ID
	}
}

// lockBeneath locks the relations that a view reads.
func (s *Session) lockBeneath(view *schema.Table, mode txn.Mode, nowait bool, seen map[schema.OID]bool) error {
	if view.Kind != schema.KindView {
		return nil
	}
	for _, use := range view.Query.Uses {
		table := s.tx.Catalog().Table(use.Object)
		if table == nil || seen[table.ID] {
			continue
		}
		seen[table.ID] = true
		if err := s.tx.LockTable(table.ID, mode, nowait); err != nil {
			return err
		}
		if err := s.lockBeneath(table, mode, nowait, seen); err != nil {
			return err
		}
	}
	return nil
}
