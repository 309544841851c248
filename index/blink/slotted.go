package blink

import (
	"iter"

	"github.com/memdb/memdb/index/internal/keys"
)

// A slottedTree has a [leaf] in each bottom node. It serves the optimistic locking.
type slottedTree[V comparable] struct{ tree[V] }

// find returns the bottom node that covers the target, and its leaf, without a
// latch. It starts from n unless that is nil.
func (t *slottedTree[V]) find(n *node[V], to target) (*node[V], *leaf[V]) {
	var next *node[V]
	for {
		if n == nil {
			n, next = t.descend(to, 0, nil)
		}
		switch l := n.leaf.Load(); {
		case l == nil:
			t.counters.Restarts.Add(1)
			n = nil
		case l.right != next && t.hops(to, l.right):
			n = l.right
		default:
			return n, l
		}
	}
}

// Get may read a leaf that has just been replaced. Such a leaf keeps the state
// that it had at that moment, which came after Get began.
func (t *slottedTree[V]) Get(key []byte) (value V, found bool) {
	_, l := t.find(nil, target{key: key})
	if s := l.get(key); s != nil {
		return s.value, true
	}
	return value, false
}

func (t *slottedTree[V]) Insert(key []byte, value V) (existing V, inserted bool) {
	n := t.lockCovering(key, 0, nil)
	l := n.leaf.Load()
	e := l.published()
	rank, s := l.search(key, e)
	switch {
	case s != nil:
		n.unlock()
		return s.value, false
	case l.add(key, value, rank, e):
		n.unlock()
	default:
		t.finish(n, t.replace(n, key, value, rank), nil)
	}
	return existing, true
}

func (t *slottedTree[V]) Delete(key []byte) bool { return t.remove(key, nil) }

func (t *slottedTree[V]) CompareAndDelete(key []byte, value V) bool { return t.remove(key, &value) }

// remove deletes key if it holds *only, or whatever it holds if only is nil.
func (t *slottedTree[V]) remove(key []byte, only *V) bool {
	n := t.lockCovering(key, 0, nil)
	l := n.leaf.Load()
	s := l.get(key)
	if s == nil || only != nil && s.value != *only {
		n.unlock()
		return false
	}
	l.remove(s)
	t.finishDelete(n, key)
	return true
}

func (t *slottedTree[V]) Load(sorted iter.Seq2[[]byte, V]) error { return t.load(sorted, t.fillLeaf) }

// replace gives a latched node a new leaf, because the old one has no room for an
// entry of the given rank. If the new leaf would soon be full again it half-splits
// the node instead, and returns the new neighbour.
func (t *slottedTree[V]) replace(n *node[V], key []byte, value V, rank int) *node[V] {
	entries := t.batches.Get()
	defer t.batches.Put(entries)
	c := newCursor()
	defer c.close()
	add := func(key []byte, value V) bool { entries.Add(key, value); return true }

	l := n.leaf.Load()
	e := l.published()
	order := l.order(e, &c.order)
	l.yield(c, n.low, order[:rank], forward, add)
	position := entries.Len()
	entries.Add(key, value)
	l.yield(c, n.low, order[rank:], forward, add)

	size := entries.Len()
	if e.used < t.fanout || size <= t.fanout-t.fanout/8 {
		t.fillLeaf(n, l.right, entries)
		return nil
	}
	cut := cutAt(size, position, l.right == nil)
	neighbour := newNode[V](keys.Separator(entries.Key(cut-1), entries.Key(cut)), 0)
	neighbour.leaf.Store(buildLeaf(neighbour, l.right, entries, cut, size, t.fanout))
	n.leaf.Store(buildLeaf(n, neighbour, entries, 0, cut, t.fanout))
	return neighbour
}

// joinLeaves gives left a leaf with the entries of both nodes, which are latched.
func (t *tree[V]) joinLeaves(left, right *node[V]) {
	entries := t.batches.Get()
	defer t.batches.Put(entries)
	c := newCursor()
	defer c.close()
	for _, n := range [...]*node[V]{left, right} {
		l := n.leaf.Load()
		l.yield(c, n.low, l.order(l.published(), &c.order), forward, func(key []byte, value V) bool {
			entries.Add(key, value)
			return true
		})
	}
	t.fillLeaf(left, right.leaf.Load().right, entries)
}

// fillLeaf gives n a leaf of the entries. A tree's only leaf starts small, so that a small index is.
func (t *tree[V]) fillLeaf(n, right *node[V], entries *keys.Batch[V]) {
	capacity := t.fanout
	if right == nil && len(n.low) == 0 {
		capacity = min(capacity, max(4, 3*entries.Len()))
	}
	n.leaf.Store(buildLeaf(n, right, entries, 0, entries.Len(), capacity))
}

// buildLeaf returns a leaf for n of the entries from i up to j.
func buildLeaf[V comparable](n, right *node[V], entries *keys.Batch[V], i, j, capacity int) *leaf[V] {
	l := newLeaf[V](capacity)
	l.right, l.skip, l.live = right, keys.CommonPrefix(n.low, right.bound()), uint16(j-i)
	slots, tailBytes := l.slots(j-i), 0
	for at := range slots {
		key := entries.Key(i + at)
		slots[at] = slot[V]{uint64(keys.HeadOf(key, l.skip)), entries.Value(i + at)}
		tailBytes += len(keys.TailOf(key, l.skip))
	}
	if tailBytes > 0 {
		// Free slots get tails of the average size, within a limit in case that is huge.
		l.tails = newTails(capacity, min(tailBytes*capacity/len(slots), 2*tailBytes+16*capacity))
		for at := range slots {
			l.tails.put(at, keys.TailOf(entries.Key(i+at), l.skip))
		}
	}
	l.publish(extent{len(slots), len(slots)})
	return l
}
