// Package bst holds what the binary search trees among the baselines have in
// common: the node, rotations, AVL balance, and the one latch that makes a
// sequential tree an index. It is memdb's own, not a supported API.
package bst

import (
	"fmt"

	"github.com/memdb/memdb/index/internal/core"
)

// The sides of a node, as indexes of its children. The opposite of s is 1-s.
const (
	Left  = 0
	Right = 1
)

// A Node holds one item of a tree.
type Node[T any] struct {
	Child  [2]*Node[T]
	Height int8 // in an AVL tree: nodes on the longest path down from here
	Red    bool // in a red-black tree
	Item   T
}

// NewLeaf returns a node without children.
func NewLeaf[T any](item T) *Node[T] { return &Node[T]{Height: 1, Item: item} }

// Lift rotates n's child on the given side into n's place, and returns it.
func (n *Node[T]) Lift(side int, c *core.Counters) *Node[T] {
	child := n.Child[side]
	n.Child[side], child.Child[1-side] = child.Child[1-side], n
	c.Rotations.Add(1)
	return child
}

func (n *Node[T]) height() int8 {
	if n == nil {
		return 0
	}
	return n.Height
}

func (n *Node[T]) setHeight() { n.Height = 1 + max(n.Child[Left].height(), n.Child[Right].height()) }

// lean returns how much taller n is on the given side than on the other.
func (n *Node[T]) lean(side int) int8 { return n.Child[side].height() - n.Child[1-side].height() }

// Rebalance restores AVL balance at n, after one of its subtrees has grown or
// shrunk by a level at most. It returns the node that takes n's place.
func (n *Node[T]) Rebalance(c *core.Counters) *Node[T] {
	side := Left
	switch n.lean(Left) {
	case 2:
	case -2:
		side = Right
	default:
		n.setHeight()
		return n
	}
	if child := n.Child[side]; child.lean(side) < 0 {
		n.Child[side] = child.Lift(1-side, c)
		child.setHeight()
	}
	top := n.Lift(side, c)
	n.setHeight()
	top.setHeight()
	return top
}

// CheckAVL verifies the heights and the balance of the tree at n.
func (n *Node[T]) CheckAVL() error {
	if n == nil {
		return nil
	}
	l, r := n.Child[Left].height(), n.Child[Right].height()
	if n.Height != 1+max(l, r) || l > r+1 || r > l+1 {
		return fmt.Errorf("a node of height %d has subtrees of heights %d and %d", n.Height, l, r)
	}
	if err := n.Child[Left].CheckAVL(); err != nil {
		return err
	}
	return n.Child[Right].CheckAVL()
}

// Build returns an AVL tree of the items in which every level but the last is full.
func Build[T any](items []T) *Node[T] {
	if len(items) == 0 {
		return nil
	}
	mid := len(items) / 2
	n := &Node[T]{Item: items[mid], Child: [2]*Node[T]{Build(items[:mid]), Build(items[mid+1:])}}
	n.setHeight()
	return n
}

// Walk visits the items in order, starting from the given side, until visit
// returns false. It leaves out those at the start for which skip, if any, is true.
func (n *Node[T]) Walk(from int, skip, visit func(*T) bool) bool {
	for ; n != nil; n = n.Child[1-from] {
		if skip != nil && skip(&n.Item) {
			continue
		}
		if !n.Child[from].Walk(from, skip, visit) || !visit(&n.Item) {
			return false
		}
		skip = nil
	}
	return true
}

// Depth measures the number of nodes on the longest path down from n.
func (n *Node[T]) Depth() int {
	if n == nil {
		return 0
	}
	return 1 + max(n.Child[Left].Depth(), n.Child[Right].Depth())
}
