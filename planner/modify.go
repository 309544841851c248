package planner

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// A target is the relation that a statement writes to. If that is a simple
// view, the writes go to the table beneath it.
type target struct {
	named      *relation
	node       *plan.Modify
	scan       *plan.Scan // nil for a view with INSTEAD OF triggers
	viewChecks []plan.Check
	views      []expansion // that the writes go through, from the outermost
}

var eventWords = map[schema.Event]struct{ command, verb, gerund string }{
	schema.Insert: {"INSERT", "insert into", "inserting into"},
	schema.Update: {"UPDATE", "update", "updating"},
	schema.Delete: {"DELETE", "delete from", "deleting from"},
}

func (b *binder) target(n *pg.RangeVar, event schema.Event, s *scope) *target {
	table := b.findTable(n)
	switch {
	case table.Kind == 'S':
		panic(failAt(nowhere, pgerr.WrongObjectType, `cannot change sequence "%s"`, table.Name))
	case table.System:
		panic(failAt(nowhere, pgerr.InsufficientPrivilege, `permission denied: "%s" is a system catalog`, table.Name))
	case table.Kind == schema.KindMaterializedView && !b.input.Refresh:
		panic(failAt(nowhere, pgerr.WrongObjectType, `cannot change materialized view "%s"`, table.Name))
	}
	t := &target{named: b.tableRelation(table, n.Alias.GetAliasname()), node: &plan.Modify{Event: event}}
	s.level.add(t.named).rename(n.Alias)
	b.lock(table, plan.RowExclusive)
	b.noteWrite(table, eventWords[event].command)
	if hasInsteadOf(table, event) {
		t.node.Target = plan.Target{Table: table, Columns: t.named.slots()}
		return t
	}
	t.scan = b.throughViews(t, t.named.node, nil, false)
	t.node.Target = targetOf(t.scan)
	b.lock(t.scan.Table, plan.RowExclusive)
	return t
}

func hasInsteadOf(view *schema.Table, event schema.Event) bool {
	return slices.ContainsFunc(view.Triggers, func(t schema.Trigger) bool { return t.InsteadOf && t.Events&event != 0 })
}

// throughViews descends from n to the table that it shows. Within a view whose
// conditions are checked, that view is checking.
func (b *binder) throughViews(t *target, n plan.Node, checking *schema.Table, cascaded bool) *plan.Scan {
	if view, ok := b.views[n]; ok {
		if t.views = append(t.views, view); !view.oneSource {
			panic(notUpdatable(t))
		}
		if hasInsteadOf(view.Table, t.node.Event) {
			panic(unsupported(nowhere, "writing through a view to another that has INSTEAD OF triggers"))
		}
		if checking = nil; cascaded || view.CheckOption != "" {
			checking, cascaded = view.Table, cascaded || view.CheckOption == "cascaded"
		}
	}
	switch n := n.(type) {
	case *plan.Scan:
		if n.Table.Kind == schema.KindTable && !n.Table.System || n == t.named.node {
			return n
		}
	case *plan.Sort:
		return b.throughViews(t, n.Input, checking, cascaded)
	case *plan.Project:
		scan := b.throughViews(t, n.Input, checking, cascaded)
		t.node.View = append(t.node.View, n.Items...)
		return scan
	case *plan.Filter:
		scan := b.throughViews(t, n.Input, checking, cascaded)
		if checking != nil {
			t.viewChecks = append(t.viewChecks, plan.Check{Name: checking.Name, Cond: n.Cond, View: true})
		}
		return scan
	}
	panic(notUpdatable(t))
}

func notUpdatable(t *target) failure {
	words := eventWords[t.node.Event]
	return failAt(nowhere, pgerr.ObjectNotInPrerequisiteState, `cannot %s view "%s"`, words.verb, t.named.table.Name).
		detail("Only views that select rows of a single table or view are automatically updatable.").
		hint("To enable %s the view, provide an INSTEAD OF %s trigger.", words.gerund, words.command)
}

// position returns where the table that is written has the column that the statement names.
func (b *binder) position(t *target, name string, pos int32) int {
	c, ok := t.named.find(name, pos)
	if !ok && b.systemColumn(t.named, name) != nil && t.node.Event == schema.Update {
		panic(failAt(pos, pgerr.FeatureNotSupported, `cannot assign to system column "%s"`, name))
	} else if !ok {
		b.columnOf(t.named.table, name, pos)
	}
	i := slices.Index(t.node.Columns, c.slot)
	if i < 0 {
		panic(failAt(nowhere, pgerr.FeatureNotSupported, `cannot %s column "%s" of view "%s"`, eventWords[t.node.Event].verb, name, t.named.table.Name).
			detail("View columns that are not columns of their base relation are not updatable."))
	}
	return i
}

