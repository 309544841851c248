package engine

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage"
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
