package blist

import (
	"iter"

	"github.com/memdb/memdb/index/internal/core"
)

func (t *tree[V]) Load(sorted iter.Seq2[[]byte, V]) error {
	empty := true
	t.Ascend(nil, nil, func([]byte, V) bool { empty = false; return false })
	if !empty {
		return core.ErrNotEmpty
	}
	b := &builder[V]{fanout: t.fanout}
	for key, value := range sorted {
		if n := b.pending.len(); n > 0 && string(key) <= string(b.pending.key(n-1)) {
			return core.ErrUnsorted
		}
		b.add(key, payload[V]{value: value})
	}
	if b.pending.len() > 0 {
		t.root.Store(b.finish())
	}
	return nil
}

// A builder makes the nodes of one level from left to right.
type builder[V comparable] struct {
	fanout, level int
	pending       run[V]   // the entries of the next node
	low           string   // its low key
	node          *node[V] // the next node, if the one before already links to it
	above         *builder[V]
}

// add appends an entry. It leaves an eighth of each node for later inserts.
func (b *builder[V]) add(key []byte, with payload[V]) {
	if b.pending.len() == b.fanout-max(1, b.fanout/8) {
		if b.above == nil {
			b.above = &builder[V]{fanout: b.fanout, level: b.level + 1}
		}
		b.emit(string(key), &node[V]{level: b.level})
	}
	b.pending.add(key, with)
}

// emit completes the next node, and hands it to the level above, if any.
func (b *builder[V]) emit(high string, right *node[V]) *node[V] {
	n := b.node
	if n == nil {
		n = &node[V]{level: b.level}
	}
	n.view.Store(newView(b.level, span[V]{b.low, high, right}, &b.pending, b.fanout))
	n.addCount(b.pending.len())
	if b.above != nil {
		b.above.add([]byte(b.low), payload[V]{child: n})
	}
	b.pending.reset()
	b.low, b.node = high, right
	return n
}

// finish completes the right edge, and returns the root.
func (b *builder[V]) finish() *node[V] {
	n := b.emit("", nil)
	if b.above == nil {
		return n
	}
	return b.above.finish()
}
