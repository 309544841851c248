package textfn

import (
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pattern"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerQuoting(r *fn.Registry) {
	text := types.Text
	r.Add(
		mapping("quote_ident", text, types.QuoteIdent),
		mapping("quote_literal", text, types.QuoteLiteral),
		fn.Scalar("quote_literal", fn.Args{types.AnyElement}, text, quoteNullable).AsStableByText(),
		fn.Scalar("quote_nullable", fn.Args{text}, text, quoteNullable).CalledOnNull(),
		fn.Scalar("quote_nullable", fn.Args{types.AnyElement}, text, quoteNullable).CalledOnNull().AsStableByText(),
		fn.Binary("parse_ident", text, types.Bool, text.Array, parseIdent).WithNames("str", "strict").WithDefaults("true"),
	)
}

func quoteNullable(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.NewText("NULL"), nil
	}
	return types.NewText(types.QuoteLiteral(string(appendAsText(nil, c, 0, args[0])))), nil
}

func parseIdent(input, strict types.Value) (types.Value, error) {
	invalid := pgerr.Error{Code: pgerr.InvalidParameterValue, Message: `string is not a valid identifier: "` + input.Text() + `"`}
	var parts []types.Value
	for rest, more := input.Text(), true; more; {
		rest = strings.TrimLeft(rest, types.Spaces)
		name, after, problem := cutIdent(rest)
		switch {
		case problem != "":
			return types.Null, invalid.WithDetail("%s", problem)
		case name == "" && strings.HasPrefix(rest, "."):
			return types.Null, invalid.WithDetail(`No valid identifier before ".".`)
		case name == "" && len(parts) > 0:
			return types.Null, invalid.WithDetail(`No valid identifier after ".".`)
		}
		parts = append(parts, types.NewText(name))
		rest, more = strings.CutPrefix(strings.TrimLeft(after, types.Spaces), ".")
		if name == "" || !more && rest != "" && strict.Bool() {
			return types.Null, &invalid
		}
	}
	return types.NewList(types.Text, parts), nil
}

// cutIdent reads the identifier that s begins with, if any.
func cutIdent(s string) (name, rest, problem string) {
	if !strings.HasPrefix(s, `"`) {
		end := 0
		for end < len(s) && isIdentByte(s[end], end == 0) {
			end++
		}
		return pattern.Lower(s[:end]), s[end:], ""
	}
	var pieces []string
	for strings.HasPrefix(s, `"`) {
		piece, after, closed := strings.Cut(s[1:], `"`)
		if !closed {
			return "", "", "String has unclosed double quotes."
		}
		pieces, s = append(pieces, piece), after
	}
	if name = strings.Join(pieces, `"`); name == "" {
		problem = "Quoted identifier must not be empty."
	}
	return name, s, problem
}

func isIdentByte(c byte, first bool) bool {
	return 'a' <= c|' ' && c|' ' <= 'z' || c == '_' || c >= utf8.RuneSelf || !first && (isDigit(c) || c == '$')
}
