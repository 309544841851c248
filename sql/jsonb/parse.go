package jsonb

import (
	"strings"

	"github.com/memdb/memdb/sql/decimal"
)

// A parser checks JSON text, and also builds the binary form if asked to.
type parser struct {
	lexer
	building bool
	pending  []Member // of all the containers that are open
}

// Parse reads JSON text.
func Parse(text string) (Value, error) {
	p := parser{lexer: lexer{text: text}, building: true}
	return p.document()
}

// Validate checks JSON text as the type json does. That takes numbers of any
// size, and \u escapes that stand for no character.
func Validate(text string) error {
	p := parser{lexer: lexer{text: text}}
	_, err := p.document()
	return err
}

func (p *parser) document() (Value, error) {
	if err := p.next(); err != nil {
		return Missing, err
	}
	v, err := p.value(0)
	if err == nil && p.start < len(p.text) {
		err = p.expected("end of input")
	}
	return v, err
}

// value starts at a value's first token, and stops at the token after its last.
func (p *parser) value(depth int) (v Value, err error) {
	switch p.first() {
	case '[':
		v, err = p.container(Array, ']', depth+1)
	case '{':
		v, err = p.container(Object, '}', depth+1)
	case ']', '}', ',', ':', 0:
		err = p.expected("JSON value")
	default:
		if p.building {
			v, err = p.scalar()
		}
	}
	if err != nil {
		return Missing, err
	}
	return v, p.next()
}

func (p *parser) scalar() (Value, error) {
	switch p.first() {
	case 'n':
		return NullValue, nil
	case 'f':
		return Value(rune(False)), nil
	case 't':
		return Value(rune(True)), nil
	case '"':
		s, err := p.contents()
		return NewString(s), err
	}
	digits := p.token()
	if len(digits) > decimal.MaxScale || strings.HasPrefix(digits, "-0") || strings.ContainsAny(digits, "eE") {
		d, err := decimal.Parse(digits)
		if err != nil {
			return Missing, err
		}
		digits = d.String()
	}
	return Value(rune(Number)) + Value(digits), nil
}

// container stops at the closing token.
func (p *parser) container(kind Kind, closer byte, depth int) (Value, error) {
	if depth > MaxDepth {
		return Missing, errTooDeep
	}
	base := len(p.pending)
	for first := true; first || p.first() == ','; first = false {
		if err := p.next(); err != nil {
			return Missing, err
		}
		if first && p.first() == closer {
			break
		}
		if err := p.member(kind, first, depth); err != nil {
			return Missing, err
		}
	}
	if p.first() != closer {
		return Missing, p.expected(`"," or "` + string(closer) + `"`)
	}
	if !p.building {
		return Missing, nil
	}
	members := p.pending[base:]
	p.pending = p.pending[:base]
	if kind == Object {
		members = distinct(members)
	}
	return encode(kind, members)
}

func (p *parser) member(kind Kind, first bool, depth int) (err error) {
	var m Member
	if kind == Object {
		if m.Key, err = p.key(first); err != nil {
			return err
		}
	}
	if m.Value, err = p.value(depth); err == nil && p.building {
		p.pending = append(p.pending, m)
	}
	return err
}

// key stops at the token after the colon.
func (p *parser) key(first bool) (key string, err error) {
	switch {
	case p.first() != '"' && first:
		err = p.expected(`string or "}"`)
	case p.first() != '"':
		err = p.expected("string")
	case p.building:
		key, err = p.contents()
	}
	if err != nil {
		return "", err
	}
	if err := p.next(); err != nil {
		return "", err
	}
	if p.first() != ':' {
		return "", p.expected(`":"`)
	}
	return key, p.next()
}
