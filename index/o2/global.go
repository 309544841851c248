package o2

import "github.com/memdb/memdb/index/internal/latch"

// A path is the nodes of a descent, from the header on.
type path[V comparable] []*node[V]

// pathRoom is the depth up to which a path fits on the goroutine's stack.
const pathRoom = 32

// up returns the node that is so many levels above the last, or nil.
func (p path[V]) up(levels int) *node[V] {
	if levels >= len(p) {
		return nil
	}
	return p[len(p)-1-levels]
}

func (p path[V]) window() window[V] { return window[V]{p.up(3), p.up(2), p.up(1), p.up(0)} }

// retrace returns the path to target after a step on p's window, which leaves
// the window's first node in place. Target must be on the way to q.
func (p path[V]) retrace(q *probe, target *node[V]) path[V] {
	p = p[:max(1, len(p)-3)]
	for p.up(0) != target {
		p = append(p, p.up(0).toward(q))
	}
	return p
}

// descend extends p to q's leaf.
func (p path[V]) descend(q *probe) path[V] {
	for n := p.up(0); n.leaf == nil; {
		n = n.toward(q)
		p = append(p, n)
	}
	return p
}

func (t *tree[V]) insertGlobal(q *probe, value V) (existing V, inserted bool) {
	t.lock(&t.header, latch.X)
	defer t.header.latch.Unlock(latch.X)
	p := append(make(path[V], 0, pathRoom), &t.header)
	if t.protocol == globalTopDown {
		p = t.descendSplittingReds(p, q)
	} else {
		p = p.descend(q)
	}
	l := p.up(0).leaf
	i, found := l.keys.Search(q.key)
	switch {
	case found:
		return l.values[i], false
	case l.len() < t.fanout:
		l.insert(i, q.key, value)
	default:
		p[len(p)-1] = t.splitInsert(p.up(1), l, i, q.key, value)
		t.fixUp(p, q)
	}
	return existing, true
}

func (t *tree[V]) deleteGlobal(q *probe, only *V) bool {
	t.lock(&t.header, latch.X)
	defer t.header.latch.Unlock(latch.X)
	p := append(make(path[V], 0, pathRoom), &t.header)
	if t.protocol == globalTopDown {
		p = t.descendPushingRed(p, q)
	} else {
		p = p.descend(q)
	}
	l := p.up(0).leaf
	i, found := l.match(q.key, only)
	if !found {
		return false
	}
	l.remove(i, i+1)
	if grand, parent := p.up(2), p.up(1); grand != nil && l.len() < t.least() {
		neighbour := l.links[parent.sideOf(&l.node).other()].Load()
		t.fixUp(append(p[:len(p)-2], t.refill(grand, parent, l, neighbour)), q)
	}
	return true
}

// fixUp follows the tree's only conflict, if it is at the end of p, up the tree
// until it is gone. After a top-down descent that takes one step at most.
func (t *tree[V]) fixUp(p path[V], q *probe) {
	for inConflict(p.up(1), p.up(0)) {
		n := p.up(0)
		t.step(p.window())
		p = p.retrace(q, n)
		for range 2 {
			if len(p) > 2 && !inConflict(p.up(1), p.up(0)) {
				p = p[:len(p)-1]
			}
		}
	}
}

// descendSplittingReds leaves no router on the way with two red children, so a
// new red router at the bottom has no red uncle to pass a conflict up.
func (t *tree[V]) descendSplittingReds(p path[V], q *probe) path[V] {
	for p = append(p, t.root()); p.up(0).leaf == nil; {
		n := p.up(0)
		next := n.toward(q)
		if sibling := n.otherChild(next); next.weight == red && sibling.weight == red {
			n.weight, next.weight, sibling.weight = red, black, black
			t.blackenRoot(p.up(1), n)
			if inConflict(p.up(1), n) {
				t.separateReds(p.window())
				p = p.retrace(q, next)
				continue
			}
		}
		p = append(p, next)
	}
	return p
}

// descendPushingRed makes the leaf's parent red, unless that is the root, so that
// a merge can take it away without changing any path's weight.
func (t *tree[V]) descendPushingRed(p path[V], q *probe) path[V] {
	for p = append(p, t.root()); p.up(0).leaf == nil; {
		n := p.up(0)
		next := n.toward(q)
		if n.weight == black && next.weight == black {
			if sibling := n.otherChild(next); sibling.weight == red {
				t.rotate(p.up(1), n, sibling, red)
			} else if len(p) > 2 {
				t.lighten(p.window())
			}
			p = p.retrace(q, n)
		}
		p = append(p, next)
	}
	return p
}
