// Package jsonb holds JSON documents in a binary form that is searched without
// parsing, and reads JSON text in place for the type json. It is memdb's own,
// not a supported API.
//
// A value is a tag byte and a body. It does not hold its own length, which its
// container knows, so every member of a document is itself a document: taking
// one out is slicing a string.
//
//	null, false, true   tag
//	string              tag, UTF-8
//	number              tag, the digits as numeric prints them
//	array               tag, count, end of each element, elements
//	object              tag, count, end of each key, end of each value, keys, values
//
// The count and the ends are little-endian, and 1, 2 or 4 bytes wide as the tag's
// high bits say. Ends count from the first member. Keys are distinct and sorted
// by length and then by bytes, as PostgreSQL shows them. This form is stored in
// logs and checkpoints, so it must stay readable.
package jsonb

import (
	"cmp"
	"iter"
	"strings"

	"github.com/memdb/memdb/sql/decimal"
)

// A Value is a document in binary form.
type Value string

// A Kind is what a value is. The kinds are in the order that they sort in.
type Kind uint8

// The kinds. Stored documents hold these numbers.
const (
	Null Kind = iota
	String
	Number
	False
	True
	Array
	Object
)

const (
	kindMask   = 0x0F
	widthShift = 4
)

// Values that need no building.
const (
	Missing   Value = "" // what a failed lookup returns; it has no kind
	NullValue Value = Value(rune(Null))
)

// String returns the name that jsonb_typeof gives.
func (k Kind) String() string {
	return [...]string{"null", "string", "number", "boolean", "boolean", "array", "object"}[k]
}

// IsScalar reports whether k is neither an array nor an object.
func (k Kind) IsScalar() bool { return k < Array }

// Kind returns what v is.
func (v Value) Kind() Kind { return Kind(v[0] & kindMask) }

// Text returns a string's contents, or a number's digits.
func (v Value) Text() string { return string(v[1:]) }

// Number returns a number's value.
func (v Value) Number() decimal.Decimal {
	d, _ := decimal.Parse(v.Text()) // it was printed from a Decimal
	return d
}

// A container is the decoded header of an array or an object.
type container struct {
	ends, data string
	width      int
	count      int
	keys       int // entries that come before the values: count, or 0 in an array
}

func (v Value) open() container {
	c := container{width: int(v[0] >> widthShift)}
	c.count = readWord(string(v[1:]), c.width)
	if v.Kind() == Object {
		c.keys = c.count
	}
	header := 1 + c.width*(1+c.keys+c.count)
	c.ends, c.data = string(v[1+c.width:header]), string(v[header:])
	return c
}

func readWord(s string, width int) int {
	switch width {
	case 1:
		return int(s[0])
	case 2:
		return int(s[0]) | int(s[1])<<8
	}
	return int(s[0]) | int(s[1])<<8 | int(s[2])<<16 | int(s[3])<<24
}

func (c *container) entry(i int) string {
	start := 0
	if i > 0 {
		start = readWord(c.ends[(i-1)*c.width:], c.width)
	}
	return c.data[start:readWord(c.ends[i*c.width:], c.width)]
}

func (c *container) key(i int) string {
	if c.keys == 0 {
		return ""
	}
	return c.entry(i)
}

func (c *container) value(i int) Value { return Value(c.entry(c.keys + i)) }

// Len returns how many members v has. A scalar has none.
func (v Value) Len() int {
	if v.Kind().IsScalar() {
		return 0
	}
	return readWord(string(v[1:]), int(v[0]>>widthShift))
}

// Members visits an object's keys and values, or an array's elements with empty keys.
func (v Value) Members() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		if v.Kind().IsScalar() {
			return
		}
		c := v.open()
		for i := range c.count {
			if !yield(c.key(i), c.value(i)) {
				return
			}
		}
	}
}

// Index returns an array's element, counting from the end if i is negative.
func (v Value) Index(i int) Value {
	if v.Kind() != Array {
		return Missing
	}
	c := v.open()
	if i < 0 {
		i += c.count
	}
	if i < 0 || i >= c.count {
		return Missing
	}
	return c.value(i)
}

// Field returns an object's value for a key.
func (v Value) Field(key string) Value {
	if v.Kind() != Object {
		return Missing
	}
	c := v.open()
	for lo, hi := 0, c.count; lo < hi; {
		mid := (lo + hi) / 2
		switch order := compareKeys(c.entry(mid), key); {
		case order == 0:
			return c.value(mid)
		case order < 0:
			lo = mid + 1
		default:
			hi = mid
		}
	}
	return Missing
}

func compareKeys(a, b string) int {
	if len(a) != len(b) {
		return cmp.Compare(len(a), len(b))
	}
	return strings.Compare(a, b)
}

// Step follows one element of a path: a key, or an index written as text.
func (v Value) Step(step string) Value {
	if v.Kind() != Array {
		return v.Field(step)
	}
	if i, ok := parseIndex(step); ok {
		return v.Index(i)
	}
	return Missing
}