// assigned converts e for storing in a column.
func (b *binder) assigned(e *expr.Expr, column string, t *types.Type, mod int32, what string) *expr.Expr {
	if converted := b.convert(b.settleFor(e, t), t, mod, fn.Assignment); converted != nil {
		return converted
	}
	panic(failAt(e.Pos, pgerr.DatatypeMismatch, `column "%s" is of type %s but %s is of type %s`, column, b.typeName(t), what, b.typeName(e.Type)).
		hint("You will need to rewrite or cast the expression."))
}

// valueOrDefault binds an expression in a place where DEFAULT may stand for it.
func (b *binder) valueOrDefault(n *pg.Node, s *scope) *expr.Expr {
	if d := n.GetSetToDefault(); d != nil {
		return expr.New(expr.Default, types.Unknown).At(d.Location)
	}
	return b.expr(n, s)
}

// defaultOf returns what a column gets if it is given no value.
func (b *binder) defaultOf(t *target, position int) *expr.Expr {
	c := &t.node.Table.Columns[position]
	slot := b.ref(t.node.Columns[position])
	sql := c.Default
	for _, view := range slices.Backward(t.views) {
		if i := slices.Index(view.slots, slot.Slot); i >= 0 && view.Columns[i].Default.Text != "" {
			sql = view.Columns[i].Default
		}
	}
	for d := slot.Type; sql.Text == "" && d.Kind == types.KindDomain; d = d.Base {
		sql = b.env.Catalog.Domain(d.OID).Default
	}
	e := expr.NewConst(types.Unknown, types.Null)
	switch {
	case c.Generated.Text != "":
		return expr.NewConst(slot.Type, types.Null)
	case c.Identity != 0:
		e = expr.New(expr.NextVal, types.Int8)
		e.Index = int(c.Sequence)
	case sql.Text != "":
		e = b.storedExpr(sql, (&scope{}).enter())
	}
	return b.assigned(e, c.Name, slot.Type, slot.Mod, "default expression")
}

// refuseValue rejects an explicit value for a column that takes only its default.
func refuseValue(c *schema.Column, event schema.Event) {
	f := failAt(nowhere, pgerr.GeneratedAlways, `cannot insert a non-DEFAULT value into column "%s"`, c.Name)
	if event == schema.Update {
		f = failAt(nowhere, pgerr.GeneratedAlways, `column "%s" can only be updated to DEFAULT`, c.Name)
	}
	switch {
	case c.Generated.Text != "":
		panic(f.detail(`Column "%s" is a generated column.`, c.Name))
	case c.Identity == 'a' && event == schema.Insert:
		f = f.hint("Use OVERRIDING SYSTEM VALUE to override.")
		fallthrough
	case c.Identity == 'a':
		panic(f.detail(`Column "%s" is an identity column defined as GENERATED ALWAYS.`, c.Name))
	}
}

// newWrite starts a Write with the table's generated columns and constraints.
func (b *binder) newWrite(t *target) *plan.Write {
	table := t.node.Table
	w := &plan.Write{Values: make([]*expr.Expr, len(table.Columns))}
	row := &relation{name: table.Name, table: table, rowID: t.node.RowID}
	for i, c := range table.Live() {
		row.addColumn(c.Name, t.node.Columns[i])
	}
	for i, c := range table.Live() {
		if slot := b.ref(t.node.Columns[i]); c.Generated.Text != "" {
			e := b.assigned(b.storedExpr(c.Generated, rowScope(row)), c.Name, slot.Type, slot.Mod, "generation expression")
			w.Generated = append(w.Generated, plan.Item{Slot: slot.Slot, Expr: e})
		}
	}
	for _, c := range table.Checks {
		w.Checks = append(w.Checks, plan.Check{Name: c.Name, Cond: b.storedExpr(c.Expr, rowScope(row))})
	}
	w.Checks = append(w.Checks, t.viewChecks...)
	return w
}

