package syscat

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/parser"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// registerDefinitions adds the pg_get_* functions. Each gives NULL for an OID that is not of its kind.
func registerDefinitions(registry *fn.Registry) {
	// add registers a function with and without a last argument that asks for the pretty form.
	add := func(name string, args fn.Args, describe func(r *reader, args []types.Value, pretty bool) string) {
		for _, all := range []fn.Args{args, append(slices.Clip(args), types.Bool)} {
			registry.Add(stable(name, all, types.Text, func(r *reader, given []types.Value) types.Value {
				return optional(describe(r, given, len(given) > len(args) && given[len(args)].Bool()))
			}))
		}
	}
	byOID := fn.Args{types.Oid}
	add("pg_get_expr", fn.Args{types.PgNodeTree, types.Oid}, func(r *reader, args []types.Value, pretty bool) string {
		return r.expression(args[0].Text(), pretty)
	})
	add("pg_get_constraintdef", byOID, func(r *reader, args []types.Value, pretty bool) string {
		if c, ok := r.findConstraint(oid(args[0])); ok {
			return r.constraintDefinition(c, pretty)
		}
		return ""
	})
	add("pg_get_triggerdef", byOID, func(r *reader, args []types.Value, pretty bool) string {
		if t, ok := r.Catalog.Holder(oid(args[0])).(*schema.Table); ok && triggerOf(t, oid(args[0])) != nil {
			return r.triggerDefinition(t, triggerOf(t, oid(args[0])), pretty)
		}
		return ""
	})
	add("pg_get_viewdef", byOID, func(r *reader, args []types.Value, _ bool) string {
		return r.viewDefinition(r.Catalog.Table(oid(args[0])))
	})
	add("pg_get_viewdef", fn.Args{types.Text}, func(r *reader, args []types.Value, _ bool) string {
		return r.viewDefinition(r.Catalog.Table(r.lookup(types.Regclass, args[0].Text())))
	})
	add("pg_get_ruledef", byOID, func(r *reader, args []types.Value, pretty bool) string {
		if t, ok := r.Catalog.Holder(oid(args[0])).(*schema.Table); ok && t.Rule == oid(args[0]) {
			return fmt.Sprintf("CREATE RULE \"_RETURN\" AS\n    ON SELECT TO %s DO INSTEAD %s", r.relationName(t, pretty), r.viewDefinition(t))
		}
		return ""
	})
	registry.Add(
		stable("pg_get_viewdef", fn.Args{types.Oid, types.Int4}, types.Text, func(r *reader, args []types.Value) types.Value {
			return optional(r.viewDefinition(r.Catalog.Table(oid(args[0]))))
		}),
		stable("pg_get_indexdef", byOID, types.Text, func(r *reader, args []types.Value) types.Value { return r.indexPart(oid(args[0]), 0, false) }),
		stable("pg_get_indexdef", fn.Args{types.Oid, types.Int4, types.Bool}, types.Text, func(r *reader, args []types.Value) types.Value {
			return r.indexPart(oid(args[0]), int(args[1].Int()), args[2].Bool())
		}),
	)
	registerFunctionDefinitions(registry)

	// These describe kinds of object that memdb lacks, so no OID is of their kind.
	for _, name := range []string{
		"pg_get_partkeydef", "pg_get_partition_constraintdef", "pg_get_statisticsobjdef", "pg_get_statisticsobjdef_columns", "pg_get_function_sqlbody",
	} {
		registry.Add(stable(name, byOID, types.Text, func(*reader, []types.Value) types.Value { return types.Null }))
	}
}

func registerFunctionDefinitions(registry *fn.Registry) {
	add := func(name string, args fn.Args, describe func(r *reader, f *schema.Function, args []types.Value) types.Value) {
		registry.Add(stable(name, args, types.Text, func(r *reader, args []types.Value) types.Value {
			if f := r.function(oid(args[0])); f != nil {
				return describe(r, f, args)
			}
			return types.Null
		}))
	}
	byOID := fn.Args{types.Oid}
	add("pg_get_functiondef", byOID, func(r *reader, f *schema.Function, _ []types.Value) types.Value { return text(r.functionDefinition(f)) })
	add("pg_get_function_result", byOID, func(r *reader, f *schema.Function, _ []types.Value) types.Value { return optional(r.functionResult(f)) })
	add("pg_get_function_arguments", byOID, func(r *reader, f *schema.Function, _ []types.Value) types.Value {
		return text(r.functionArguments(f, true))
	})
	add("pg_get_function_identity_arguments", byOID, func(r *reader, f *schema.Function, _ []types.Value) types.Value {
		return text(r.functionArguments(f, false))
	})
	add("pg_get_function_arg_default", fn.Args{types.Oid, types.Int4}, func(r *reader, f *schema.Function, args []types.Value) types.Value {
		if n := int(args[1].Int()); n >= 1 && n <= len(f.Params) {
			return optional(r.paramDefault(f.Params[n-1]))
		}
		return types.Null
	})
}

// relationName qualifies a name always, or in the pretty form only where it must.
func (r *reader) relationName(t *schema.Table, pretty bool) string {
	if pretty {
		return r.Catalog.NameOf(r.Path, t)
	}
	return r.Catalog.Qualify(t.Namespace, t.Name)
}

