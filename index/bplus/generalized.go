package bplus

import "github.com/memdb/memdb/index/internal/latch"

// generalized is the protocol of the paper's section 4. An updater takes IX on
// at most the top shared levels (P), X on at most the bottom exclusive levels
// (Ξ), and SIX between them. If its change reaches a level that it holds in IX,
// it starts again with P = Ξ = 0, which is Solution 3.
//
// It takes IX and not S because SIX admits S. Were the tree to grow, one updater
// could then hold S on a node that another holds in SIX, each waiting for the
// other: the deadlock of the paper's figure 8.
func (t *tree[V]) generalized(shared, exclusive int) protocol[V] {
	headerMode := latch.IX
	if shared == 0 {
		headerMode = latch.SIX
	}
	return func(c change[V]) (V, bool) {
		var p path[V]
		p.begin(t, c, headerMode)
		height := t.header.level - 1
		xi := min(exclusive, height)
		for range min(shared, height-xi) {
			p.descend(latch.IX)
			p.releaseAncestors()
		}
		for p.last().level > xi+1 {
			p.descendUntilSafe(latch.SIX)
		}
		for range xi {
			p.descendUntilSafe(latch.X)
		}
		old, changed, again := p.finish()
		if again {
			return t.converting(c)
		}
		return old, changed
	}
}
