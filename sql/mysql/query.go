package mysql

import (
	"strings"

	"github.com/xwb1989/sqlparser"
)

var queryWords = wordSet("select insert replace update delete")

func (t *translation) atQuery() bool { return queryWords[t.peek().word] || t.peek().is("(") }

// query translates the rest of the statement, and puts prefix before it.
func (t *translation) query(prefix string) {
	switch statement := parse("", unwrapped(t.rest())).(type) {
	case *sqlparser.Insert:
		t.insert(prefix, statement)
	case *sqlparser.Update:
		t.emit(prefix, t.update(statement))
	case *sqlparser.Delete:
		t.emit(prefix, t.delete(statement))
	default:
		t.emit(prefix, t.selectStatement(statement))
	}
}

// unwrapped drops parentheses around a whole query, which the library takes only within a UNION.
func unwrapped(tokens []token) []token {
	for range maxDepth {
		c := cursor{tokens: tokens}
		if !c.peek().is("(") {
			break
		}
		inner := c.group()
		if !c.done() {
			break
		}
		tokens = inner
	}
	return tokens
}

func (t *translation) selectStatement(statement sqlparser.SQLNode) string {
	defer t.descend()()
	outer := t.names
	t.names = nameRules{}
	defer func() { t.names = outer }()

	switch s := statement.(type) {
	case *sqlparser.Select:
		return t.selectCore(s) + t.selectOrder(s) + t.limit(s.Limit) + locks[s.Lock]
	case *sqlparser.ParenSelect:
		return "(" + t.selectStatement(s.Select) + ")"
	case *sqlparser.Union:
		return t.selectStatement(s.Left) + " " + strings.ToUpper(s.Type) + " " + t.selectStatement(s.Right) +
			t.orderBy(s.OrderBy) + t.limit(s.Limit) + locks[s.Lock]
	}
	panic(refusal{syntaxError(t.tokens[0].excerpt())})
}

var locks = map[string]string{sqlparser.ForUpdateStr: " FOR UPDATE", sqlparser.ShareModeStr: " FOR SHARE"}

func (t *translation) selectCore(s *sqlparser.Select) string {
	text := "SELECT " + strings.ToUpper(s.Distinct) + mapJoin(s.SelectExprs, ", ", t.selectItem)
	if !isDual(s.From) {
		text += " FROM " + mapJoin(s.From, ", ", t.tableExpr)
	}
	text += t.where(s.Where)
	if len(s.GroupBy) > 0 {
		text += " GROUP BY " + t.values(s.GroupBy)
	}
	if s.Having != nil {
		t.names.aliases = t.havingAliases(s)
		text += " HAVING " + t.condition(s.Having.Expr)
		t.names.aliases = nil
	}
	return text
}

func isDual(from sqlparser.TableExprs) bool {
	table, ok := from[0].(*sqlparser.AliasedTableExpr)
	return ok && len(from) == 1 && table.Expr == sqlparser.TableName{Name: sqlparser.NewTableIdent("dual")}
}

func (t *translation) selectItem(item sqlparser.SelectExpr) string {
	switch item := item.(type) {
	case *sqlparser.StarExpr:
		if item.TableName.IsEmpty() {
			return "*"
		}
		return t.relation(item.TableName).sql() + ".*"
	case *sqlparser.AliasedExpr:
		text := t.value(item.Expr)
		if !item.As.IsEmpty() {
			return text + " AS " + t.identifier(item.As)
		}
		if call, ok := item.Expr.(*sqlparser.FuncExpr); ok {
			// The translation may call another function, whose name would mislead.
			return text + " AS " + quote(t.fold(strings.ToValidUTF8(sqlparser.String(call), "?")))
		}
		return text
	}
	panic(refusal{syntaxError(sqlparser.String(item))})
}

func (t *translation) where(where *sqlparser.Where) string {
	if where == nil {
		return ""
	}
	return " WHERE " + t.condition(where.Expr)
}

func (t *translation) orderBy(order sqlparser.OrderBy) string {
	if len(order) == 0 {
		return ""
	}
	if _, none := order[0].Expr.(*sqlparser.NullVal); none && len(order) == 1 {
		return "" // MySQL's way to ask for no order
	}
	return " ORDER BY " + mapJoin(order, ", ", func(key *sqlparser.Order) string {
		if isColumn(key.Expr) { // which PostgreSQL takes for an alias by itself
			defer t.withoutAliases()()
		}
		if key.Direction == sqlparser.DescScr {
			return t.value(key.Expr) + " DESC"
		}
		return t.value(key.Expr)
	})
}

// noLimit is MySQL's way to ask for an offset alone.
const noLimit = "18446744073709551615"

func (t *translation) limit(limit *sqlparser.Limit) (text string) {
	if limit == nil {
		return ""
	}
	if count := t.value(limit.Rowcount); count != noLimit {
		text = " LIMIT " + count
	}
	if limit.Offset != nil {
		text += " OFFSET " + t.value(limit.Offset)
	}
	return text
}

// tableExpr leaves out index hints, which cannot change a result.
func (t *translation) tableExpr(expr sqlparser.TableExpr) string {
	defer t.descend()()
	switch e := expr.(type) {
	case *sqlparser.AliasedTableExpr:
		refusePartitions(e.Partitions)
		var text string
		if name, ok := e.Expr.(sqlparser.TableName); ok {
			text = t.relation(name).sql()
		} else {
			text = t.value(e.Expr.(*sqlparser.Subquery))
		}
		if !e.As.IsEmpty() {
			text += " AS " + t.identifier(e.As)
		}
		return text
	case *sqlparser.ParenTableExpr:
		return mapJoin(e.Exprs, " CROSS JOIN ", t.tableExpr)
	default:
		return t.join(expr.(*sqlparser.JoinTableExpr))
	}
}

func refusePartitions(partitions sqlparser.Partitions) {
	if len(partitions) > 0 {
		unsupported("PARTITION clause")
	}
}

func (t *translation) join(e *sqlparser.JoinTableExpr) string {
	kind, condition := strings.ToUpper(e.Join), ""
	if isInner(e) {
		kind = "JOIN"
	}
	switch {
	case e.Condition.On != nil:
		condition = " ON " + t.condition(e.Condition.On)
	case e.Condition.Using != nil:
		condition = " USING " + quoteList(t.columnNames(e.Condition.Using))
	case isInner(e):
		kind = "CROSS JOIN"
	}
	right := t.tableExpr(e.RightExpr)
	if isJoin(e.RightExpr) {
		right = "(" + right + ")"
	}
	return t.tableExpr(e.LeftExpr) + " " + kind + " " + right + condition
}

func isInner(e *sqlparser.JoinTableExpr) bool {
	return e.Join == sqlparser.JoinStr || e.Join == sqlparser.StraightJoinStr
}

func isJoin(expr sqlparser.TableExpr) bool {
	if e, ok := expr.(*sqlparser.ParenTableExpr); ok {
		return len(e.Exprs) > 1 || isJoin(e.Exprs[0])
	}
	_, ok := expr.(*sqlparser.JoinTableExpr)
	return ok
}

func (t *translation) columnNames(columns sqlparser.Columns) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = t.fold(column.String())
	}
	return names
}
