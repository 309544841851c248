package jsonb

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// The limits of a document.
const (
	// MaxDepth bounds how deeply containers nest, and with that every recursion over a value.
	MaxDepth = 10000
	// MaxSize bounds the bytes of a container.
	MaxSize = 1<<28 - 1
)

var (
	errTooDeep  = pgerr.New(pgerr.StatementTooComplex, "stack depth limit exceeded").WithDetail("JSON values may be nested %d deep.", MaxDepth)
	errTooLarge = pgerr.New(pgerr.ProgramLimitExceeded, "total size of jsonb elements exceeds the maximum of %d bytes", MaxSize)
)

// A Member is one key of an object and its value, or one element of an array.
type Member struct {
	Key   string
	Value Value
}

// NewString makes a string.
func NewString(s string) Value { return Value(rune(String)) + Value(s) }

// NewArray makes an array of the members' values.
func NewArray(members []Member) (Value, error) { return build(Array, members) }

// NewObject makes an object, in which the last value given for a key wins. It reorders members.
func NewObject(members []Member) (Value, error) { return build(Object, distinct(members)) }

func distinct(members []Member) []Member {
	slices.SortStableFunc(members, func(a, b Member) int { return compareKeys(a.Key, b.Key) })
	kept := members[:0]
	for i, m := range members {
		if i+1 == len(members) || members[i+1].Key != m.Key {
			kept = append(kept, m)
		}
	}
	return kept
}

// build takes an object's members sorted and distinct.
func build(kind Kind, members []Member) (Value, error) {
	for _, m := range members {
		if !m.Value.within(MaxDepth - 1) {
			return Missing, errTooDeep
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

func encode(kind Kind, members []Member) (Value, error) {
	size, entries := 0, len(members)
	for _, m := range members {
		size += len(m.Value)
	}
	var keyed []Member
	if kind == Object {
		keyed = members
	}
	for _, m := range keyed {
		size, entries = size+len(m.Key), entries+1
	}
	if size > MaxSize {
		return Missing, errTooLarge
	}
	width := 1
	for size>>(8*width) > 0 {
		width *= 2
	}
	var b strings.Builder
	b.Grow(1 + width*(1+entries) + size)
	b.WriteByte(byte(kind) | byte(width)<<widthShift)
	writeWord(&b, len(members), width)
	end := 0
	for _, m := range keyed {
		end += len(m.Key)
		writeWord(&b, end, width)
	}
	for _, m := range members {
		end += len(m.Value)
		writeWord(&b, end, width)
	}
	for _, m := range keyed {
		b.WriteString(m.Key)
	}
	for _, m := range members {
		b.WriteString(string(m.Value))
	}
	return Value(b.String()), nil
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
