package mysql

import (
	"strings"

	"github.com/xwb1989/sqlparser"

	"github.com/memdb/memdb/sql/pgerr"
)

const (
	// maxDepth bounds recursion here. PostgreSQL's parser has a bound of its own.
	maxDepth = 2000
	// maxGrowth bounds a translation's size, in multiples of the statement's. Some
	// functions repeat an argument, so nested calls could grow without end.
	maxGrowth = 64
)

type expressionState struct {
	depth, budget int
	names         nameRules
	inCheck       bool
}

// nameRules say what a bare column name means where PostgreSQL's rules differ.
type nameRules struct {
	aliases map[string]sqlparser.Expr // in HAVING and ORDER BY
	target  string                    // in ON DUPLICATE KEY UPDATE
}

func (t *translation) descend() (ascend func()) {
	if t.depth++; t.depth > maxDepth {
		refuse(pgerr.StatementTooComplex, "stack depth limit exceeded")
	}
	return t.ascend
}

func (t *translation) ascend() { t.depth-- }

// condition translates an expression that is tested. MySQL has no boolean type:
// a test yields 1 or 0, and any number but 0 is true. So each expression is
// translated as a condition or as a value, according to its place.
func (t *translation) condition(expr sqlparser.Expr) string {
	if text, ok := t.test(expr); ok {
		return text
	}
	switch e := expr.(type) {
	case sqlparser.BoolVal, *sqlparser.NullVal:
		return strings.ToUpper(sqlparser.String(e))
	case *sqlparser.ParenExpr:
		defer t.descend()()
		return "(" + t.condition(e.Expr) + ")"
	}
	return t.value(expr) + " <> '0'" // which suits a boolean column as well as a number
}

// test translates an expression that is a boolean to PostgreSQL. The operators
// that it writes without parentheses have the same precedence in both dialects.
func (t *translation) test(expr sqlparser.Expr) (text string, ok bool) {
	defer t.descend()()
	switch e := expr.(type) {
	case *sqlparser.AndExpr:
		return t.condition(e.Left) + " AND " + t.condition(e.Right), true
	case *sqlparser.OrExpr:
		return t.condition(e.Left) + " OR " + t.condition(e.Right), true
	case *sqlparser.NotExpr:
		return "NOT " + t.condition(e.Expr), true
	case *sqlparser.ComparisonExpr:
		return t.comparison(e), true
	case *sqlparser.RangeCond:
		return t.value(e.Left) + " " + strings.ToUpper(e.Operator) + " " + t.value(e.From) + " AND " + t.value(e.To), true
	case *sqlparser.IsExpr:
		if e.Operator == sqlparser.IsNullStr || e.Operator == sqlparser.IsNotNullStr {
			return t.value(e.Expr) + " " + strings.ToUpper(e.Operator), true
		}
		return "(" + t.condition(e.Expr) + ") " + strings.ToUpper(e.Operator), true
	case *sqlparser.ExistsExpr:
		return "EXISTS " + t.value(e.Subquery), true
	case *sqlparser.UnaryExpr:
		if e.Operator == sqlparser.BangStr {
			return "NOT " + t.condition(e.Expr), true
		}
	}
	return "", false
}

var comparisons = map[string]string{
	sqlparser.NullSafeEqualStr: "IS NOT DISTINCT FROM", sqlparser.RegexpStr: "~", sqlparser.NotRegexpStr: "!~",
}

func (t *translation) comparison(e *sqlparser.ComparisonExpr) string {
	operator, ok := comparisons[e.Operator]
	if !ok {
		operator = strings.ToUpper(e.Operator)
	}
	text := t.operand(e.Left) + " " + operator + " " + t.operand(e.Right)
	if e.Escape != nil {
		text += " ESCAPE " + t.value(e.Escape)
	}
	return text
}

// operand is value for where TRUE and FALSE must take the type of something else.
func (t *translation) operand(expr sqlparser.Expr) string {
	if _, ok := expr.(sqlparser.BoolVal); ok {
		return "'" + t.value(expr) + "'"
	}
	return t.value(expr)
}

func (t *translation) values(exprs []sqlparser.Expr) string { return mapJoin(exprs, ", ", t.value) }

// value translates an expression into one that needs no parentheses around it.
func (t *translation) value(expr sqlparser.Expr) string {
	if constant, ok := expr.(*sqlparser.SQLVal); ok {
		return t.constant(constant)
	}
	defer t.descend()()
	text := t.compound(expr)
	if len(text) > t.budget {
		refuse(pgerr.StatementTooComplex, "the statement grows too long in translation")
	}
	return text
}

