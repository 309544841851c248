package blink

import (
	"encoding/binary"
	"slices"
)

// tails holds what the heads of a leaf's slots leave out, or is nil if that is
// nothing. It begins with a table of offsets, one more than there are slots, and
// tail i lies between offsets i and i+1. Like the slots it is written once.
type tails []byte

const offsetSize = 8

// newTails returns room for size bytes of tails, or as many more as the allocator has to spare.
func newTails(slots, size int) tails {
	table := offsetSize * (slots + 1)
	t := slices.Grow(tails(nil), table+size)
	t = t[:cap(t)]
	binary.LittleEndian.PutUint64(t, uint64(table))
	return t
}

func (t tails) offset(i int) uint64 { return binary.LittleEndian.Uint64(t[offsetSize*i:]) }

func (t tails) at(i int) []byte {
	if t == nil {
		return nil
	}
	return t[t.offset(i):t.offset(i+1)]
}

// put stores the tail of the next slot, and reports whether there was room.
func (t tails) put(i int, tail []byte) bool {
	if t == nil {
		return len(tail) == 0
	}
	start := t.offset(i)
	if copy(t[start:], tail) < len(tail) {
		return false
	}
	binary.LittleEndian.PutUint64(t[offsetSize*(i+1):], start+uint64(len(tail)))
	return true
}
