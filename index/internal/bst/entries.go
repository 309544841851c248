package bst

import (
	"fmt"
	"unsafe"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
)

// An Entry is one key and its value. The key's head is inline, so a comparison
// seldom follows a pointer.
type Entry[V any] struct {
	head  keys.Head
	tail  string
	Value V
}

// NewEntry returns an entry with a copy of key.
func NewEntry[V any](key []byte, value V) Entry[V] {
	return Entry[V]{keys.HeadOf(key, 0), string(keys.TailOf(key, 0)), value}
}

// A Probe is a key made ready for comparing with entries.
type Probe struct {
	head keys.Head
	tail []byte
}

// NewProbe returns a probe that shares key's memory.
func NewProbe(key []byte) Probe { return Probe{keys.HeadOf(key, 0), keys.TailOf(key, 0)} }

// Side returns the side of e that q lies on. If the two are equal, that is Left.
func (e *Entry[V]) Side(q Probe) (side int, equal bool) {
	if e.head != q.head {
		return e.head.Below(q.head), false
	}
	if e.tail < string(q.tail) {
		return Right, false
	}
	return Left, e.tail == string(q.tail)
}

func (e *Entry[V]) less(q Probe) bool {
	side, _ := e.Side(q)
	return side == Right
}

func (e *Entry[V]) appendKey(dst []byte) []byte { return append(e.head.Append(dst), e.tail...) }

// Entries is a tree with one entry to a node. It has the parts of [Sequential]
// that do not depend on how the tree is balanced.
type Entries[V comparable] struct{ Root *Node[Entry[V]] }

// Get returns the value stored under key.
func (t *Entries[V]) Get(key []byte) (value V, found bool) {
	q := NewProbe(key)
	for n := t.Root; n != nil; {
		side, equal := n.Item.Side(q)
		if equal {
			return n.Item.Value, true
		}
		n = n.Child[side]
	}
	return value, false
}

// Copy is that of [Sequential].
func (t *Entries[V]) Copy(b *keys.Batch[V], lo, hi []byte, from, limit int) {
	low, high := NewProbe(lo), NewProbe(hi)
	outside := [2]func(*Entry[V]) bool{
		Left:  func(e *Entry[V]) bool { return e.less(low) },
		Right: func(e *Entry[V]) bool { return hi != nil && !e.less(high) },
	}
	key := make([]byte, 0, 64)
	t.Root.Walk(from, outside[from], func(e *Entry[V]) bool {
		if outside[1-from](e) {
			return false
		}
		key = e.appendKey(key[:0])
		b.Add(key, e.Value)
		return b.Len() < limit
	})
}

// Build is that of [Sequential]. It gives the tree AVL balance.
func (t *Entries[V]) Build(sorted *keys.Batch[V]) {
	entries := make([]Entry[V], 0, sorted.Len())
	sorted.Forward(func(key []byte, value V) bool {
		entries = append(entries, NewEntry(key, value))
		return true
	})
	t.Root = Build(entries)
}

// CheckOrder verifies that the keys are strictly ascending.
func (t *Entries[V]) CheckOrder() (err error) {
	var previous *Entry[V]
	var key []byte
	t.Root.Walk(Left, nil, func(e *Entry[V]) bool {
		if key = e.appendKey(key[:0]); previous != nil && !previous.less(NewProbe(key)) {
			err = fmt.Errorf("key %q is out of order", key)
		}
		previous = e
		return err == nil
	})
	return err
}

// Measure is that of [Sequential].
func (t *Entries[V]) Measure(stats *core.Stats) {
	t.Root.Walk(Left, nil, func(e *Entry[V]) bool {
		stats.Entries++
		stats.Bytes += int64(unsafe.Sizeof(*t.Root)) + int64(len(e.tail))
		return true
	})
	stats.Nodes, stats.Height, stats.Fill = stats.Entries, t.Root.Depth(), float64(min(stats.Entries, 1))
}
