package bplus

import "github.com/memdb/memdb/index/internal/latch"

// topDown is TD-X or TD-SIX, by the mode that it couples with. It makes each
// node safe before it moves on, so a change never travels back up, at the price
// of splits and merges that this change did not need.
func (t *tree[V]) topDown(mode latch.Mode) protocol[V] {
	return func(c change[V]) (V, bool) {
		var p path[V]
		for p.begin(t, c, mode); !p.last().isLeaf(); {
			switch p.descend(mode); {
			case p.safe():
				p.releaseAncestors()
			case p.insert || p.bottom > 1:
				p.prepare()
			default:
				// A root has no sibling to draw on. The header stays
				// latched in case the root's last two children merge.
			}
		}
		return p.complete()
	}
}

// prepare splits or refills the last node, and backs up to its parent, from
// which the way to the key now leads to a safe node.
func (p *path[V]) prepare() {
	p.convert()
	if p.insert {
		p.splitChild(p.steps[p.bottom-1].node, int(p.steps[p.bottom].slot))
	} else if p.refillAt(p.bottom) {
		p.retreat()
	}
	p.retreat()
}
