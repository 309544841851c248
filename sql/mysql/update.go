package mysql

import (
	"slices"
	"strings"

	"github.com/xwb1989/sqlparser"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
)

// A source is one of the tables of an UPDATE or a DELETE.
type source struct {
	expr  *sqlparser.AliasedTableExpr
	label string        // by which columns name it
	table *schema.Table // nil for a subquery
}

// A tableList is a FROM clause taken apart.
type tableList struct {
	sources    []source
	conditions []sqlparser.Expr
	irregular  bool // it has a join that conditions do not describe
}

func (t *translation) flatten(list *tableList, exprs ...sqlparser.TableExpr) {
	defer t.descend()()
	for _, expr := range exprs {
		switch e := expr.(type) {
		case *sqlparser.AliasedTableExpr:
			s := source{expr: e, label: t.fold(e.As.String())}
			if name, ok := e.Expr.(sqlparser.TableName); ok {
				if s.table = t.table(t.relation(name)); s.label == "" {
					s.label = s.table.Name
				}
			}
			list.sources = append(list.sources, s)
		case *sqlparser.ParenTableExpr:
			t.flatten(list, e.Exprs...)
		case *sqlparser.JoinTableExpr:
			t.flatten(list, e.LeftExpr, e.RightExpr)
			list.irregular = list.irregular || !isInner(e) || e.Condition.Using != nil
			if e.Condition.On != nil {
				list.conditions = append(list.conditions, e.Condition.On)
			}
		}
	}
}

// target finds the table that has a label or, if that is empty, a column.
func (l *tableList) target(label, column string) source {
	i := slices.IndexFunc(l.sources, func(s source) bool {
		return s.table != nil && (s.label == label || label == "" && (len(l.sources) == 1 || s.hasColumn(column)))
	})
	if i < 0 && label == "" {
		refuse(pgerr.UndefinedColumn, `column "%s" does not exist`, column)
	} else if i < 0 {
		refuse(pgerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, label)
	}
	return l.sources[i]
}

func (t *translation) assignments(table *schema.Table, exprs sqlparser.UpdateExprs) string {
	return mapJoin(exprs, ", ", func(e *sqlparser.UpdateExpr) string {
		column := columnOf(table, t.fold(e.Name.Name.String()))
		return quote(column.Name) + " = " + t.stored(e.Expr, t.storageOf(table, column))
	})
}

func (t *translation) update(s *sqlparser.Update) string {
	var list tableList
	t.flatten(&list, s.TableExprs...)
	var target source
	for i, e := range s.Exprs {
		assigned := list.target(t.fold(e.Name.Qualifier.Name.String()), t.fold(e.Name.Name.String()))
		if i > 0 && assigned != target {
			unsupported("UPDATE of several tables")
		}
		target = assigned
	}
	text := "UPDATE " + t.tableExpr(target.expr) + " SET " + t.assignments(target.table, s.Exprs)
	switch {
	case len(list.sources) == 1:
		return text + t.chosenRows(target, s.Where, s.OrderBy, s.Limit)
	case list.irregular:
		unsupported("UPDATE with an outer join, a natural join or USING")
	case s.OrderBy != nil || s.Limit != nil:
		unsupported("UPDATE of a join with ORDER BY or LIMIT")
	}
	return text + t.joinedRows(" FROM ", list, target, s.Where)
}

func (t *translation) delete(s *sqlparser.Delete) string {
	refusePartitions(s.Partitions)
	var list tableList
	t.flatten(&list, s.TableExprs...)
	if len(s.Targets) > 1 {
		unsupported("DELETE from several tables")
	}
	target := list.sources[0]
	if len(s.Targets) == 1 {
		target = list.target(t.relation(s.Targets[0]).name, "")
	}
	text := "DELETE FROM " + t.tableExpr(target.expr)
	switch {
	case len(list.sources) == 1:
		return text + t.chosenRows(target, s.Where, s.OrderBy, s.Limit)
	case list.irregular:
		return text + t.rowsAmong(target, "an outer join", mapJoin(s.TableExprs, ", ", t.tableExpr)+t.where(s.Where))
	}
	return text + t.joinedRows(" USING ", list, target, s.Where)
}

// chosenRows returns the WHERE of a statement on one table. Without a limit, the
// order decides only which of two errors comes first.
func (t *translation) chosenRows(target source, where *sqlparser.Where, order sqlparser.OrderBy, limit *sqlparser.Limit) string {
	if limit == nil {
		return t.where(where)
	}
	// The lock makes two statements that take the head of a queue take different rows.
	return t.rowsAmong(target, "LIMIT", t.tableExpr(target.expr)+t.where(where)+t.orderBy(order)+t.limit(limit)+" FOR UPDATE")
}

// rowsAmong returns a WHERE for the rows of target that a query from source finds.
func (t *translation) rowsAmong(target source, reason, source string) string {
	key := t.scope.Catalog.PrimaryKey(target.table.ID)
	if key == nil {
		unsupported("UPDATE or DELETE with %s on a table without a primary key", reason)
	}
	columns := mapJoin(key.Keys, ", ", func(key schema.IndexKey) string {
		return quote(target.label) + "." + quote(target.table.Columns[key.Column].Name)
	})
	return " WHERE (" + columns + ") IN (SELECT " + columns + " FROM " + source + ")"
}

// joinedRows lists the other tables of inner joins after a keyword, and moves their conditions to WHERE.
func (t *translation) joinedRows(keyword string, list tableList, target source, where *sqlparser.Where) string {
	var others []string
	for _, s := range list.sources {
		if s != target {
			others = append(others, t.tableExpr(s.expr))
		}
	}
	if where != nil {
		list.conditions = append(list.conditions, where.Expr)
	}
	text := keyword + strings.Join(others, ", ")
	if len(list.conditions) > 0 {
		text += " WHERE (" + mapJoin(list.conditions, ") AND (", t.condition) + ")"
	}
	return text
}
