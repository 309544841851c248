package bplus

import (
	"bytes"

	"github.com/memdb/memdb/index/internal/keys"
)

// maxBatch bounds what a scan that stops early has copied in vain from a large leaf.
const maxBatch = 128

func (t *tree[V]) Ascend(lo, hi []byte, yield func(key []byte, value V) bool) {
	b := t.batches.Get()
	defer t.batches.Put(b)
	for b.Bound = append(b.Bound, lo...); hi == nil || bytes.Compare(b.Bound, hi) < 0; b.Reset() {
		if more := t.readFrom(b, hi); !b.Forward(yield) || !more {
			return
		}
	}
}

// readFrom copies entries from b.Bound onwards out of one leaf. If the tree goes
// on beyond them, it moves b.Bound to where the rest begins.
func (t *tree[V]) readFrom(b *keys.Batch[V], hi []byte) (more bool) {
	// The next bound is built behind the present one, in the same buffer.
	split := len(b.Bound)
	n := t.beginRead()
	for !n.isLeaf() {
		i := n.keys.Child(b.Bound[:split])
		if i < n.keys.Len() {
			b.Bound, more = n.keys.AppendKey(b.Bound[:split], i), true
		}
		n = t.readChild(n, i)
	}
	i, j := n.keys.Range(b.Bound[:split], hi)
	if j-i > maxBatch {
		j = i + maxBatch
		b.Bound, more = n.keys.AppendKey(b.Bound[:split], j), true
	}
	b.AddRange(&n.keys, n.values, i, j)
	t.endRead(n)
	b.Bound = append(b.Bound[:0], b.Bound[split:]...)
	return more
}

func (t *tree[V]) Descend(lo, hi []byte, yield func(key []byte, value V) bool) {
	b := t.batches.Get()
	defer t.batches.Put(b)
	b.Bound = append(b.Bound, hi...)
	for bounded := hi != nil; !bounded || bytes.Compare(lo, b.Bound) < 0; bounded = true {
		if more := t.readBelow(b, lo, bounded); !b.Backward(yield) || !more {
			return
		}
		b.Reset()
	}
}

// readBelow is readFrom for the entries below b.Bound, or for the last entries
// of the tree if the scan is not bounded yet.
func (t *tree[V]) readBelow(b *keys.Batch[V], lo []byte, bounded bool) (more bool) {
	split := len(b.Bound)
	below := func(n *node[V]) int {
		if !bounded {
			return n.keys.Len()
		}
		i, _ := n.keys.Search(b.Bound[:split])
		return i
	}
	n := t.beginRead()
	for !n.isLeaf() {
		i := below(n)
		if i > 0 {
			b.Bound, more = n.keys.AppendKey(b.Bound[:split], i-1), true
		}
		n = t.readChild(n, i)
	}
	i, _ := n.keys.Search(lo)
	j := max(i, below(n))
	if j-i > maxBatch {
		i = j - maxBatch
		b.Bound, more = n.keys.AppendKey(b.Bound[:split], i), true
	}
	b.AddRange(&n.keys, n.values, i, j)
	t.endRead(n)
	b.Bound = append(b.Bound[:0], b.Bound[split:]...)
	return more
}
