package gbtree

import "github.com/memdb/memdb/index/internal/keys"

// Batches start small, so that a short scan copies little, and double up to a
// size that still keeps writers waiting only briefly.
const firstBatch, largestBatch = 16, 256

func (t *tree[V]) Ascend(lo, hi []byte, yield func([]byte, V) bool) {
	batch := t.batches.Get()
	defer t.batches.Put(batch)
	for size := firstBatch; ; size = min(2*size, largestBatch) {
		t.copyAscending(batch, size, lo, hi)
		if !batch.Forward(yield) || batch.Len() < size {
			return
		}
		batch.Bound = append(append(batch.Bound[:0], batch.Key(size-1)...), 0)
		lo = batch.Bound
		batch.Reset()
	}
}

func (t *tree[V]) Descend(lo, hi []byte, yield func([]byte, V) bool) {
	batch := t.batches.Get()
	defer t.batches.Put(batch)
	for size := firstBatch; ; size = min(2*size, largestBatch) {
		t.copyDescending(batch, size, lo, hi)
		if !batch.Forward(yield) || batch.Len() < size {
			return
		}
		batch.Bound = append(batch.Bound[:0], batch.Key(size-1)...)
		hi = batch.Bound
		batch.Reset()
	}
}

func (t *tree[V]) copyAscending(batch *keys.Batch[V], size int, lo, hi []byte) {
	t.readLock()
	defer t.mu.RUnlock()
	t.entries.AscendGreaterOrEqual(probe[V](lo), func(e entry[V]) bool {
		if hi != nil && e.key >= string(hi) {
			return false
		}
		batch.Add(e.bytes(), e.value)
		return batch.Len() < size
	})
}

func (t *tree[V]) copyDescending(batch *keys.Batch[V], size int, lo, hi []byte) {
	add := func(e entry[V]) bool {
		if e.key < string(lo) {
			return false
		}
		if hi == nil || e.key != string(hi) {
			batch.Add(e.bytes(), e.value)
		}
		return batch.Len() < size
	}
	t.readLock()
	defer t.mu.RUnlock()
	if hi == nil {
		t.entries.Descend(add)
	} else {
		t.entries.DescendLessOrEqual(probe[V](hi), add)
	}
}