func (t *translation) compound(expr sqlparser.Expr) string {
	if text, ok := t.test(expr); ok {
		return cast(text, "integer")
	}
	switch e := expr.(type) {
	case *sqlparser.NullVal:
		return "NULL"
	case sqlparser.BoolVal:
		if e {
			return "1"
		}
		return "0"
	case *sqlparser.ColName:
		return t.column(e)
	case *sqlparser.ParenExpr:
		return "(" + t.value(e.Expr) + ")"
	case sqlparser.ValTuple:
		return "(" + mapJoin(e, ", ", t.operand) + ")"
	case *sqlparser.Subquery:
		return "(" + t.selectStatement(e.Select) + ")"
	case *sqlparser.BinaryExpr:
		return t.binary(e)
	case *sqlparser.UnaryExpr:
		return t.unary(e)
	case *sqlparser.IntervalExpr:
		return t.interval(e.Expr, e.Unit)
	case *sqlparser.CaseExpr:
		return t.caseExpr(e)
	case *sqlparser.FuncExpr:
		return t.call(e)
	case *sqlparser.GroupConcatExpr:
		return t.groupConcat(e)
	case *sqlparser.ConvertExpr:
		return t.convert(e)
	case *sqlparser.ValuesFuncExpr:
		return "excluded." + t.identifier(e.Name.Name)
	case *sqlparser.ConvertUsingExpr:
		if !isUnicode(e.Type) {
			unsupported("CONVERT USING %s", e.Type)
		}
		return cast(t.value(e.Expr), "text")
	case *sqlparser.CollateExpr:
		if !strings.HasSuffix(strings.ToLower(e.Charset), "_bin") {
			unsupported("COLLATE %s", e.Charset)
		}
		return t.value(e.Expr)
	case *sqlparser.MatchExpr:
		unsupported("MATCH AGAINST")
	}
	unsupported("expression %s", strings.ToUpper(sqlparser.String(expr)))
	return ""
}

func cast(value, typeName string) string { return "CAST(" + value + " AS " + typeName + ")" }

func (t *translation) column(e *sqlparser.ColName) string {
	name := t.identifier(e.Name)
	switch rules := t.names; {
	case !e.Qualifier.IsEmpty():
		return t.relation(e.Qualifier).sql() + "." + name
	case strings.HasPrefix(e.Name.String(), "@"):
		unsupported("variable %s in an expression", e.Name.String())
	case rules.aliases[e.Name.Lowered()] != nil:
		t.names.aliases = nil
		defer func() { t.names = rules }()
		return t.value(rules.aliases[e.Name.Lowered()])
	case rules.target != "":
		return rules.target + "." + name
	}
	return name
}

func (t *translation) binary(e *sqlparser.BinaryExpr) string {
	if e.Operator == sqlparser.JSONExtractOp || e.Operator == sqlparser.JSONUnquoteExtractOp {
		return t.jsonPath(e.Left, "#"+e.Operator[1:], e.Right)
	}
	left, right := t.value(e.Left), t.value(e.Right)
	if _, ok := e.Right.(*sqlparser.IntervalExpr); ok && isUntyped(e.Left) {
		left = cast(left, "timestamp")
	}
	switch e.Operator {
	case sqlparser.DivStr:
		// MySQL's / keeps the fraction. Unlike a cast, this leaves a float a float.
		return "(" + left + " * 1.0 / " + right + ")"
	case sqlparser.IntDivStr:
		return cast("div("+left+", "+right+")", "bigint")
	case sqlparser.BitXorStr:
		return "(" + left + " # " + right + ")"
	case sqlparser.ShiftLeftStr, sqlparser.ShiftRightStr:
		left, right = cast(left, "bigint"), cast(right, "integer")
	}
	return "(" + left + " " + e.Operator + " " + right + ")"
}

func (t *translation) unary(e *sqlparser.UnaryExpr) string {
	constant, isConstant := e.Expr.(*sqlparser.SQLVal)
	switch e.Operator {
	case sqlparser.BinaryStr:
		return t.value(e.Expr) // it asks to compare bytewise, as all text does
	case sqlparser.UBinaryStr:
		if data, ok := bytesOf(e); ok {
			return cast(byteaConstant(data), "bytea")
		}
		unsupported("_binary before anything but a string")
	case sqlparser.UMinusStr:
		if isConstant && constant.Type == sqlparser.FloatVal {
			return "-" + t.constant(constant)
		}
	}
	return "(" + e.Operator + " " + t.value(e.Expr) + ")"
}

func (t *translation) caseExpr(e *sqlparser.CaseExpr) string {
	text, when := "CASE", t.condition
	if e.Expr != nil {
		text, when = "CASE "+t.value(e.Expr), t.operand
	}
	text += mapJoin(e.Whens, "", func(w *sqlparser.When) string { return " WHEN " + when(w.Cond) + " THEN " + t.value(w.Val) })
	if e.Else != nil {
		text += " ELSE " + t.value(e.Else)
	}
	return text + " END"
}

func (t *translation) convert(e *sqlparser.ConvertExpr) string {
	var spec typeSpec
	for _, size := range []*sqlparser.SQLVal{e.Type.Length, e.Type.Scale} {
		if size != nil {
			spec.sizes = append(spec.sizes, string(size.Val))
		}
	}
	value := t.value(e.Expr)
	if spec.name = strings.ToLower(e.Type.Type); castTypes[e.Type.Charset] {
		spec.name = e.Type.Charset
	}
	switch spec.name {
	case "signed", "unsigned", "int", "integer":
		return cast(value, "bigint")
	case "char", "nchar":
		if spec.name = "varchar"; spec.sizes == nil {
			spec.name = "text"
		}
	case "binary":
		return "convert_to(" + cast(value, "text") + ", 'UTF8')"
	}
	return cast(value, spec.sql())
}
