package bplus

import "github.com/memdb/memdb/index/internal/latch"

// fullPath keeps every latch to the end. Updaters run one at a time, beside only
// the readers that were ahead of them. With oneLatch set, which skips every latch
// but the header's, it is the global protocol.
func (t *tree[V]) fullPath(c change[V]) (V, bool) {
	var p path[V]
	for p.begin(t, c, latch.X); !p.last().isLeaf(); {
		p.descend(latch.X)
	}
	return p.complete()
}
