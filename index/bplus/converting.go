package bplus

import "github.com/memdb/memdb/index/internal/latch"

// converting is the paper's Solution 3. Its SIX latches keep other updaters out
// and let readers by, and only the nodes that change are converted to X.
func (t *tree[V]) converting(c change[V]) (V, bool) {
	var p path[V]
	for p.begin(t, c, latch.SIX); !p.last().isLeaf(); {
		p.descendUntilSafe(latch.SIX)
	}
	return p.complete()
}
