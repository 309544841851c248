package bplus

import "github.com/memdb/memdb/index/internal/latch"

// exclusive is the paper's Solution 1, and Samadi's protocol for updaters. It
// never starts again, but every updater shuts everyone out of the root.
func (t *tree[V]) exclusive(c change[V]) (V, bool) {
	var p path[V]
	for p.begin(t, c, latch.X); !p.last().isLeaf(); {
		p.descendUntilSafe(latch.X)
	}
	return p.complete()
}