// returning completes a statement that writes.
func (b *binder) returning(t *target, list *[]*pg.Node, s *scope) *query {
	if t.scan != nil && t.node.Event == schema.Insert {
		t.node.Inserted = b.newColumn(t.named.name, "xmax", types.Xid, types.NoMod)
		t.named.xmax = t.node.Inserted
	}
	return &query{node: t.node, command: eventWords[t.node.Event].command, silent: len(*list) == 0, columns: b.targets(list, s.in(returningClause))}
}

// affectedRows binds the input of an UPDATE or DELETE.
func (b *binder) affectedRows(t *target, from []*pg.Node, where *pg.Node, s *scope) *scope {
	node, s := b.from(t.named.node, from, s.seeing(t.named))
	t.node.Input = filtered(node, b.condition(where, s.in(whereClause), "WHERE"))
	return s
}

func (b *binder) delete(n *pg.DeleteStmt, outer *scope) *query {
	s := b.with(n.WithClause, outer).enter()
	t := b.target(n.Relation, schema.Delete, s)
	s = b.affectedRows(t, n.UsingClause, n.WhereClause, s)
	q := b.returning(t, &n.ReturningList, s)
	t.node.Recheck = b.replay(t.node.Input)
	return q
}

func (b *binder) update(n *pg.UpdateStmt, outer *scope) *query {
	s := b.with(n.WithClause, outer).enter()
	t := b.target(n.Relation, schema.Update, s)
	s = b.affectedRows(t, n.FromClause, n.WhereClause, s)
	q := b.returning(t, &n.ReturningList, s)
	t.node.Write = b.assignments(t, n.TargetList, s.in(updateClause))
	t.node.Recheck = b.replay(t.node.Input)
	return q
}

// assignments binds SET.
func (b *binder) assignments(t *target, list []*pg.Node, s *scope) *plan.Write {
	w := b.newWrite(t)
	var whole []int          // the columns that are assigned other than in part
	var sources []*expr.Expr // of the current (a, b) = …
	for _, item := range list {
		set := item.GetResTarget()
		var e *expr.Expr
		if multi := set.Val.GetMultiAssignRef(); multi == nil {
			e = b.valueOrDefault(set.Val, s)
		} else {
			if multi.Colno == 1 {
				sources = b.multipleSources(multi, w, s)
			}
			e = sources[multi.Colno-1]
		}
		i := b.position(t, set.Name, set.Location)
		old := w.Values[i]
		if old == nil {
			old, w.Assigned = b.ref(t.node.Columns[i]), append(w.Assigned, i)
		} else if len(set.Indirection) == 0 || slices.Contains(whole, i) {
			panic(failAt(nowhere, pgerr.SyntaxError, `multiple assignments to same column "%s"`, set.Name))
		}
		if len(set.Indirection) == 0 {
			whole = append(whole, i)
		}
		if e.Op == expr.Default {
			refuseDefaultPart(set, e)
			w.Values[i] = b.defaultOf(t, i)
			continue
		}
		refuseValue(&t.node.Table.Columns[i], schema.Update)
		w.Values[i] = b.assign(old, set.Indirection, s, func(t *types.Type, mod int32) *expr.Expr {
			return b.assigned(e, set.Name, t, mod, "expression")
		})
	}
	return w
}

func refuseDefaultPart(set *pg.ResTarget, e *expr.Expr) {
	if len(set.Indirection) > 0 {
		panic(failAt(e.Pos, pgerr.FeatureNotSupported, "cannot set an array element or a subfield to DEFAULT"))
	}
}

func (b *binder) multipleSources(n *pg.MultiAssignRef, w *plan.Write, s *scope) (sources []*expr.Expr) {
	switch link, row := n.Source.GetSubLink(), n.Source.GetRowExpr(); {
	case link.GetSubLinkType() == pg.SubLinkType_EXPR_SUBLINK:
		item := b.newItem(b.recordSubquery(link, s))
		w.Prepare = append(w.Prepare, item)
		for i := range item.Expr.Type.Fields {
			sources = append(sources, fieldAt(b.ref(item.Slot), i))
		}
	case row != nil:
		sources = b.expandList(row.Args, s, b.valueOrDefault)
	default:
		panic(failAt(nowhere, pgerr.FeatureNotSupported, "source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression"))
	}
	if len(sources) != int(n.Ncolumns) {
		panic(failAt(nowhere, pgerr.SyntaxError, "number of columns does not match number of values"))
	}
	return sources
}
