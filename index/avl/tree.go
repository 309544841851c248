// Package avl is the AVL tree, a baseline of Ohene-Kwofie (2012), section 2.1.2.
// It is memdb's own, not a supported API.
//
// A node holds one entry, and its two subtrees differ in height by one at most:
//
//	     m
//	  ┌──┴──┐
//	  f     t
//	┌─┘
//	a
//
// One latch covers the tree, and readers share it.
package avl

import (
	"fmt"

	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
)

type node[V comparable] = bst.Node[bst.Entry[V]]

type tree[V comparable] struct {
	bst.Entries[V]
	counters core.Counters
}

// A path is the links that a descent followed, from the root's on.
type path[V comparable] []**node[V]

// pathRoom is the depth up to which a path fits on the goroutine's stack.
const pathRoom = 32

// seek returns the link at which key is or belongs, and the path above it.
func (t *tree[V]) seek(key []byte, above path[V]) (**node[V], path[V]) {
	q, link := bst.NewProbe(key), &t.Root
	for n := *link; n != nil; n = *link {
		side, equal := n.Item.Side(q)
		if equal {
			break
		}
		above, link = append(above, link), &n.Child[side]
	}
	return link, above
}

// rebalance goes back up a path, until a subtree has kept its height.
func (t *tree[V]) rebalance(p path[V]) {
	for i := len(p) - 1; i >= 0; i-- {
		n := *p[i]
		before := n.Height
		if *p[i] = n.Rebalance(&t.counters); (*p[i]).Height == before {
			return
		}
	}
}

func (t *tree[V]) Insert(key []byte, value V) (existing V, inserted bool) {
	link, above := t.seek(key, make(path[V], 0, pathRoom))
	if n := *link; n != nil {
		return n.Item.Value, false
	}
	*link = bst.NewLeaf(bst.NewEntry(key, value))
	t.rebalance(above)
	return existing, true
}

func (t *tree[V]) Delete(key []byte) bool {
	link, above := t.seek(key, make(path[V], 0, pathRoom))
	n := *link
	if n == nil {
		return false
	}
	if n.Child[bst.Left] == nil {
		*link = n.Child[bst.Right]
	} else {
		// The predecessor's entry moves up, and its node goes instead.
		above, link = append(above, link), &n.Child[bst.Left]
		for (*link).Child[bst.Right] != nil {
			above, link = append(above, link), &(*link).Child[bst.Right]
		}
		n.Item, *link = (*link).Item, (*link).Child[bst.Left]
	}
	t.rebalance(above)
	return true
}

func (t *tree[V]) Check() error {
	err := t.Root.CheckAVL()
	if err == nil {
		err = t.CheckOrder()
	}
	if err != nil {
		return fmt.Errorf("avl: %w", err)
	}
	return nil
}
