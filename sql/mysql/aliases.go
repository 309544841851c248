package mysql

import (
	"maps"
	"slices"

	"github.com/xwb1989/sqlparser"
)

// selectAliases returns the select items that have an alias. MySQL lets HAVING,
// and expressions in ORDER BY, name them; PostgreSQL does not.
func selectAliases(s *sqlparser.Select) map[string]sqlparser.Expr {
	aliases := map[string]sqlparser.Expr{}
	for _, item := range s.SelectExprs {
		if item, ok := item.(*sqlparser.AliasedExpr); ok && !item.As.IsEmpty() {
			aliases[item.As.Lowered()] = item.Expr
		}
	}
	return aliases
}

// sources returns the tables and subqueries that a SELECT reads.
func (t *translation) sources(s *sqlparser.Select) []source {
	var list tableList
	if !isDual(s.From) {
		t.flatten(&list, s.From...)
	}
	return list.sources
}

func (s source) hasColumn(name string) bool { return s.table != nil && s.table.Column(name) >= 0 }

// havingAliases leaves out the aliases that a column in GROUP BY hides.
func (t *translation) havingAliases(s *sqlparser.Select) map[string]sqlparser.Expr {
	aliases := selectAliases(s)
	for _, key := range s.GroupBy {
		if column, ok := key.(*sqlparser.ColName); ok && aliases[column.Name.Lowered()] != nil {
			name := column.Name.Lowered()
			if slices.ContainsFunc(t.sources(s), func(from source) bool { return from.hasColumn(name) }) {
				delete(aliases, name)
			}
		}
	}
	return aliases
}

// selectOrder translates the ORDER BY of a plain SELECT. Within an expression a
// name means an alias only if it is sure to be no column's.
func (t *translation) selectOrder(s *sqlparser.Select) string {
	if !slices.ContainsFunc(s.OrderBy, func(key *sqlparser.Order) bool { return !isColumn(key.Expr) }) {
		return t.orderBy(s.OrderBy)
	}
	aliases, sources := selectAliases(s), t.sources(s)
	maps.DeleteFunc(aliases, func(name string, _ sqlparser.Expr) bool {
		return slices.ContainsFunc(sources, func(from source) bool { return from.table == nil || from.hasColumn(name) })
	})
	t.names.aliases = aliases
	defer func() { t.names.aliases = nil }()
	return t.orderBy(s.OrderBy)
}

func isColumn(expr sqlparser.Expr) bool {
	_, ok := expr.(*sqlparser.ColName)
	return ok
}

// withoutAliases makes names mean columns, as they do within an aggregate.
func (t *translation) withoutAliases() (restore func()) {
	rules := t.names
	t.names.aliases = nil
	return func() { t.names = rules }
}
