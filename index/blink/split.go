package blink

import (
	"slices"

	"github.com/memdb/memdb/index/internal/keys"
)

// cutAt returns how many of a node's size items stay in it when it splits because
// of a new item at position i.
func cutAt(size, i int, rightEdge bool) int {
	if rightEdge {
		return max((size+1)/2, i)
	}
	return (size + 1) / 2
}

// store publishes the edited page of a latched node, which has a new item at
// position i. If that is one too many it half-splits the node, and returns the new neighbour.
func (t *tree[V]) store(n *node[V], p *page[V], i int) *node[V] {
	size := p.size()
	if size <= t.fanout {
		n.page.Store(p)
		return nil
	}
	cut := cutAt(size, i, p.right == nil)
	low := p.keys.Key(cut - 1)
	if n.level == 0 {
		low = keys.Separator(low, p.keys.Key(cut))
	}
	neighbour := newNode[V](low, n.level)
	neighbour.page.Store(p.slice(cut, size, t.room(), p.right))
	n.page.Store(p.slice(0, cut, t.room(), neighbour))
	return neighbour
}

// finish unlatches a node that was written to. If the write split off a
// neighbour, it links that from above, splitting further as far as it must.
func (t *tree[V]) finish(n, neighbour *node[V], stack *path[V]) {
	for neighbour != nil {
		t.counters.Splits.Add(1)
		if !t.couplesWrite {
			n.unlock()
		}
		t.hook.At(atHalfSplit)
		parent := t.lockCovering(stack.at(n.level+1), nil, neighbour.low, n.level+1, stack)
		if t.couplesWrite {
			n.unlock()
		}
		p := t.edit(parent)
		i := p.keys.Child(neighbour.low)
		p.keys.Insert(i, neighbour.low)
		p.children = slices.Insert(p.children, i+1, linkTo(neighbour))
		n, neighbour = parent, t.store(parent, p, i+1)
	}
	n.unlock()
}

// grow puts a new root above root, unless another goroutine does so first.
func (t *tree[V]) grow(root *node[V]) {
	above := newNode[V](nil, root.level+1)
	above.page.Store(&page[V]{children: []link[V]{linkTo(root)}})
	if !t.root.CompareAndSwap(root, above) {
		t.counters.FailedCAS.Add(1)
	}
}
