package jsonb

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/decimal"
)

// A parser checks JSON text, and also builds the binary form if asked to.
type parser struct {
	lexer
	maxDepth int
	building bool
	pending  []node // the members of all the containers that are open
	expanded int    // bytes of numbers written out in full, which can far exceed the text
}

// Parse reads JSON text, which may nest only so deep. Zero stands for [MaxDepth], which is also the most.
func Parse(text string, maxDepth int) (Value, error) {
	p := parser{lexer: lexer{text: text}, maxDepth: maxDepth, building: true, pending: make([]node, 0, min(len(text)/8, 32))}
	n, err := p.document()
	if err != nil {
		return Missing, err
	}
	return n.value(), nil
}

// Validate checks JSON text as the type json does. That takes numbers of any
// size, and \u escapes that stand for no character. Depth is limited as in [Parse].
func Validate(text string, maxDepth int) error {
	p := parser{lexer: lexer{text: text}, maxDepth: maxDepth}
	_, err := p.document()
	return err
}

func (p *parser) document() (node, error) {
	if err := p.next(); err != nil {
		return node{}, err
	}
	n, err := p.value(0)
	if err == nil && p.start < len(p.text) {
		err = p.expected("end of input")
	}
	return n, err
}

// value starts at a value's first token, and stops at the token after its last.
func (p *parser) value(depth int) (n node, err error) {
	switch p.first() {
	case '[':
		n, err = p.container(Array, ']', depth+1)
	case '{':
		n, err = p.container(Object, '}', depth+1)
	case ']', '}', ',', ':', 0:
		err = p.expected("JSON value")
	default:
		if p.building {
			n, err = p.scalar()
		}
	}
	if err != nil {
		return node{}, err
	}
	return n, p.next()
}

func (p *parser) scalar() (node, error) {
	switch p.first() {
	case 'n':
		return leaf(byte(Null), ""), nil
	case 'f':
		return leaf(byte(False), ""), nil
	case 't':
		return leaf(byte(True), ""), nil
	case '"':
		s, err := p.contents()
		return leaf(byte(String), s), err
	}
	digits := p.token()
	if len(digits) > decimal.MaxScale || strings.HasPrefix(digits, "-0") || strings.ContainsAny(digits, "eE") {
		d, err := decimal.Parse(digits)
		if err != nil {
			return node{}, err
		}
		digits = d.String()
		if p.expanded += len(digits); p.expanded > maxSize {
			return node{}, errTooLarge
		}
	}
	return leaf(byte(Number), digits), nil
}

// container stops at the closing token.
func (p *parser) container(kind Kind, closer byte, depth int) (node, error) {
	if depth > MaxDepth || p.maxDepth > 0 && depth > p.maxDepth {
		return node{}, errTooDeep(depth - 1)
	}
	base := len(p.pending)
	for first := true; first || p.first() == ','; first = false {
		if err := p.next(); err != nil {
			return node{}, err
		}
		if first && p.first() == closer {
			break
		}
		if err := p.member(kind, first, depth); err != nil {
			return node{}, err
		}
	}
	if p.first() != closer {
		return node{}, p.expected(`"," or "` + string(closer) + `"`)
	}
	children := p.pending[base:]
	p.pending = p.pending[:base]
	if kind == Object {
		children = distinct(children, func(n node) string { return n.key })
	}
	if depth > 1 { // the next member of the parent takes their place
		children = slices.Clone(children)
	}
	return newContainer(kind, children)
}

func (p *parser) member(kind Kind, first bool, depth int) (err error) {
	var key string
	if kind == Object {
		if key, err = p.key(first); err != nil {
			return err
		}
	}
	n, err := p.value(depth)
	if err == nil && p.building {
		n.key = key
		p.pending = append(p.pending, n)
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
