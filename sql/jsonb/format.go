package jsonb

import "strings"

// AppendQuoted writes s as a JSON string.
func AppendQuoted(dst []byte, s string) []byte {
	const hex = "0123456789abcdef"
	dst = append(dst, '"')
	start := 0
	for i := range len(s) {
		c := s[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		dst, start = append(dst, s[start:i]...), i+1
		if at := strings.IndexByte(escapedBytes, c); at >= 0 {
			dst = append(dst, '\\', escapeLetters[at])
		} else {
			dst = append(dst, '\\', 'u', '0', '0', hex[c>>4], hex[c&0xF])
		}
	}
	return append(append(dst, s[start:]...), '"')
}

func (k Kind) brackets() string {
	if k == Object {
		return "{}"
	}
	return "[]"
}

const indent = "    "

// oneLine stands in for the depth of indentation when there is to be none.
const oneLine = -1

// Append writes v as text on one line.
func (v Value) Append(dst []byte) []byte { return v.format(dst, oneLine) }

// AppendPretty writes v with each member on a line of its own.
func (v Value) AppendPretty(dst []byte) []byte { return v.format(dst, 0) }

// Indentation returns how many spaces [Value.AppendPretty] indents by in all.
// That grows with the square of the depth.
func (v Value) Indentation() int64 {
	_, levels := v.lines()
	return levels * int64(len(indent))
}

// lines counts the line breaks in v's pretty form, and the levels that the lines are indented by.
func (v Value) lines() (breaks, levels int64) {
	if v.Kind().IsScalar() {
		return 0, 0
	}
	for _, member := range v.Members() {
		b, l := member.lines()
		breaks, levels = breaks+b+1, levels+l+b+1
	}
	return breaks + 1, levels
}

// Plain returns a string's contents, and the text of any other value.
func (v Value) Plain() string {
	if kind := v.Kind(); kind == String || kind == Number {
		return v.Text()
	}
	return string(v.Append(nil))
}

func (v Value) format(dst []byte, depth int) []byte {
	kind := v.Kind()
	switch kind {
	case Null:
		return append(dst, "null"...)
	case False:
		return append(dst, "false"...)
	case True:
		return append(dst, "true"...)
	case Number:
		return append(dst, v.Text()...)
	case String:
		return AppendQuoted(dst, v.Text())
	}
	inner, separator := depth+1, ","
	if depth == oneLine {
		inner, separator = oneLine, ", "
	}
	c := v.open()
	dst = append(dst, kind.brackets()[0])
	for i := range c.count {
		if i > 0 {
			dst = append(dst, separator...)
		}
		if dst = appendIndent(dst, inner); kind == Object {
			dst = append(AppendQuoted(dst, c.key(i)), ": "...)
		}
		dst = c.value(i).format(dst, inner)
	}
	return append(appendIndent(dst, depth), kind.brackets()[1])
}

func appendIndent(dst []byte, depth int) []byte {
	if depth == oneLine {
		return dst
	}
	dst = append(dst, '\n')
	for range depth {
		dst = append(dst, indent...)
	}
	return dst
}
