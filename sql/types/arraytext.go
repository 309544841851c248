package types

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// AppendBounds writes the array's dimensions as in [1:2][0:3].
func (a *Array) AppendBounds(dst []byte) []byte {
	for _, d := range a.Dims {
		dst = strconv.AppendInt(append(dst, '['), int64(d.Lower), 10)
		dst = strconv.AppendInt(append(dst, ':'), int64(d.Upper()), 10)
		dst = append(dst, ']')
	}
	return dst
}

func (t arrayOf) appendText(dst []byte, env *Env, v Value) []byte {
	a := v.Array()
	if len(a.Values) == 0 {
		return append(dst, "{}"...)
	}
	if slices.ContainsFunc(a.Dims, func(d Dim) bool { return d.Lower != 1 }) {
		dst = append(a.AppendBounds(dst), '=')
	}
	return appendBraces(dst, env, t.elemOf(a), a.Dims, a.Values)
}

func appendBraces(dst []byte, env *Env, elem *Type, dims []Dim, values []Value) []byte {
	dst = append(dst, '{')
	stride := len(values) / dims[0].Len
	for i := range dims[0].Len {
		if i > 0 {
			dst = append(dst, ',')
		}
		switch {
		case len(dims) > 1:
			dst = appendBraces(dst, env, elem, dims[1:], values[i*stride:(i+1)*stride])
		case values[i].IsNull():
			dst = append(dst, "NULL"...)
		default:
			start := len(dst)
			if dst = elem.AppendText(dst, env, values[i]); elementNeedsQuotes(dst[start:]) {
				dst = quoteMember(dst, start, false)
			}
		}
	}
	return append(dst, '}')
}

func elementNeedsQuotes(text []byte) bool {
	for _, c := range text {
		if c == '"' || c == '\\' || c == '{' || c == '}' || c == ',' || isMemberSpace(c) {
			return true
		}
	}
	return len(text) == 0 || len(text) == 4 && bytes.EqualFold(text, []byte("NULL"))
}

func (t arrayOf) parse(env *Env, text string) (Value, error) {
	if t.elem == nil {
		return Null, errAnyArrayInput
	}
	const bytesPerMember = 80 // its text and its value, in slices that grow
	if err := env.affordMembers(text, bytesPerMember); err != nil {
		return Null, err
	}
	p := arrayParser{text: text, shown: text}
	dims, err := p.literal()
	if err != nil {
		return Null, err
	}
	for i, item := range p.items {
		if item.IsNull() {
			continue
		}
		if p.items[i], err = t.elem.Parse(env, item.Text()); err != nil {
			return Null, err
		}
	}
	return NewArray(&Array{Elem: t.elem, Dims: dims, Values: p.items}), nil
}

// An arrayParser splits an array literal into the texts of its elements.
type arrayParser struct {
	text    string
	shown   string // the part of text that an error quotes
	pos     int
	items   []Value
	lengths [MaxArrayDims]int // of the lists at each depth, once one was read
	depth   int               // at which the elements lie, once one was seen
}

func (p *arrayParser) malformed(format string, args ...any) error {
	return pgerr.New(pgerr.InvalidTextRepresentation, `malformed array literal: "%s"`, p.shown).WithDetail(format, args...)
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *arrayParser) peek() byte {
	for ; p.pos < len(p.text); p.pos++ {
		if c := p.text[p.pos]; !isMemberSpace(c) {
			return c
		}
	}
	return 0
}

func (p *arrayParser) accept(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.pos++
	return true
}

func (p *arrayParser) unexpected() error {
	switch c := p.peek(); c {
	case 0:
		return p.malformed("Unexpected end of input.")
	case '{', '}', ',', '\\':
		return p.malformed(`Unexpected "%c" character.`, c)
	}
	return p.malformed("Unexpected array element.")
}

