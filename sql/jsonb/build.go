package jsonb

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/pgerr"
)

// The limits of a document.
const (
	// MaxDepth bounds how deeply containers nest, and with that every recursion over a value.
	MaxDepth = 10000
	// maxSize bounds the bytes of a container.
	maxSize = 1<<28 - 1
)

var errTooLarge = pgerr.New(pgerr.ProgramLimitExceeded, "total size of jsonb elements exceeds the maximum of %d bytes", maxSize)

func errTooDeep(limit int) error {
	return pgerr.New(pgerr.StatementTooComplex, "stack depth limit exceeded").WithDetail("JSON values may be nested %d deep.", limit)
}

// A Member is one key of an object and its value, or one element of an array.
type Member struct {
	Key   string
	Value Value
}

// NewString makes a string.
func NewString(s string) Value { return Value(rune(String)) + Value(s) }

// NewNumber makes a number, which must be finite.
func NewNumber(d decimal.Decimal) Value { return Value(d.Append([]byte{byte(Number)})) }

// NewBool makes true or false.
func NewBool(b bool) Value {
	if b {
		return Value(rune(True))
	}
	return Value(rune(False))
}

// NewArray makes an array of the members' values.
func NewArray(members []Member) (Value, error) { return build(Array, members) }

// NewObject makes an object, in which the last value given for a key wins. It reorders members.
func NewObject(members []Member) (Value, error) {
	return build(Object, distinct(members, func(m Member) string { return m.Key }))
}

func distinct[T any](members []T, key func(T) string) []T {
	slices.SortStableFunc(members, func(a, b T) int { return compareKeys(key(a), key(b)) })
	kept := members[:0]
	for i, m := range members {
		if i+1 == len(members) || key(members[i+1]) != key(m) {
			kept = append(kept, m)
		}
	}
	return kept
}

// build takes an object's members sorted and distinct.
func build(kind Kind, members []Member) (Value, error) {
	for _, m := range members {
		if !m.Value.within(MaxDepth - 1) {
			return Missing, errTooDeep(MaxDepth)
		}
	}
	return encode(kind, members)
}

// within reports whether v nests at most so deep. A level takes at least three
// bytes, which settles it at once for all but large values.
func (v Value) within(depth int) bool {
	if len(v) < 3*depth || v.Kind().IsScalar() {
		return true
	}
	for _, member := range v.Members() {
		if !member.within(depth - 1) {
			return false
		}
	}
	return depth > 0
}

// encode takes an object's members sorted and distinct, and does not check their depth.
func encode(kind Kind, members []Member) (Value, error) {
	n, err := newContainer(kind, leaves(members))
	if err != nil {
		return Missing, err
	}
	return n.value(), nil
}

// A node is a value that has been measured but not yet written. Writing a whole
// tree at once copies each byte once, however deep it lies.
type node struct {
	key      string // in the parent, if that is an object
	tag      byte
	body     string // what follows the tag, unless there are children
	children []node
	size     int
}

func leaf(tag byte, body string) node { return node{tag: tag, body: body, size: 1 + len(body)} }

func leaves(members []Member) []node {
	nodes := make([]node, len(members))
	for i, m := range members {
		nodes[i] = leaf(m.Value[0], string(m.Value[1:]))
		nodes[i].key = m.Key
	}
	return nodes
}

func newContainer(kind Kind, children []node) (node, error) {
	if len(children) == 0 {
		return leaf(byte(kind)|1<<widthShift, "\x00"), nil
	}
	size, entries := 0, len(children)
	if kind == Object {
		entries *= 2
	}
	for i := range children {
		if size += children[i].size; kind == Object {
			size += len(children[i].key)
		}
	}
	if size > maxSize {
		return node{}, errTooLarge
	}
	width := 1
	for size>>(8*width) > 0 {
		width *= 2
	}
	return node{tag: byte(kind) | byte(width)<<widthShift, children: children, size: 1 + width*(1+entries) + size}, nil
}

func (n *node) value() Value {
	var b strings.Builder
	b.Grow(n.size)
	n.write(&b)
	return Value(b.String())
}

func (n *node) write(b *strings.Builder) {
	if b.WriteByte(n.tag); n.children == nil {
		b.WriteString(n.body)
		return
	}
	var keyed []node
	if Kind(n.tag&kindMask) == Object {
		keyed = n.children
	}
	width, end := int(n.tag>>widthShift), 0
	writeWord(b, len(n.children), width)
	for i := range keyed {
		end += len(keyed[i].key)
		writeWord(b, end, width)
	}
	for i := range n.children {
		end += n.children[i].size
		writeWord(b, end, width)
	}
	for i := range keyed {
		b.WriteString(keyed[i].key)
	}
	for i := range n.children {
		n.children[i].write(b)
	}
}

func writeWord(b *strings.Builder, n, width int) {
	for i := range width {
		b.WriteByte(byte(n >> (8 * i)))
	}
}

// list returns v's members, with room for one more.
func (v Value) list() []Member {
	members := make([]Member, 0, v.Len()+1)
	for key, value := range v.Members() {
		members = append(members, Member{key, value})
	}
	return members
}
