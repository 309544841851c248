package planner

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// addTrail appends the columns of SEARCH and CYCLE to one term of a recursive
// query. They build on those of the last round, which the first term lacks.
func (b *binder) addTrail(c *cte, q *query, last []*expr.Expr) {
	key := func(columns []*pg.Node, what string, pos int32) []*expr.Expr {
		return mapSlice(names(columns), func(name string) *expr.Expr {
			i := slices.IndexFunc(c.columns, func(o output) bool { return o.name == name })
			if i < 0 || i >= len(q.columns) {
				panic(failAt(pos, pgerr.SyntaxError, `%s column "%s" not in WITH query column list`, what, name))
			}
			return b.coerce(q.columns[i].expr, c.columns[i].expr.Type, "UNION")
		})
	}
	path := func(row *expr.Expr, before int) *expr.Expr {
		step := expr.New(expr.Array, types.Record.Array, row)
		if last == nil {
			return step
		}
		return b.builtin("array_cat", nowhere, last[before], step)
	}
	var added []output
	if search := c.def.SearchClause; search != nil {
		columns := key(search.SearchColList, "search", search.Location)
		order := newRow(columns)
		if !search.SearchBreadthFirst {
			order = path(order, 0)
		} else {
			depth := expr.NewConst(types.Int8, types.NewInt(0))
			if last != nil {
				depth = b.operator("+", nowhere, fieldAt(last[0], 0), expr.NewConst(types.Int8, types.NewInt(1)))
			}
			order = newRow(append([]*expr.Expr{depth}, columns...))
			order.Form = expr.Plain
		}
		added = append(added, output{search.SearchSeqColumn, order})
	}
	if cycle := c.def.CycleClause; cycle != nil {
		row := newRow(key(cycle.CycleColList, "cycle", cycle.Location))
		marks := b.exprs([]*pg.Node{cycle.CycleMarkValue, cycle.CycleMarkDefault}, (&scope{}).enter())
		t, _ := b.unify("CYCLE", marks)
		mark, at := marks[1], len(added)
		if last != nil {
			q.node = filtered(q.node, b.operator("<>", nowhere, last[at], marks[0]))
			mark = expr.New(expr.Case, t, b.quantified(expr.Any, "=", nowhere, row, last[at+1]), marks[0], marks[1])
		}
		added = append(added, output{cycle.CycleMarkColumn, mark}, output{cycle.CyclePathColumn, path(row, at+1)})
	}
	q.columns = append(q.columns, added...)
}
