package mysql

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/xwb1989/sqlparser"

	"github.com/memdb/memdb/sql/pgerr"
)

var aggregates = wordSet("avg bit_and bit_or bit_xor count max min std stddev stddev_pop stddev_samp sum var_pop var_samp variance")

var placeholder = regexp.MustCompile(`\{(\d)(?::([a-z ]+))?\}`)

func (t *translation) call(e *sqlparser.FuncExpr) string {
	name := t.fold(e.Name.String())
	if synonym, ok := synonyms[name]; ok {
		name = synonym
	}
	if aggregates[name] {
		defer t.withoutAliases()()
	}
	if _, star := firstOf(e.Exprs).(*sqlparser.StarExpr); star && name == "count" && len(e.Exprs) == 1 && !e.Distinct {
		return "count(*)"
	}
	args := arguments(e.Exprs)
	switch {
	case !e.Qualifier.IsEmpty():
		return t.identifier(e.Qualifier) + "." + t.identifier(e.Name) + "(" + t.values(args) + ")"
	case e.Distinct:
		return quote(name) + "(DISTINCT " + t.values(args) + ")"
	case falseFriends[name]:
		unsupported("function %s", strings.ToUpper(name))
	}
	if text, ok := t.irregularCall(name, args); ok {
		return text
	}
	return t.regularCall(name, args)
}

func (t *translation) regularCall(name string, args []sqlparser.Expr) string {
	template, ok := rewrites[name+"/"+strconv.Itoa(len(args))]
	if !ok {
		if name != "coalesce" && name != "nullif" && name != "greatest" && name != "least" {
			name = quote(name)
		}
		return name + "(" + t.values(args) + ")"
	}
	return t.expand(template, args)
}

func (t *translation) expand(template string, args []sqlparser.Expr) string {
	values := make([]string, len(args))
	for i, arg := range args {
		values[i] = t.value(arg)
	}
	return placeholder.ReplaceAllStringFunc(template, func(mark string) string {
		value := values[mark[1]-'1']
		if _, typeName, ok := strings.Cut(mark[:len(mark)-1], ":"); ok {
			return cast(value, typeName)
		}
		return value
	})
}

func firstOf(items sqlparser.SelectExprs) sqlparser.SelectExpr {
	if len(items) == 0 {
		return nil
	}
	return items[0]
}

// arguments refuses the stars and aliases that the library allows in a call.
func arguments(items sqlparser.SelectExprs) []sqlparser.Expr {
	args := make([]sqlparser.Expr, len(items))
	for i, item := range items {
		arg, ok := item.(*sqlparser.AliasedExpr)
		if !ok || !arg.As.IsEmpty() {
			panic(refusal{syntaxError(sqlparser.String(item))})
		}
		args[i] = arg.Expr
	}
	return args
}

// irregularCall translates the calls for which a template is not enough.
func (t *translation) irregularCall(name string, args []sqlparser.Expr) (string, bool) {
	switch n := len(args); {
	case name == "if" && n == 3:
		return t.caseExpr(&sqlparser.CaseExpr{Whens: []*sqlparser.When{{Cond: args[0], Val: args[1]}}, Else: args[2]}), true
	case name == "concat" && n > 0:
		return t.concat(args), true
	case name == "substr" && (n == 2 || n == 3):
		return t.substring(args), true
	case name == "field" && n > 1:
		places := sqlparser.CaseExpr{Expr: args[0], Else: sqlparser.NewIntVal([]byte("0"))}
		for i, arg := range args[1:] {
			places.Whens = append(places.Whens, &sqlparser.When{Cond: arg, Val: sqlparser.NewIntVal(strconv.AppendInt(nil, int64(i+1), 10))})
		}
		return t.caseExpr(&places), true
	case name == "trim" && 1 <= n && n <= 3:
		return t.trim(args), true
	case name == "json_extract" && n == 2:
		return t.jsonPath(args[0], "#>", args[1]), true
	case name == "json_valid" && n == 1 && t.inCheck:
		// This is what MariaDB makes of a JSON column. The cast is what fails.
		return t.expand("CAST(json_typeof({1:json}) <> '' AS integer)", args), true
	}
	return t.dateCall(name, args)
}

