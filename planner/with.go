package planner

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A cte is a query of a WITH clause, at some stage of being bound.
type cte struct {
	def   *pg.CommonTableExpr
	scope *scope // that its query sees
	top   bool   // belongs to the whole statement

	started bool
	columns []output // once they are known
	silent  bool

	// While its recursive term is being bound, references read the last round.
	round   expr.Slot
	last    *plan.WorkScan
	lastPos int32
	trail   int // how many of the columns SEARCH and CYCLE added

	plan *plan.CTE
}

// with binds a WITH clause, which may be absent, and returns the scope that has its queries.
func (b *binder) with(n *pg.WithClause, outer *scope) *scope {
	if n == nil {
		return outer
	}
	s := &scope{parent: outer}
	for _, item := range n.Ctes {
		c := &cte{def: item.GetCommonTableExpr(), scope: s, top: outer.top}
		if slices.ContainsFunc(s.ctes, func(other *cte) bool { return other.def.Ctename == c.def.Ctename }) {
			panic(failAt(c.def.Location, pgerr.DuplicateAlias, `WITH query name "%s" specified more than once`, c.def.Ctename))
		}
		if !n.Recursive {
			c.scope = &scope{parent: outer, ctes: slices.Clip(s.ctes)}
		}
		s.ctes = append(s.ctes, c)
	}
	for _, c := range s.ctes {
		b.bindCTE(c)
	}
	return s
}

// bindCTE binds c unless an earlier query of a recursive WITH has needed it already.
func (b *binder) bindCTE(c *cte) {
	if c.started {
		return
	}
	c.started = true
	def, sel := c.def, c.def.Ctequery.GetSelectStmt()
	if sel == nil && !c.top {
		panic(failAt(def.Location, pgerr.FeatureNotSupported, "WITH clause containing a data-modifying statement must be at the top level"))
	}
	var q *query
	needing := c.scope.binding
	c.scope.binding = c
	if sel.GetOp() == pg.SetOperation_SETOP_UNION && slices.Contains(c.scope.ctes, c) {
		q = b.recursiveUnion(c, sel)
	} else {
		q = b.statement(def.Ctequery, c.scope)
	}
	c.scope.binding = needing
	if (def.SearchClause != nil || def.CycleClause != nil) && c.last == nil {
		panic(failAt(def.Location, pgerr.SyntaxError, "WITH query is not recursive"))
	}
	node, slots := b.project(q)
	c.setColumns(q, b.refs(slots))
	c.silent = q.silent
	c.plan = &plan.CTE{
		Name: def.Ctename, Plan: node, Columns: slots, Outer: plan.Outer(node),
		Materialize: def.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways || plan.Volatile(node),
	}
	if sel == nil {
		b.stmt.Effects = append(b.stmt.Effects, c.plan)
	}
}

func (c *cte) setColumns(q *query, exprs []*expr.Expr) {
	aliases := names(c.def.Aliascolnames)
	if len(aliases) > len(exprs) {
		panic(failAt(c.def.Location, pgerr.InvalidColumnReference, `WITH query "%s" has %d columns available but %d columns specified`,
			c.def.Ctename, len(exprs), len(aliases)))
	}
	c.columns = make([]output, len(exprs))
	for i, e := range exprs {
		if c.columns[i] = (output{q.columns[i].name, e}); i < len(aliases) {
			c.columns[i].name = aliases[i]
		}
	}
}

// recursiveUnion binds a UNION whose second term may read the CTE that it defines.
func (b *binder) recursiveUnion(c *cte, n *pg.SelectStmt) *query {
	s := b.with(n.WithClause, c.scope).enter()
	first := b.query(n.Larg, s)
	declared := func(e *expr.Expr) *expr.Expr {
		if e.Type == types.Unknown {
			return expr.NewConst(types.Text, types.Null)
		}
		return e
	}
	width := len(first.columns)
	c.setColumns(first, mapSlice(first.exprs(), declared))
	b.addTrail(c, first, nil)
	c.setColumns(first, mapSlice(first.exprs(), declared))
	c.trail = len(first.columns) - width
	c.round = b.newColumn("", "round", types.Int8, types.NoMod)
	next := b.query(n.Rarg, s)
	if c.round = 0; c.last == nil {
		return b.finishCompound(n, b.combineQueries(n, first, next), s, "UNION/INTERSECT/EXCEPT")
	}
	if len(n.SortClause) > 0 || n.LimitCount != nil || n.LimitOffset != nil || len(n.LockingClause) > 0 {
		panic(failAt(c.def.Location, pgerr.FeatureNotSupported, "ORDER BY, LIMIT and FOR UPDATE in a recursive query are not implemented"))
	}
	checkRecursiveTerm(c, next)
	if trail := c.last.Columns[width:]; len(trail) > 0 {
		if !expr.SlotsOf(trail...).Within(plan.Output(next.node)) {
			panic(unsupported(c.def.Location, "SEARCH or CYCLE over a recursive term that groups or combines rows"))
		}
		b.addTrail(c, next, b.refs(trail))
	}
	node := &plan.Recursive{Branches: b.branches("UNION", first, next), Distinct: !n.All, Round: c.last.Round}
	q := &query{node: node, command: "SELECT"}
	for i, e := range node.Branches[0].Columns {
		want := c.columns[i].expr
		if e.Type.OID != want.Type.OID || want.Mod != types.NoMod && node.Branches[1].Columns[i].Mod != want.Mod {
			panic(failAt(e.Pos, pgerr.DatatypeMismatch, `recursive query "%s" column %d has type %s in non-recursive term but type %s overall`,
				c.def.Ctename, i+1, want.Type.Format(want.Mod), b.typeName(e.Type)).
				hint("Cast the output of the non-recursive term to the correct type."))
		}
		if node.Distinct {
			b.groupable(e)
		}
		slot := b.newColumn(c.def.Ctename, c.columns[i].name, e.Type, e.Mod)
		node.Columns, q.columns = append(node.Columns, slot), append(q.columns, output{c.columns[i].name, b.ref(slot)})
	}
	return q
}

