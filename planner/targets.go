package planner

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

const (
	maxTargets    = 1664
	unnamedColumn = "?column?"
)

// targets binds a select list. If it is being stored, its stars are written out in place.
func (b *binder) targets(list *[]*pg.Node, s *scope) (outputs []output) {
	var written []*pg.Node
	for _, n := range *list {
		target := n.GetResTarget()
		if expanded, ok := b.expandStar(target.Val, s); ok {
			outputs = append(outputs, expanded...)
			if b.defining != nil {
				written = append(written, b.spellOut(n, s)...)
			}
			continue
		}
		// Binding may respell a column's name, but a subquery has none before it.
		before, _ := b.outputName(target.Val)
		e := b.expr(target.Val, s)
		name := cmp.Or(target.Name, before)
		if name == "" {
			name, _ = b.outputName(target.Val)
		}
		outputs = append(outputs, output{name, e})
		if b.defining != nil {
			written = append(written, b.namedTarget(name, target.Val))
		}
	}
	if len(outputs) > maxTargets {
		panic(failAt(nowhere, pgerr.TooManyColumns, "target lists can have at most %d entries", maxTargets))
	}
	if b.defining != nil {
		*list = written
	}
	return outputs
}

// starRelations returns the relations whose columns a star stands for.
func (b *binder) starRelations(n *pg.ColumnRef, s *scope) (relations []*relation) {
	if qualifier := names(n.Fields[:len(n.Fields)-1]); len(qualifier) > 0 {
		if r := b.findRelation(s, qualifier, n.Location); r != nil {
			return []*relation{r}
		}
		return nil
	}
	for _, r := range s.relations {
		if !r.qualifiedOnly {
			relations = append(relations, r)
		}
	}
	if relations == nil {
		panic(failAt(n.Location, pgerr.SyntaxError, "SELECT * with no tables specified is not valid"))
	}
	return relations
}

// expandStar returns the columns that n stands for, if it ends in a star.
func (b *binder) expandStar(n *pg.Node, s *scope) (outputs []output, ok bool) {
	var row *expr.Expr
	if ref := n.GetColumnRef(); isStar(ref.GetFields()) {
		relations := b.starRelations(ref, s)
		for _, r := range relations {
			for _, c := range r.columns {
				outputs = append(outputs, output{c.name, b.ref(c.slot).At(ref.Location)})
			}
		}
		if relations != nil {
			return outputs, true
		}
		row = b.columnRef(ref, s)
	} else if path := n.GetAIndirection().GetIndirection(); isStar(path) {
		row = b.settle(b.indirect(b.expr(n.GetAIndirection().Arg, s), path[:len(path)-1], s))
	} else {
		return nil, false
	}
	if row.Type == types.Record {
		panic(failAt(nowhere, pgerr.WrongObjectType, "record type has not been registered"))
	} else if !expr.IsRow(row.Type) {
		panic(failAt(nowhere, pgerr.WrongObjectType, "type %s is not composite", b.typeName(row.Type)))
	}
	for i, f := range row.Type.Underlying().Fields {
		outputs = append(outputs, output{f.Name, fieldAt(row, i)})
	}
	return outputs, true
}

// outputName chooses a name for a column that has no alias. A firm name
// survives a cast or a CASE around it.
func (b *binder) outputName(node *pg.Node) (name string, firm bool) {
	switch n := node.GetNode().(type) {
	case *pg.Node_ColumnRef:
		return lastName(n.ColumnRef.Fields), true
	case *pg.Node_FuncCall:
		return lastName(n.FuncCall.Funcname), true
	case *pg.Node_AIndirection:
		if name := lastName(n.AIndirection.Indirection); name != "" {
			return name, true
		}
		return b.outputName(n.AIndirection.Arg)
	case *pg.Node_CollateClause:
		return b.outputName(n.CollateClause.Arg)
	case *pg.Node_TypeCast:
		return b.firmNameOr(n.TypeCast.Arg, lastName(n.TypeCast.TypeName.Names))
	case *pg.Node_CaseExpr:
		return b.firmNameOr(n.CaseExpr.Defresult, "case")
	case *pg.Node_SubLink:
		return b.subLinkName(n.SubLink)
	case *pg.Node_SqlvalueFunction:
		return strings.ToLower(valueFunctions[n.SqlvalueFunction.Op].keyword), true
	case *pg.Node_MinMaxExpr:
		return strings.ToLower(strings.TrimPrefix(n.MinMaxExpr.Op.String(), "IS_")), true
	case *pg.Node_AArrayExpr:
		return "array", true
	case *pg.Node_JsonParseExpr:
		return "json", true
	case *pg.Node_RowExpr:
		return "row", true
	case *pg.Node_CoalesceExpr:
		return "coalesce", true
	case *pg.Node_GroupingFunc:
		return "grouping", true
	case *pg.Node_AExpr:
		if n.AExpr.Kind == pg.A_Expr_Kind_AEXPR_NULLIF {
			return "nullif", true
		}
	}
	return unnamedColumn, false
}

func (b *binder) firmNameOr(n *pg.Node, fallback string) (string, bool) {
	if name, firm := b.outputName(n); firm {
		return name, true
	}
	return fallback, false
}

func lastName(nodes []*pg.Node) (last string) {
	for _, name := range names(nodes) {
		if name != "" {
			last = name
		}
	}
	return last
}

func (b *binder) subLinkName(n *pg.SubLink) (string, bool) {
	switch n.SubLinkType {
	case pg.SubLinkType_EXISTS_SUBLINK:
		return "exists", true
	case pg.SubLinkType_ARRAY_SUBLINK:
		return "array", true
	case pg.SubLinkType_EXPR_SUBLINK:
		return b.subqueryNames[n], true
	}
	return unnamedColumn, false
}
