package engine

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage"
	"github.com/memdb/memdb/txn"
)

// findTable finds a relation that has columns.
func (s *Session) findTable(name *pg.RangeVar) (*schema.Table, error) {
	sc := s.currentScope()
	if name.Schemaname != "" && sc.catalog.FindNamespace(sc.path, name.Schemaname) == nil {
		return nil, pgerr.New(pgerr.InvalidSchemaName, `schema "%s" does not exist`, name.Schemaname)
	}
	switch found := sc.catalog.FindRelation(sc.path, name.Schemaname, name.Relname).(type) {
	case *schema.Table:
		return found, nil
	case nil:
		return nil, pgerr.New(pgerr.UndefinedTable, `relation "%s" does not exist`, strings.TrimPrefix(name.Schemaname+"."+name.Relname, "."))
	}
	return nil, pgerr.New(pgerr.WrongObjectType, `"%s" is not a table`, name.Relname)
}

func noSuchColumn(table *schema.Table, name string) error {
	return pgerr.New(pgerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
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

var vacuumOptions = []string{
	"analyze", "disable_page_skipping", "freeze", "full", "index_cleanup", "parallel", "process_toast", "skip_locked", "truncate", "verbose",
}

// vacuum is VACUUM and ANALYZE. Storage does the work of both unasked; they do it now.
func (s *Session) vacuum(stmt *pg.VacuumStmt) (Tag, error) {
	tag, analyze := Tag{Command: "ANALYZE"}, !stmt.IsVacuumcmd
	if stmt.IsVacuumcmd {
		tag.Command = "VACUUM"
	}
	for _, option := range stmt.Options {
		def := option.GetDefElem()
		if !slices.Contains(vacuumOptions, def.Defname) {
			return Tag{}, pgerr.New(pgerr.SyntaxError, `unrecognized %s option "%s"`, tag.Command, def.Defname).At(def.Location)
		}
		analyze = analyze || def.Defname == "analyze"
	}
	if stmt.IsVacuumcmd {
		if err := s.forbidBlock(tag.Command); err != nil {
			return Tag{}, err
		}
		s.engine.store.Vacuum()
	}
	tables, err := s.vacuumedTables(stmt.Rels)
	if err != nil || !analyze {
		return tag, err
	}
	for _, table := range tables {
		if err := s.tx.LockTable(table.ID, txn.AccessShare, false); err != nil {
			return Tag{}, err
		}
		// It may have been dropped during the wait.
		if stored, err := s.tx.Table(table.ID); err == nil && table.Storage != 0 {
			stored.Analyze()
		}
	}
	return tag, nil
}

func (s *Session) vacuumedTables(listed []*pg.Node) (tables []*schema.Table, err error) {
	for _, node := range listed {
		table, err := s.findTable(node.GetVacuumRelation().Relation)
		if err != nil {
			return nil, err
		}
		for _, column := range node.GetVacuumRelation().VaCols {
			if name := column.GetString_().GetSval(); table.Column(name) < 0 {
				return nil, noSuchColumn(table, name)
			}
		}
		tables = append(tables, table)
	}
	if len(listed) == 0 {
		for object := range s.tx.Catalog().User() {
			if table, ok := object.(*schema.Table); ok {
				tables = append(tables, table)
			}
		}
	}
	return tables, nil
}

// tableStats tells the planner what storage knows about tables.
type tableStats struct{ tx *storage.Tx }

func (ts tableStats) Rows(table *schema.Table) float64 {
	const computedRows = 100 // a guess at the size of a system relation
	if table.Storage != 0 {
		if stored, err := ts.tx.Table(table.ID); err == nil {
			return float64(stored.Rows())
		}
	}
	return computedRows
}

func (ts tableStats) Distinct(table *schema.Table, column int) float64 {
	if table.Storage != 0 {
		if stored, err := ts.tx.Table(table.ID); err == nil {
			return stored.ColumnStats(column).Distinct
		}
	}
	return 0
}