// checkRecursiveTerm refuses to read the last round where fewer rows of it could mean more results.
func checkRecursiveTerm(c *cte, term *query) {
	refuse := func(within string) {
		panic(failAt(c.lastPos, pgerr.InvalidRecursion, `recursive reference to query "%s" must not appear within %s`, c.def.Ctename, within))
	}
	recurs := func(n plan.Node) (found bool) {
		plan.Walk(n, func(n plan.Node, _ plan.Parts) { found = found || n == c.last })
		return found
	}
	outputs := mapSlice(term.exprs(), func(e *expr.Expr) plan.Item { return plan.Item{Expr: e} })
	plan.Walk(&plan.Project{Input: term.node, Items: outputs}, func(n plan.Node, parts plan.Parts) {
		if slices.ContainsFunc(parts.Subqueries(), func(sub *expr.Sub) bool { return recurs(plan.Of(sub)) }) {
			refuse("a subquery")
		}
		switch n := n.(type) {
		case *plan.Aggregate:
			if len(n.Calls) > 0 && recurs(n) {
				panic(failAt(n.Calls[0].Call.Pos, pgerr.InvalidRecursion, "aggregate functions are not allowed in a recursive query's recursive term"))
			}
		case *plan.Join:
			if n.Kind == plan.Left && recurs(n.Right) || n.Kind == plan.Full && recurs(n) {
				refuse("an outer join")
			}
		case *plan.SetOp:
			if n.Kind == plan.Except && (recurs(n.Branches[1].Input) || n.All && recurs(n)) {
				refuse("EXCEPT")
			} else if n.Kind == plan.Intersect && n.All && recurs(n) {
				refuse("INTERSECT")
			}
		}
	})
}

// cteRelation returns nil unless n names a CTE.
func (b *binder) cteRelation(n *pg.RangeVar, s *scope) *relation {
	c := s.findCTE(n)
	if c == nil {
		return b.transitionRelation(n)
	}
	b.bindCTE(c)
	r := &relation{name: n.Relname, aliased: true}
	for _, o := range c.columns {
		r.addColumn(o.name, b.newColumn(n.Relname, o.name, o.expr.Type, o.expr.Mod))
	}
	switch {
	case c.silent:
		panic(failAt(n.Location, pgerr.FeatureNotSupported, `WITH query "%s" does not have a RETURNING clause`, n.Relname))
	case c.plan != nil:
		c.plan.Scans++
		r.node = &plan.CTEScan{CTE: c.plan, Columns: r.slots()}
	case c.scope.binding != c:
		panic(failAt(c.def.Location, pgerr.FeatureNotSupported, "mutual recursion between WITH items is not implemented"))
	case c.round == 0 && c.def.Ctequery.GetSelectStmt().GetOp() == pg.SetOperation_SETOP_UNION:
		panic(failAt(n.Location, pgerr.InvalidRecursion, `recursive reference to query "%s" must not appear within its non-recursive term`, n.Relname))
	case c.round == 0:
		panic(failAt(c.def.Location, pgerr.InvalidRecursion, `recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, n.Relname))
	case c.last != nil:
		panic(failAt(n.Location, pgerr.InvalidRecursion, `recursive reference to query "%s" must not appear more than once`, n.Relname))
	default:
		c.last = &plan.WorkScan{Name: n.Relname, Round: c.round, Columns: r.slots()}
		c.lastPos = n.Location
		r.node, r.columns = c.last, r.columns[:len(r.columns)-c.trail]
	}
	return r
}

func (s *scope) findCTE(n *pg.RangeVar) *cte {
	for ; s != nil && n.Schemaname == ""; s = s.parent {
		for _, c := range s.ctes {
			if c.def.Ctename == n.Relname {
				return c
			}
		}
	}
	return nil
}

// TransitionTables is implemented by the [Variables] of a trigger that has
// REFERENCING. Such a table is a variable that holds an array of rows.
type TransitionTables interface {
	Table(name string) (v Variable, found bool)
}

// transitionRelation returns nil unless n names a trigger's transition table.
func (b *binder) transitionRelation(n *pg.RangeVar) *relation {
	tables, ok := b.input.Variables.(TransitionTables)
	if !ok || n.Schemaname != "" {
		return nil
	}
	v, found := tables.Table(n.Relname)
	if !found {
		return nil
	}
	r := &relation{name: n.Relname, aliased: true}
	for _, f := range v.Type.Elem.Fields {
		r.addColumn(f.Name, b.newColumn(n.Relname, f.Name, f.Type, f.Mod))
	}
	rows := b.builtin("unnest", n.Location, variable(v, n.Location))
	r.node = &plan.FunctionScan{Calls: []plan.SetCall{{Expr: rows, Columns: r.slots(), Expand: true}}}
	return r
}
