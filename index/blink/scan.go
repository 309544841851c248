package blink

import (
	"encoding/binary"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/memdb/memdb/index/internal/keys"
)

// A cursor is the scratch memory for reading leaves in order.
type cursor struct {
	key   []byte
	order [maxFanout]uint16
}

var cursors = sync.Pool{New: func() any { return new(cursor) }}

func newCursor() *cursor { return cursors.Get().(*cursor) }

func (c *cursor) close() { cursors.Put(c) }

type direction int

const (
	forward  direction = 1
	backward direction = -1
)

// Ascend reads each leaf as it was on arrival, and goes on at that leaf's high
// key. So it covers the range without gap or overlap, whatever happens meanwhile.
func (t *slottedTree[V]) Ascend(lo, hi []byte, yield func([]byte, V) bool) {
	c := newCursor()
	defer c.close()
	for n := (*node[V])(nil); hi == nil || string(lo) < string(hi); lo = n.low {
		var l *leaf[V]
		n, l = t.find(n, target{key: lo})
		if !l.yield(c, n.low, l.within(c, n.low, lo, hi), forward, yield) || l.right == nil {
			return
		}
		n = l.right
	}
}

// Descend is like Ascend, and goes on below each leaf's low key.
func (t *slottedTree[V]) Descend(lo, hi []byte, yield func([]byte, V) bool) {
	c := newCursor()
	defer c.close()
	for hi == nil || string(lo) < string(hi) {
		n, l := t.find(nil, target{hi, true})
		if !l.yield(c, n.low, l.within(c, n.low, lo, hi), backward, yield) {
			return
		}
		hi = n.low
	}
}

// within returns the numbers of the slots with lo <= key < hi, in key order. That
// range must overlap the leaf's, which starts at low.
func (l *leaf[V]) within(c *cursor, low, lo, hi []byte) []uint16 {
	e := l.published()
	from, to := 0, e.used
	if string(lo) > string(low) {
		from, _ = l.search(lo, e)
	}
	if hi != nil && (l.right == nil || string(hi) < string(l.right.low)) {
		to, _ = l.search(hi, e)
	}
	if from == to {
		return nil
	}
	return l.order(e, &c.order)[from:to]
}

// yield passes on the entries in the given slots, except those that are deleted,
// and reports whether visit wants more.
func (l *leaf[V]) yield(c *cursor, low []byte, order []uint16, d direction, visit func([]byte, V) bool) bool {
	c.key = slices.Grow(append(c.key[:0], low[:l.skip]...), 8)
	key, slots := c.key, l.slots(int(l.capacity))
	at := 0
	if d == backward {
		at = len(order) - 1
	}
	for ; uint(at) < uint(len(order)); at += int(d) {
		i := int(order[at])
		word := atomic.LoadUint64(&slots[i].word)
		if word&deleted != 0 {
			continue
		}
		h := keys.Head(word)
		binary.BigEndian.PutUint64(key[l.skip:l.skip+8], word)
		key = key[:l.skip+h.Len()]
		if h.HasTail() {
			key = append(key, l.tails.at(i)...)
			c.key = key
		}
		if !visit(key, slots[i].value) {
			return false
		}
	}
	return true
}