// indexPart returns an index's definition for column 0, and otherwise one of its columns.
func (r *reader) indexPart(id schema.OID, column int, pretty bool) types.Value {
	ix := r.Catalog.Index(id)
	switch {
	case ix == nil:
		return types.Null
	case column == 0:
		return text(r.indexDefinition(ix, pretty))
	case column < 0 || column > len(indexColumns(ix)):
		return text("")
	case column <= len(ix.Keys):
		return text(r.keyText(ix, ix.Keys[column-1], pretty))
	}
	return text(columnList(r.Catalog.Table(ix.Table), indexColumns(ix)[column-1:column]))
}

// keyText returns a key's column, or its expression in the parentheses that all but a call need.
func (r *reader) keyText(ix *schema.Index, k schema.IndexKey, pretty bool) string {
	if k.Column >= 0 {
		return columnList(r.Catalog.Table(ix.Table), []int{k.Column})
	}
	printed := r.keyExpression(ix, k, pretty)
	parsed, _ := parser.ParseExpr(printed)
	if parsed.GetFuncCall() != nil && !strings.HasPrefix(printed, "(") || parsed.GetCoalesceExpr() != nil || parsed.GetMinMaxExpr() != nil ||
		parsed.GetAExpr().GetKind() == pg.A_Expr_Kind_AEXPR_NULLIF {
		return printed
	}
	return "(" + printed + ")"
}

func (r *reader) indexDefinition(ix *schema.Index, pretty bool) string {
	t := r.Catalog.Table(ix.Table)
	keys := mapped(ix.Keys, func(k schema.IndexKey) string {
		return r.keyText(ix, k, pretty) + clause(k.Collation != "", " COLLATE %s", types.QuoteIdent(k.Collation)) +
			clause(k.Class != "", " %s", types.QuoteIdent(k.Class)) + clause(k.Desc, " DESC") +
			clause(k.NullsFirst != k.Desc, " NULLS %s", choose(k.NullsFirst, "FIRST", "LAST"))
	})
	with := mapped(ix.With, func(s schema.Setting) string {
		return types.QuoteIdent(s.Name) + "=" + choose(types.QuoteIdent(s.Value) == s.Value, s.Value, types.QuoteLiteral(s.Value))
	})
	return fmt.Sprintf("CREATE %sINDEX %s ON %s USING %s (%s)", clause(ix.Unique, "UNIQUE "), types.QuoteIdent(ix.Name),
		r.relationName(t, pretty), types.QuoteIdent(cmp.Or(ix.Using, "btree")), strings.Join(keys, ", ")) +
		clause(len(ix.Include) > 0, " INCLUDE (%s)", columnList(t, ix.Include)) +
		clause(ix.NullsNotDistinct, " NULLS NOT DISTINCT") +
		clause(len(with) > 0, " WITH (%s)", strings.Join(with, ", ")) +
		clause(ix.Predicate.Text != "", " WHERE %s", r.predicateText(ix, pretty))
}

func triggerOf(t *schema.Table, id schema.OID) *schema.Trigger {
	if i := slices.IndexFunc(t.Triggers, func(trigger schema.Trigger) bool { return trigger.ID == id }); i >= 0 {
		return &t.Triggers[i]
	}
	return nil
}

// eventNames returns a trigger's events in the order in which PostgreSQL lists them.
func eventNames(trigger *schema.Trigger) []string {
	var names []string
	for i, event := range []schema.Event{schema.Insert, schema.Delete, schema.Update, schema.Truncate} {
		if trigger.Events&event != 0 {
			names = append(names, [...]string{"INSERT", "DELETE", "UPDATE", "TRUNCATE"}[i])
		}
	}
	return names
}

func timing(trigger *schema.Trigger) string {
	return choose(trigger.InsteadOf, "INSTEAD OF", choose(trigger.Before, "BEFORE", "AFTER"))
}

func orientation(trigger *schema.Trigger) string {
	return choose(trigger.ForEachRow, "ROW", "STATEMENT")
}

func (r *reader) triggerAction(trigger *schema.Trigger) string {
	return fmt.Sprintf("EXECUTE FUNCTION %s(%s)", r.Catalog.NameOf(r.Path, r.Catalog.Function(trigger.Function)),
		strings.Join(mapped(trigger.Args, types.QuoteLiteral), ", "))
}

func (r *reader) triggerDefinition(t *schema.Table, trigger *schema.Trigger, pretty bool) string {
	events := mapped(eventNames(trigger), func(name string) string {
		return name + clause(name == "UPDATE" && len(trigger.Columns) > 0, " OF %s", columnList(t, trigger.Columns))
	})
	return fmt.Sprintf("CREATE %sTRIGGER %s %s %s ON %s ", clause(trigger.Constraint, "CONSTRAINT "), types.QuoteIdent(trigger.Name),
		timing(trigger), strings.Join(events, " OR "), r.relationName(t, pretty)) +
		clause(trigger.Constraint, "%sDEFERRABLE INITIALLY %s ", clause(!trigger.Deferrable, "NOT "), choose(trigger.InitiallyDeferred, "DEFERRED", "IMMEDIATE")) +
		clause(trigger.OldTable != "" || trigger.NewTable != "", "REFERENCING ") +
		clause(trigger.OldTable != "", "OLD TABLE AS %s ", types.QuoteIdent(trigger.OldTable)) +
		clause(trigger.NewTable != "", "NEW TABLE AS %s ", types.QuoteIdent(trigger.NewTable)) +
		"FOR EACH " + orientation(trigger) + " " +
		clause(trigger.When.Text != "", "WHEN (%s) ", r.conditionText(t, trigger, pretty)) + r.triggerAction(trigger)
}