// concat is NULL if any argument is, unlike PostgreSQL's function.
func (t *translation) concat(args []sqlparser.Expr) string {
	return "(" + mapJoin(args, " || ", func(arg sqlparser.Expr) string { return cast(t.value(arg), "text") }) + ")"
}

// substring counts a negative start from the end, and finds nothing at 0 or for a negative length.
func (t *translation) substring(args []sqlparser.Expr) string {
	start, length := "{2}", ""
	if !isPositive(args[1]) {
		start = "CASE WHEN {2} > 0 THEN {2} WHEN {2} < 0 AND {2} + length({1:text}) >= 0 THEN {2} + length({1:text}) + 1 " +
			"WHEN {2} <= 0 THEN length({1:text}) + 1 END"
	}
	if len(args) == 3 && isPositive(args[2]) {
		length = ", {3:integer}"
	} else if len(args) == 3 {
		length = ", greatest({3:integer}, 0 * {3:integer})"
	}
	return t.expand("substr({1:text}, CAST("+start+" AS integer)"+length+")", args)
}

func isPositive(expr sqlparser.Expr) bool {
	e, ok := expr.(*sqlparser.SQLVal)
	return ok && e.Type == sqlparser.IntVal && e.Val[0] != '-' && strings.Trim(string(e.Val), "0") != ""
}

var trimmers = map[string]string{"both": "btrim", "leading": "ltrim", "trailing": "rtrim"}

// trim takes one character only: MySQL removes a string, and PostgreSQL any of its characters.
func (t *translation) trim(args []sqlparser.Expr) string {
	function := "btrim"
	if len(args) == 3 {
		function, args = trimmers[keyword(args[0])], args[1:]
	}
	if len(args) == 1 {
		return function + "(" + t.value(args[0]) + ")"
	}
	if function == "" || len([]rune(t.constantText(args[0], "TRIM"))) != 1 {
		unsupported("TRIM of anything but one character")
	}
	return t.expand(function+"({2}, {1})", args)
}

// keyword returns the word that the library took for a column.
func keyword(expr sqlparser.Expr) string {
	return strings.ToLower(strings.Trim(sqlparser.String(expr), "`"))
}

// constantText returns the string that a function must be given to be translated.
func (t *translation) constantText(expr sqlparser.Expr, function string) string {
	if !isConstant(expr, sqlparser.StrVal) {
		unsupported("%s with an argument that is not a constant string", function)
	}
	return t.decode(string(expr.(*sqlparser.SQLVal).Val))
}

func (t *translation) groupConcat(e *sqlparser.GroupConcatExpr) string {
	defer t.withoutAliases()()
	separator := "','"
	if text, ok := strings.CutPrefix(e.Separator, " separator '"); ok {
		separator = stringLiteral(t.decode(strings.TrimSuffix(text, "'")))
	}
	args := arguments(e.Exprs)
	if e.Distinct == "" {
		return "string_agg(" + t.concat(args) + ", " + separator + t.orderBy(e.OrderBy) + ")"
	}
	// With DISTINCT, PostgreSQL sorts only by the argument, which so must keep its type.
	item := t.concat(args)
	if len(args) == 1 {
		item = t.value(args[0])
	}
	return "array_to_string(array_agg(DISTINCT " + item + t.orderBy(e.OrderBy) + ") FILTER (WHERE " + item + " IS NOT NULL), " + separator + ")"
}

var pathLeg = regexp.MustCompile(`^(?:\.([\pL\d_]+)|\."([^"\\]*)"|\[(\d+)\])`)

func (t *translation) jsonPath(document sqlparser.Expr, operator string, path sqlparser.Expr) string {
	written := t.constantText(path, "JSON_EXTRACT")
	rest, ok := strings.CutPrefix(written, "$")
	if !ok {
		refuse(pgerr.SyntaxError, `invalid JSON path "%s"`, written)
	}
	var keys []string
	for rest != "" {
		leg := pathLeg.FindStringSubmatch(rest)
		if leg == nil {
			unsupported(`JSON path "%s"`, written)
		}
		keys, rest = append(keys, `"`+leg[1]+leg[2]+leg[3]+`"`), rest[len(leg[0]):]
	}
	return "(" + cast(t.value(document), "jsonb") + " " + operator + " " + stringLiteral("{"+strings.Join(keys, ",")+"}") + ")"
}
