package syscat

import (
	"fmt"
	"slices"

	"github.com/memdb/memdb/planner"
	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/parser"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// viewDefinition returns a view's query, whose columns have the view's names, or "" if t has none.
func (r *reader) viewDefinition(t *schema.Table, _ bool) string {
	if t == nil || t.Query.Text == "" {
		return ""
	}
	query, err := r.namedQuery(t)
	r.keep(err)
	return " " + query + ";"
}

func (r *reader) namedQuery(t *schema.Table) (string, error) {
	node, err := parser.ParseOne(t.Query.Text)
	if err != nil {
		return "", err
	}
	_, columns, err := planner.DefineView(r.Env, node)
	if err != nil || slices.EqualFunc(columns, t.Columns, func(a plan.Column, b schema.Column) bool { return a.Name == b.Name }) {
		return t.Query.Text, err
	}
	// These clauses may refer to the query's own names.
	if s := node.GetSelectStmt(); len(s.TargetList) == len(columns) && len(s.SortClause)+len(s.GroupClause)+len(s.DistinctClause) == 0 {
		for i, target := range s.TargetList {
			target.GetResTarget().Name = t.Columns[i].Name
		}
		return parser.Deparse(node)
	}
	positions := make([]int, len(t.Columns))
	for i := range positions {
		positions[i] = i
	}
	names := columnList(t, positions)
	return fmt.Sprintf("SELECT %s FROM (%s) %s(%s)", names, t.Query.Text, types.QuoteIdent(t.Name), names), nil
}

// writable reports whether statements can change a relation's rows without a trigger's help.
func (r *reader) writable(t *schema.Table) bool {
	if t.Kind != schema.KindView || t.System {
		return t.Kind == schema.KindTable
	}
	bare := t.Clone()
	bare.Triggers = nil
	env := *r.Env
	env.Catalog = env.Catalog.With(bare)
	stmt, err := parser.ParseOne("DELETE FROM " + r.Catalog.Qualify(t.Namespace, t.Name))
	if err == nil {
		_, err = planner.Plan(&env, stmt, planner.Input{})
	}
	return err == nil
}

func hasInsteadOf(t *schema.Table, event schema.Event) bool {
	return slices.ContainsFunc(t.Triggers, func(trigger schema.Trigger) bool { return trigger.InsteadOf && trigger.Events&event != 0 })
}
