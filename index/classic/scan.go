package classic

import (
	"bytes"

	"github.com/memdb/memdb/index/internal/keys"
)

// A scan descends from the root for each leaf. It copies the leaf's entries and
// the nearest inner entry beyond them, its fence, and resumes past that fence.
//
// Under lock_free the fence may be deleted while the scan is below it, and the
// subtree's range may then grow past it. So the scan keeps the nearest fence it
// has seen, not the deepest, and leaves entries beyond that to the next descent.
type fence[V comparable] struct {
	key   []byte // behind the scan's position, in the spare room of its batch's Bound
	value V
	set   bool
}

// moveTo makes entry i of n the fence.
func (f *fence[V]) moveTo(b *keys.Batch[V], n *node[V], i int) {
	position := len(b.Bound)
	both := n.keys.AppendKey(b.Bound, i)
	b.Bound, f.key, f.value, f.set = both[:position], both[position:], n.values[i], true
}

func (t *tree[V]) Ascend(lo, hi []byte, yield func(key []byte, value V) bool) {
	b := t.batches.Get()
	defer t.batches.Put(b)
	for b.Bound = append(b.Bound, lo...); ; b.Reset() {
		f := t.readFrom(b, hi)
		if !b.Forward(yield) || !f.set || !yield(f.key, f.value) {
			return
		}
		b.Bound = append(append(b.Bound[:0], f.key...), 0)
	}
}

// readFrom copies one leaf's entries from b.Bound up to hi, and returns the
// entry that follows them if that is below hi too.
func (t *tree[V]) readFrom(b *keys.Batch[V], hi []byte) (f fence[V]) {
	n := t.beginRead()
	for !n.isLeaf() {
		i, _ := n.keys.Search(b.Bound)
		if i < n.len() && (hi == nil || n.keys.Compare(i, hi) < 0) {
			f.moveTo(b, n, i)
			hi = f.key
		}
		n = t.readChild(n, i)
	}
	i, j := n.keys.Range(b.Bound, hi)
	b.AddRange(&n.keys, n.values, i, j)
	t.endRead(n)
	return f
}

func (t *tree[V]) Descend(lo, hi []byte, yield func(key []byte, value V) bool) {
	b := t.batches.Get()
	defer t.batches.Put(b)
	b.Bound = append(b.Bound, hi...)
	for bounded := hi != nil; !bounded || bytes.Compare(lo, b.Bound) < 0; bounded = true {
		f := t.readBelow(b, lo, bounded)
		if !b.Backward(yield) || !f.set || !yield(f.key, f.value) {
			return
		}
		b.Bound = append(b.Bound[:0], f.key...)
		b.Reset()
	}
}

// readBelow is readFrom for the entries from lo up to b.Bound, or to the end of
// the tree if the scan is not bounded yet. Its fence comes before them.
func (t *tree[V]) readBelow(b *keys.Batch[V], lo []byte, bounded bool) (f fence[V]) {
	for n := t.beginRead(); ; {
		j := n.len()
		if bounded {
			j, _ = n.keys.Search(b.Bound)
		}
		if n.isLeaf() {
			i, found := n.keys.Search(lo)
			if found && f.set {
				i++
			}
			b.AddRange(&n.keys, n.values, min(i, j), j)
			t.endRead(n)
			return f
		}
		if j > 0 && n.keys.Compare(j-1, lo) >= 0 {
			f.moveTo(b, n, j-1)
			lo = f.key
		}
		n = t.readChild(n, j)
	}
}
