package bplus

import "github.com/memdb/memdb/index/internal/latch"

// optimistically is the paper's Solution 2. It bets that the leaf is safe, and
// so latches nothing else exclusively. If it loses, fallback starts again.
func (t *tree[V]) optimistically(fallback protocol[V]) protocol[V] {
	return func(c change[V]) (V, bool) {
		var p path[V]
		for p.begin(t, c, latch.S); p.last().level > leafLevel+1; p.releaseAncestors() {
			p.descend(latch.S)
		}
		p.descendUntilSafe(latch.X)
		old, changed, again := p.finish()
		if again {
			return fallback(c)
		}
		return old, changed
	}
}
