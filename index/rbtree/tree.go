// Package rbtree is the red-black tree, a baseline of Ohene-Kwofie (2012), section
// 3.3.1. It is memdb's own, not a supported API.
//
// A node holds one entry. The root is black, no red node has a red child, and all
// paths down from a node pass the same number of black ones:
//
//	     m
//	  ┌──┴──┐
//	  f     t
//	┌─┘
//	a (red)
//
// As in the thesis it is the top-down variant: an update recolours and rotates on
// its way down, and never goes back up. One latch covers the tree, and readers share it.
package rbtree

import (
	"errors"
	"fmt"
	"math/bits"

	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
)

type node[V comparable] = bst.Node[bst.Entry[V]]

type tree[V comparable] struct {
	bst.Entries[V]
	counters core.Counters
}

func red[V comparable](n *node[V]) bool { return n != nil && n.Red }

func sideOf[V comparable](parent, child *node[V]) int {
	if parent.Child[bst.Left] == child {
		return bst.Left
	}
	return bst.Right
}

// paint gives n a colour, and both its children the other.
func paint[V comparable](n *node[V], red bool) {
	n.Red, n.Child[bst.Left].Red, n.Child[bst.Right].Red = red, !red, !red
}

// Insert leaves no node on its way with two red children, so a red node under a
// red parent has a black uncle, and rotating ends the matter.
func (t *tree[V]) Insert(key []byte, value V) (existing V, inserted bool) {
	q := bst.NewProbe(key)
	var grand, parent **node[V]
	for link := &t.Root; ; {
		n := *link
		if inserted = n == nil; inserted {
			n = &node[V]{Item: bst.NewEntry(key, value), Red: parent != nil}
			*link = n
		} else if red(n.Child[bst.Left]) && red(n.Child[bst.Right]) {
			paint(n, true)
			t.Root.Red = false
		}
		if n.Red && (*parent).Red {
			// The next two nodes have no two red children, so they need no grandparent.
			parent, link = grand, t.separateReds(grand, *parent, n)
		}
		side, equal := n.Item.Side(q)
		if inserted {
			return existing, true
		}
		if equal {
			return n.Item.Value, false
		}
		grand, parent, link = parent, link, &n.Child[side]
	}
}

// separateReds rotates a red n and its red parent apart, and returns the link to n.
func (t *tree[V]) separateReds(grand **node[V], parent, n *node[V]) **node[V] {
	g := *grand
	side, link := sideOf(g, parent), grand
	if sideOf(parent, n) == side {
		link = &parent.Child[side]
	} else {
		g.Child[side] = parent.Lift(1-side, &t.counters)
	}
	*grand = g.Lift(side, &t.counters)
	paint(*grand, false)
	return link
}

// Delete pushes a red node down ahead of itself, to the key's predecessor if it
// has one below. The node that it removes is then red, or the only one.
func (t *tree[V]) Delete(key []byte) bool {
	q := bst.NewProbe(key)
	var found *node[V]
	var parent **node[V]
	for link := &t.Root; *link != nil; {
		n := *link
		side, equal := n.Item.Side(q)
		if equal {
			found = n
		}
		if !n.Red && !red(n.Child[side]) {
			if red(n.Child[1-side]) {
				top := n.Lift(1-side, &t.counters)
				top.Red, n.Red = false, true
				*link, link = top, &top.Child[side]
			} else if parent != nil {
				t.redden(parent, n)
			}
		}
		if n.Child[side] == nil && found != nil {
			found.Item, *link = n.Item, nil
			break
		}
		parent, link = link, &n.Child[side]
	}
	if t.Root != nil {
		t.Root.Red = false
	}
	return found != nil
}

// redden makes n red. It is black with black children, and has a black sibling.
func (t *tree[V]) redden(parent **node[V], n *node[V]) {
	p := *parent
	side := sideOf(p, n)
	sibling := p.Child[1-side]
	switch {
	case red(sibling.Child[side]):
		p.Child[1-side] = sibling.Lift(side, &t.counters)
	case !red(sibling.Child[1-side]):
		paint(p, false)
		return
	}
	*parent = p.Lift(1-side, &t.counters)
	paint(*parent, true)
	n.Red = true
}

// Build makes the full levels black, and what there is of the next one red.
func (t *tree[V]) Build(sorted *keys.Batch[V]) {
	t.Entries.Build(sorted)
	paintBelow(t.Root, bits.Len(uint(sorted.Len()+1))-1)
}

func paintBelow[V comparable](n *node[V], levels int) {
	if n != nil {
		n.Red = levels == 0
		paintBelow(n.Child[bst.Left], levels-1)
		paintBelow(n.Child[bst.Right], levels-1)
	}
}

func (t *tree[V]) Check() error {
	_, err := blackHeight(t.Root, true)
	if err == nil {
		err = t.CheckOrder()
	}
	if err != nil {
		return fmt.Errorf("rbtree: %w", err)
	}
	return nil
}

// blackHeight verifies the colours at and below n.
func blackHeight[V comparable](n *node[V], mustBeBlack bool) (int, error) {
	if n == nil {
		return 0, nil
	}
	if n.Red && mustBeBlack {
		return 0, errors.New("the root or the child of a red node is red")
	}
	l, err := blackHeight(n.Child[bst.Left], n.Red)
	if err != nil {
		return 0, err
	}
	r, err := blackHeight(n.Child[bst.Right], n.Red)
	if err == nil && l != r {
		err = fmt.Errorf("a node has subtrees of black heights %d and %d", l, r)
	}
	if !n.Red {
		l++
	}
	return l, err
}
