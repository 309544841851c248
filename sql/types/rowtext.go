package types

import (
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
)

func appendRowText(dst []byte, env *Env, v Value) []byte {
	r := v.Row()
	dst = append(dst, '(')
	for i, f := range r.Fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if r.Values[i].IsNull() {
			continue
		}
		start := len(dst)
		dst = f.Type.AppendText(dst, env, r.Values[i])
		env.mustAfford(2 * (len(dst) - start)) // quoting doubles the quotes of each row within
		if len(dst) == start || slices.ContainsFunc(dst[start:], isRowSyntax) {
			dst = quoteMember(dst, start, true)
		}
	}
	return append(dst, ')')
}

func isRowSyntax(c byte) bool {
	return c == '"' || c == '\\' || c == '(' || c == ')' || c == ',' || isMemberSpace(c)
}

func (t rowOf) parse(env *Env, text string) (Value, error) {
	if t.fields == nil {
		return Null, errAnonymousInput
	}
	items, problem := splitRow(text, len(t.fields))
	if problem != "" {
		return Null, pgerr.New(pgerr.InvalidTextRepresentation, `malformed record literal: "%s"`, text).WithDetail("%s", problem)
	}
	for i, f := range t.fields {
		if items[i].IsNull() {
			continue
		}
		v, err := f.Type.ParseWithMod(env, items[i].Text(), f.Mod)
		if err != nil {
			return Null, err
		}
		if items[i], err = fitMember(f.Type, v, f.Mod, false); err != nil {
			return Null, err
		}
	}
	return NewRow(&Row{Fields: t.fields, Values: items}), nil
}

// splitRow returns the texts of a record literal's n fields, or what is wrong with it.
func splitRow(s string, n int) (items []Value, problem string) {
	for s != "" && isMemberSpace(s[0]) {
		s = s[1:]
	}
	if s == "" || s[0] != '(' {
		return nil, "Missing left parenthesis."
	}
	s, items = s[1:], make([]Value, n)
	for i := range items {
		if i > 0 {
			if s[0] != ',' {
				return nil, "Too few columns."
			}
			s = s[1:]
		}
		if items[i], s = cutRowField(s); s == "" {
			return nil, "Unexpected end of input."
		}
	}
	if s == "" || s[0] != ')' {
		return nil, "Too many columns."
	}
	for i := 1; i < len(s); i++ {
		if !isMemberSpace(s[i]) {
			return nil, "Junk after right parenthesis."
		}
	}
	return items, ""
}

// cutRowField reads up to a comma or parenthesis outside quotes. The rest is empty if there is none.
func cutRowField(s string) (item Value, rest string) {
	var text []byte
	quoted := false
	for i := 0; i < len(s); i++ {
		c := s[i]
		switch {
		case !quoted && (c == ',' || c == ')'):
			if i == 0 {
				return Null, s
			}
			return NewBytes(text), s[i:]
		case i+1 < len(s) && (c == '\\' || quoted && c == '"' && s[i+1] == '"'):
			i++
			text = append(text, s[i])
		case c == '"':
			quoted = !quoted
		default:
			text = append(text, c)
		}
	}
	return Null, ""
}
