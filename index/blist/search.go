package blist

import "github.com/memdb/memdb/index/internal/keys"

// A target is a place among the keys.
type target struct {
	key  []byte
	head keys.Head
	side side
}

type side uint8

const (
	at       side = iota // the key itself
	justLeft             // the place before the key, which must not be empty
	farRight             // the place after all keys
)

func place(key []byte, s side) target { return target{key, keys.HeadOf(key, 0), s} }

// beyond reports whether the target lies to the right of the view's span.
func (v *view[V]) beyond(to target) bool {
	switch {
	case v.right == nil:
		return false
	case to.side == farRight:
		return true
	case to.head != v.highHead:
		return to.head > v.highHead
	case to.side == at:
		return string(to.key) >= v.high
	default:
		return string(to.key) > v.high
	}
}

// A path is the inner nodes that a descent went down from, the lowest last. They
// are hints: any may have been split or removed since.
type path[V comparable] []*node[V]

// pathRoom is the depth up to which a path fits on the goroutine's stack.
const pathRoom = 8

// descend returns a node of the given level at or left of the target, or nil if
// the tree has no such level. It records its way in trail, unless that is nil.
func (t *tree[V]) descend(p *process[V], to target, level int, trail path[V]) (*node[V], path[V]) {
	n := t.root.Load()
	for n.level > level {
		t.beginRead(n)
		v := n.view.Load()
		var next *node[V]
		switch {
		case v == nil:
			t.counters.Restarts.Add(1)
			next, trail = t.root.Load(), trail[:0]
		case v.beyond(to):
			t.counters.Hops.Add(1)
			next = v.right
		default:
			if next = t.child(p, &v.list, to); trail != nil {
				trail = append(trail, n)
			}
		}
		t.endRead(n)
		n = next
	}
	if n.level < level {
		return nil, trail
	}
	return n, trail
}

// child returns the last child in l that begins at or left of the target. There
// is one, because an inner node never loses its first cell.
func (t *tree[V]) child(p *process[V], l *list[V], to target) *node[V] {
	q := probeEnd
	if to.side != farRight {
		q = l.probe(to.key)
	}
	l.warm()
	for {
		g := t.find(p, l, q)
		i, seen := g.prev, g.prevLink
		if g.exact && to.side == at {
			i, seen = g.cur, g.curLink
		}
		if child := l.children[i].Load(); l.cells[i].link() == seen {
			return child
		}
	}
}

// onward returns where to look next when n, seen as v, does not cover the target.
// The result is nil only if n's level has gone.
func (t *tree[V]) onward(p *process[V], n *node[V], v *view[V], to target) *node[V] {
	if v != nil {
		t.counters.Hops.Add(1)
		return v.right
	}
	t.counters.Restarts.Add(1)
	n, _ = t.descend(p, to, n.level, nil)
	return n
}

// read moves on from n to the node that covers the target, and returns nil if
// the level has gone. The caller calls endRead, and trusts what it found in
// the list only if the node still has the same view by then.
func (t *tree[V]) read(p *process[V], n *node[V], to target) (*node[V], *view[V]) {
	for n != nil {
		t.beginRead(n)
		v := n.view.Load()
		if v != nil && !v.beyond(to) {
			return n, v
		}
		t.endRead(n)
		n = t.onward(p, n, v, to)
	}
	return nil, nil
}

// update moves on from n to the node that covers key, and enters it as an
// updater. The level must be one that cannot go: the leaves, or the parents of a
// node that the caller has frozen.
func (t *tree[V]) update(p *process[V], n *node[V], key []byte) (*node[V], *view[V]) {
	to := place(key, at)
	for {
		t.beginUpdate(n)
		v := n.view.Load()
		if v != nil && !v.beyond(to) {
			return n, v
		}
		t.endUpdate(n, 0)
		n = t.onward(p, n, v, to)
	}
}
