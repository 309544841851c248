package bst

import (
	"iter"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
	"github.com/memdb/memdb/index/internal/latch"
)

// A Sequential is a tree that knows nothing of concurrency. Only Insert, Delete
// and Build may change it.
type Sequential[V comparable] interface {
	Get(key []byte) (value V, found bool)
	Insert(key []byte, value V) (existing V, inserted bool)
	Delete(key []byte) bool
	// Copy adds to b the entries with lo <= key < hi, starting from the given
	// side, until b holds limit. A nil hi means no upper bound.
	Copy(b *keys.Batch[V], lo, hi []byte, from, limit int)
	// Build replaces the contents with entries that are strictly ascending.
	Build(sorted *keys.Batch[V])
	Check() error
	// Measure fills in the fields that describe the tree's shape.
	Measure(stats *core.Stats)
}

// How many entries a scan copies under the latch: few at first, since many scans
// stop early, and never so many that writers wait long.
const (
	firstBatch = 8
	lastBatch  = 256
)

// locked puts a tree under one latch, shared by readers.
type locked[V comparable] struct {
	tree     Sequential[V]
	counters *core.Counters
	batches  keys.Pool[V]
	latch    latch.Latch
}

// Lock returns an index of tree, which counts its own events in counters.
func Lock[V comparable](tree Sequential[V], counters *core.Counters) core.Tree[V] {
	return &locked[V]{tree: tree, counters: counters}
}

func (t *locked[V]) Get(key []byte) (V, bool) {
	t.latch.Lock(latch.S, t.counters)
	defer t.latch.Unlock(latch.S)
	return t.tree.Get(key)
}

func (t *locked[V]) Insert(key []byte, value V) (V, bool) {
	t.latch.Lock(latch.X, t.counters)
	defer t.latch.Unlock(latch.X)
	return t.tree.Insert(key, value)
}

func (t *locked[V]) Delete(key []byte) bool {
	t.latch.Lock(latch.X, t.counters)
	defer t.latch.Unlock(latch.X)
	return t.tree.Delete(key)
}

func (t *locked[V]) CompareAndDelete(key []byte, value V) bool {
	t.latch.Lock(latch.X, t.counters)
	defer t.latch.Unlock(latch.X)
	held, found := t.tree.Get(key)
	return found && held == value && t.tree.Delete(key)
}

func (t *locked[V]) Ascend(lo, hi []byte, yield func(key []byte, value V) bool) {
	t.scan(lo, hi, Left, yield)
}

func (t *locked[V]) Descend(lo, hi []byte, yield func(key []byte, value V) bool) {
	t.scan(lo, hi, Right, yield)
}

func (t *locked[V]) scan(lo, hi []byte, from int, yield func(key []byte, value V) bool) {
	b := t.batches.Get()
	defer t.batches.Put(b)
	for limit := firstBatch; ; limit = min(2*limit, lastBatch) {
		t.latch.Lock(latch.S, t.counters)
		t.tree.Copy(b, lo, hi, from, limit)
		t.latch.Unlock(latch.S)
		if !b.Forward(yield) || b.Len() < limit {
			return
		}
		b.Bound = append(b.Bound[:0], b.Key(limit-1)...)
		if from == Left {
			b.Bound = append(b.Bound, 0)
			lo = b.Bound
		} else {
			hi = b.Bound
		}
		b.Reset()
	}
}

func (t *locked[V]) Load(sorted iter.Seq2[[]byte, V]) error {
	var all keys.Batch[V]
	if t.tree.Copy(&all, nil, nil, Left, 1); all.Len() > 0 {
		return core.ErrNotEmpty
	}
	for key, value := range sorted {
		if n := all.Len(); n > 0 && string(key) <= string(all.Key(n-1)) {
			return core.ErrUnsorted
		}
		all.Add(key, value)
	}
	t.tree.Build(&all)
	return nil
}

func (t *locked[V]) Check() error {
	t.latch.Lock(latch.S, t.counters)
	defer t.latch.Unlock(latch.S)
	return t.tree.Check()
}

func (t *locked[V]) Stats() core.Stats {
	t.latch.Lock(latch.S, t.counters)
	defer t.latch.Unlock(latch.S)
	stats := t.counters.Stats()
	t.tree.Measure(&stats)
	return stats
}

func (t *locked[V]) Close() {}