func (p *arrayParser) literal() ([]Dim, error) {
	dims, err := p.bounds()
	switch {
	case err != nil:
		return nil, err
	case dims == nil && p.peek() != '{':
		return nil, p.malformed(`Array value must start with "{" or dimension information.`)
	case dims != nil && !p.accept('='):
		return nil, p.malformed(`Missing "=" after array dimensions.`)
	case p.peek() != '{':
		return nil, p.malformed(`Array contents must start with "{".`)
	}
	p.shown = p.text[p.pos:]
	if err := p.list(1); err != nil {
		return nil, err
	}
	if p.peek(); p.pos < len(p.text) {
		return nil, p.malformed("Junk after closing right brace.")
	}
	p.shown = p.text
	lengths := p.lengths[:p.depth]
	if dims == nil {
		for _, n := range lengths {
			dims = append(dims, Dim{1, n})
		}
	} else if !slices.EqualFunc(dims, lengths, func(d Dim, n int) bool { return d.Len == n }) {
		return nil, p.malformed("Specified array dimensions do not match array contents.")
	}
	_, err = CountElements(dims)
	return dims, err
}

func (p *arrayParser) bounds() ([]Dim, error) {
	var dims []Dim
	for p.accept('[') {
		if len(dims) == MaxArrayDims {
			return nil, errTooManyDims(MaxArrayDims + 1)
		}
		lower := 1
		upper, ok := p.bound()
		if !ok {
			return nil, p.malformed(`"[" must introduce explicitly-specified array dimensions.`)
		}
		if p.accept(':') {
			lower = upper
			if upper, ok = p.bound(); !ok {
				return nil, p.malformed("Missing array dimension value.")
			}
		}
		if !p.accept(']') {
			return nil, p.malformed(`Missing "]" after array dimensions.`)
		}
		if upper < lower {
			return nil, pgerr.New(pgerr.ArraySubscriptError, "upper bound cannot be less than lower bound")
		}
		dims = append(dims, Dim{lower, upper - lower + 1})
	}
	return dims, nil
}

func (p *arrayParser) bound() (int, bool) {
	start := p.pos
	p.pos = len(p.text) - len(strings.TrimLeft(p.text[start:], "+-0123456789"))
	n, err := strconv.ParseInt(p.text[start:p.pos], 10, 32)
	return int(n), err == nil
}

// list reads from an opening brace to its match.
func (p *arrayParser) list(depth int) error {
	if depth > MaxArrayDims {
		return errTooManyDims(depth)
	}
	if p.pos++; depth > 1 && p.peek() == '}' {
		return p.unexpected()
	}
	n, nested := 0, p.peek() == '{'
	for ; !p.accept('}'); n++ {
		if n > 0 && !p.accept(',') || nested != (p.peek() == '{') {
			return p.unexpected()
		}
		read := p.element
		if nested {
			read = p.list
		}
		if err := read(depth + 1); err != nil {
			return err
		}
	}
	if seen := p.lengths[depth-1]; seen != 0 && seen != n {
		return p.ragged()
	}
	p.lengths[depth-1] = n
	return nil
}

func (p *arrayParser) ragged() error {
	return p.malformed("Multidimensional arrays must have sub-arrays with matching dimensions.")
}

// element reads one item of a list at depth-1.
func (p *arrayParser) element(depth int) error {
	if p.depth != 0 && p.depth != depth-1 {
		return p.ragged()
	}
	p.depth = depth - 1
	quoted := p.accept('"')
	start, end, escaped := p.pos, p.pos, false
	for ; ; p.pos++ {
		if p.pos >= len(p.text) {
			return p.unexpected()
		}
		c := p.text[p.pos]
		if c == '"' || !quoted && (c == ',' || c == '}' || c == '{') {
			break
		}
		if c == '\\' {
			p.pos++
			escaped = true
		}
		if quoted || !isMemberSpace(c) {
			end = p.pos + 1
		}
	}
	item := p.text[start:end]
	switch {
	case quoted:
		p.pos++
	case item == "":
		return p.unexpected()
	case strings.EqualFold(item, "NULL"):
		p.items = append(p.items, Null)
		return nil
	}
	if escaped {
		item = dropBackslashes(item)
	}
	p.items = append(p.items, NewText(item))
	return nil
}

func dropBackslashes(s string) string {
	out := make([]byte, 0, len(s))
	for i := 0; i < len(s); i++ {
		if s[i] == '\\' {
			i++
		}
		out = append(out, s[i])
	}
	return string(out)
}
