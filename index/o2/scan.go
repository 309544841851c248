package o2

import "github.com/memdb/memdb/index/internal/keys"

// firstBatch is how many entries a scan copies at first, since many stop early.
// Each later batch may be twice as long, up to a whole leaf.
const firstBatch = 16

// resume holds the leaf that covers q for reading. That is hint, if it still does.
func (t *tree[V]) resume(hint *leaf[V], q *probe) *leaf[V] {
	if hint != nil {
		t.beginRead(hint)
		if hint.covers(q) {
			return hint
		}
		t.endRead(hint)
	}
	return t.read(q)
}

func (t *tree[V]) Ascend(lo, hi []byte, yield func(key []byte, value V) bool) {
	b := t.batches.Get()
	defer t.batches.Put(b)
	b.Bound = append(b.Bound, lo...)
	var next *leaf[V]
	for limit := firstBatch; ; limit = min(2*limit, t.fanout) {
		q := at(b.Bound)
		l := t.resume(next, &q)
		next = l.copyForward(b, hi, limit)
		t.endRead(l)
		if !b.Forward(yield) || next == nil {
			return
		}
		b.Reset()
	}
}

// copyForward copies up to limit entries from b.Bound on, and moves b.Bound past
// them. It returns the leaf to go on with, or nil at the end of the range.
func (l *leaf[V]) copyForward(b *keys.Batch[V], hi []byte, limit int) *leaf[V] {
	i, j := l.keys.Range(b.Bound, hi)
	b.AddRange(&l.keys, l.values, i, min(j, i+limit))
	switch {
	case i+limit < j:
		b.Bound = l.keys.AppendKey(b.Bound[:0], i+limit)
		return l
	case l.high == infinity || hi != nil && l.high.key >= string(hi):
		return nil
	}
	b.Bound = append(b.Bound[:0], l.high.key...)
	return l.links[right].Load()
}

func (t *tree[V]) Descend(lo, hi []byte, yield func(key []byte, value V) bool) {
	q := farRight
	if hi != nil {
		if string(hi) <= string(lo) {
			return
		}
		q = justLeftOf(hi)
	}
	b := t.batches.Get()
	defer t.batches.Put(b)
	var next *leaf[V]
	for limit := firstBatch; ; limit = min(2*limit, t.fanout) {
		l := t.resume(next, &q)
		next = l.copyBackward(b, lo, q.key, limit)
		t.endRead(l)
		if !b.Backward(yield) || next == nil {
			return
		}
		b.Reset()
		q = justLeftOf(b.Bound)
	}
}

// copyBackward copies the last limit entries of a range, and sets b.Bound to the
// end of what is left of it. It returns the leaf to go on with, or nil.
func (l *leaf[V]) copyBackward(b *keys.Batch[V], lo, hi []byte, limit int) *leaf[V] {
	i, j := l.keys.Range(lo, hi)
	b.AddRange(&l.keys, l.values, max(i, j-limit), j)
	switch {
	case i < j-limit:
		b.Bound = l.keys.AppendKey(b.Bound[:0], j-limit)
		return l
	case l.low.key <= string(lo):
		return nil
	}
	b.Bound = append(b.Bound[:0], l.low.key...)
	return l.links[left].Load()
}
