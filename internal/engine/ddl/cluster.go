package ddl

import (
	"fmt"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/txn"
)

// cluster rewrites a table in the order of one of its indexes.
func (r *runner) cluster(s *pg.ClusterStmt) error {
	if s.Relation == nil {
		return pgerr.Unsupported("CLUSTER without a table")
	}
	o, err := r.relation(nameOf(s.Relation), txn.AccessExclusive)
	if err != nil {
		return err
	}
	t, err := stored(o)
	if err != nil {
		return err
	}
	e := r.edit(t)
	if s.Indexname != "" {
		if e.t.ClusterIndex, err = e.ownIndex(s.Indexname); err != nil {
			return err
		}
	}
	ix := r.catalog().Index(e.t.ClusterIndex)
	if ix == nil {
		return pgerr.New(pgerr.UndefinedObject, `there is no previously clustered index for table "%s"`, t.Name)
	}
	if err := r.checkIdle(t, "CLUSTER"); err != nil {
		return err
	}
	if t.Unpopulated {
		return e.save()
	}
	return e.rewrite(nil, r.catalog().AllIndexes(t.ID), orderOf(t, ix))
}

// orderOf returns the ORDER BY clause that sorts a table as an index does.
func orderOf(t *schema.Table, ix *schema.Index) string {
	keys := make([]string, len(ix.Keys))
	for i, k := range ix.Keys {
		key, direction, nulls := "COALESCE("+k.Expr.Text+")", "ASC", "LAST" // a bare constant would mean a position
		if k.Column >= 0 {
			key = types.QuoteIdent(t.Columns[k.Column].Name)
		}
		if k.Desc {
			direction = "DESC"
		}
		if k.NullsFirst {
			nulls = "FIRST"
		}
		keys[i] = fmt.Sprintf("%s %s NULLS %s", key, direction, nulls)
	}
	return "ORDER BY " + strings.Join(keys, ", ")
}
