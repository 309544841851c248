package o2

import (
	"iter"
	"math/bits"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
)

// install makes the tree that build returns the contents of an empty t.
func (t *tree[V]) install(build func() (*node[V], error)) error {
	t.settleAndHold()
	defer t.problems.working.Unlock()
	if l := t.root().leaf; l == nil || l.len() > 0 {
		return core.ErrNotEmpty
	}
	root, err := build()
	if err == nil {
		t.header.children[left].Store(root)
	}
	return err
}

// Load is the thesis's recovery after a crash: it fills the leaves, and then
// derives the routers from the first key of each.
func (t *tree[V]) Load(sorted iter.Seq2[[]byte, V]) error {
	return t.install(func() (*node[V], error) {
		leaves, err := t.fillLeaves(sorted)
		if err != nil {
			return nil, err
		}
		return route(leaves, bits.Len(uint(len(leaves)))-1), nil
	})
}

// fillLeaves returns at least one leaf. It leaves an eighth of each for later inserts.
func (t *tree[V]) fillLeaves(sorted iter.Seq2[[]byte, V]) ([]*leaf[V], error) {
	l := newLeaf[V](newBound(nil), infinity)
	leaves := []*leaf[V]{l}
	for key, value := range sorted {
		if !l.precedes(key) {
			return nil, core.ErrUnsorted
		}
		if l.len() == t.fanout-t.fanout/8 {
			l.high = newBound(key)
			next := newLeaf[V](l.high, infinity)
			next.reserve(t.fanout)
			link(l, next)
			l, leaves = next, append(leaves, next)
		}
		l.insert(l.len(), key, value)
	}
	previous := l.links[left].Load()
	switch {
	case previous == nil || l.len() >= t.least():
	case previous.len()+l.len() > t.fanout:
		evenOut(previous, l)
	default:
		previous.take(previous.len(), l, 0, l.len())
		previous.high, leaves = infinity, leaves[:len(leaves)-1]
		link(previous, nil)
	}
	return leaves, nil
}

// precedes reports whether all keys of l are less than key.
func (l *leaf[V]) precedes(key []byte) bool {
	return l.len() == 0 || l.keys.Compare(l.len()-1, key) < 0
}

// reserve gives an empty leaf room for n entries.
func (l *leaf[V]) reserve(n int) { l.keys, l.values = keys.Make(n), make([]V, 0, n) }

// route builds routers over leaves by halving. That fills so many levels of
// black ones, and part of one more, whose routers are red.
func route[V comparable](leaves []*leaf[V], levels int) *node[V] {
	if len(leaves) == 1 {
		return &leaves[0].node
	}
	mid := len(leaves) / 2
	return newRouter(leaves[mid].low, min(levels, black), route(leaves[:mid], levels-1), route(leaves[mid:], levels-1))
}
