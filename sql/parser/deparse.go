package parser

import (
	"fmt"
	"strings"
	"sync"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
)

// treeVersion is the grammar version that the deparser expects a tree to state.
var treeVersion = sync.OnceValue(func() int32 {
	var tree pg.ParseResult
	if encoded, err := parseToProtobuf(""); err != nil || proto.Unmarshal(encoded, &tree) != nil {
		return 0 // which the deparser reports
	}
	return tree.Version
})

// Deparse returns SQL for a statement.
//
// The library leaves out some parentheses that matter: it writes (a AND b) IS NULL
// as a AND b IS NULL. So text that does not read back as the same tree is written
// again, with parentheses around every operand that could need them, and with the
// names that the library misspells put right.
func Deparse(stmt *pg.Node) (string, error) {
	text, err := deparse(stmt)
	if err != nil {
		return "", err
	}
	if reread, err := ParseOne(text); err == nil && Fingerprint(reread) == Fingerprint(stmt) {
		return text, nil
	}
	stmt = proto.CloneOf(stmt)
	for _, operand := range operandsIn(stmt) {
		parenthesize(operand)
	}
	respellNames(stmt)
	return deparse(stmt)
}

// DeparseExpr returns SQL for an expression.
func DeparseExpr(expr *pg.Node) (string, error) {
	text, err := Deparse(selecting(expr))
	return strings.TrimPrefix(text, "SELECT "), err
}

func deparse(stmt *pg.Node) (string, error) {
	encoded, err := proto.Marshal(&pg.ParseResult{Version: treeVersion(), Stmts: []*pg.RawStmt{{Stmt: stmt}}})
	if err != nil {
		return "", fmt.Errorf("deparse: %w", err)
	}
	text, err := deparseFromProtobuf(encoded)
	if err != nil {
		return "", fmt.Errorf("deparse: %w", err)
	}
	return text, nil
}

// selecting returns the statement SELECT expr.
func selecting(expr *pg.Node) *pg.Node {
	return &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: &pg.SelectStmt{
		TargetList:  []*pg.Node{pg.MakeResTargetNodeWithVal(expr, -1)},
		Op:          pg.SetOperation_SETOP_NONE,
		LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT,
	}}}
}

// operandsIn returns the expressions of a tree that stand where precedence matters. Some may be nil.
func operandsIn(tree *pg.Node) (operands []*pg.Node) {
	for _, node := range Collect[*pg.Node](tree) {
		switch n := node.Node.(type) {
		case *pg.Node_AExpr:
			operands = append(append(operands, n.AExpr.Lexpr, n.AExpr.Rexpr), n.AExpr.Rexpr.GetList().GetItems()...)
			if n.AExpr.Kind == pg.A_Expr_Kind_AEXPR_SIMILAR {
				operands = append(operands, n.AExpr.Rexpr.GetFuncCall().GetArgs()...)
			}
		case *pg.Node_BoolExpr:
			operands = append(operands, n.BoolExpr.Args...)
		case *pg.Node_NullTest:
			operands = append(operands, n.NullTest.Arg)
		case *pg.Node_BooleanTest:
			operands = append(operands, n.BooleanTest.Arg)
		case *pg.Node_TypeCast:
			operands = append(operands, n.TypeCast.Arg)
		case *pg.Node_CollateClause:
			operands = append(operands, n.CollateClause.Arg)
		case *pg.Node_AIndirection:
			operands = append(operands, n.AIndirection.Arg)
		case *pg.Node_SubLink:
			operands = append(operands, n.SubLink.Testexpr)
		case *pg.Node_SelectStmt:
			if n.SelectStmt.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
				operands = append(operands, n.SelectStmt.LimitCount)
			}
		case *pg.Node_FuncCall:
			if n.FuncCall.Funcformat == pg.CoercionForm_COERCE_SQL_SYNTAX {
				operands = append(operands, n.FuncCall.Args...)
			}
		}
	}
	return operands
}

// parenthesize makes an operand a row of one field, which is written as the
// field in parentheses and read back as the field alone.
func parenthesize(operand *pg.Node) {
	switch n := operand.GetNode().(type) {
	case nil, *pg.Node_List, *pg.Node_ColumnRef, *pg.Node_ParamRef, *pg.Node_RowExpr:
		return
	case *pg.Node_AConst:
		if n.AConst.GetIval().GetIval() >= 0 && !strings.HasPrefix(n.AConst.GetFval().GetFval(), "-") {
			return
		}
	case *pg.Node_FuncCall:
		if isEscapeCall(n.FuncCall) {
			return
		}
	}
	operand.Node = &pg.Node_RowExpr{RowExpr: &pg.RowExpr{
		Args: []*pg.Node{{Node: operand.Node}}, RowFormat: pg.CoercionForm_COERCE_IMPLICIT_CAST,
	}}
}

// isEscapeCall recognises the call that the parser makes of the pattern of
// SIMILAR TO, and that the library must find there to write it.
func isEscapeCall(call *pg.FuncCall) bool {
	return call.Funcname[len(call.Funcname)-1].GetString_().GetSval() == "similar_to_escape"
}

// respellNames quotes the kinds of name that the library writes as they are.
func respellNames(tree *pg.Node) {
	quote := func(name *string) {
		if *name != "" {
			*name = `"` + strings.ReplaceAll(*name, `"`, `""`) + `"`
		}
	}
	for _, node := range Collect[proto.Message](tree) {
		switch n := node.(type) {
		case *pg.WindowDef:
			quote(&n.Name)
		case *pg.NamedArgExpr:
			quote(&n.Name)
		case *pg.JoinExpr:
			if n.JoinUsingAlias != nil {
				quote(&n.JoinUsingAlias.Aliasname)
			}
		case *pg.TypeName:
			// It writes pg_catalog.bpchar as char, which means char(1).
			if len(n.Names) == 2 && len(n.Typmods) == 0 && n.Names[0].GetString_().GetSval() == "pg_catalog" && n.Names[1].GetString_().GetSval() == "bpchar" {
				n.Names = n.Names[1:]
			}
		}
	}
}
