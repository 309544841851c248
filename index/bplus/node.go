package bplus

import (
	"slices"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
	"github.com/memdb/memdb/index/internal/latch"
)

const leafLevel = 1

// A node may be read under its latch in any mode, and changed under X. Only the
// header's level ever changes.
type node[V comparable] struct {
	latch    latch.Latch
	level    int
	children []*node[V] // of an inner node: one more than its keys
	values   []V        // of a leaf: one for each key
	keys     keys.Keys
}

func (t *tree[V]) newNode(level int) *node[V] {
	n := &node[V]{level: level, keys: keys.Make(t.fanout)}
	if n.isLeaf() {
		n.values = make([]V, 0, t.fanout)
	} else {
		n.children = make([]*node[V], 0, t.fanout)
	}
	return n
}

func (n *node[V]) isLeaf() bool { return n.level == leafLevel }

// size counts a leaf's entries or an inner node's children.
func (n *node[V]) size() int { return len(n.values) + len(n.children) }

// split moves the upper half of child i to a new child i+1.
func (n *node[V]) split(i int) {
	left := n.children[i]
	right := &node[V]{level: left.level}
	half := left.size() / 2
	var scratch [2][64]byte
	separator := left.keys.AppendKey(scratch[0][:0], half-1)
	right.keys = left.keys.Split(half)
	if left.isLeaf() {
		separator = keys.Separator(separator, right.keys.AppendKey(scratch[1][:0], 0))
		left.values, right.values = core.Cut(left.values, half)
	} else {
		left.keys.Delete(half - 1)
		left.children, right.children = core.Cut(left.children, half)
	}
	n.keys.Insert(i, separator)
	n.children = slices.Insert(n.children, i+1, right)
}

// merge moves everything in child i+1 to child i, and removes it.
func (n *node[V]) merge(i int) {
	left, right := n.children[i], n.children[i+1]
	if !left.isLeaf() {
		left.keys.Append(n.keys.Key(i))
	}
	left.keys.Merge(&right.keys)
	left.values = append(left.values, right.values...)
	left.children = append(left.children, right.children...)
	n.keys.Delete(i)
	n.children = slices.Delete(n.children, i+1, i+2)
}

// shiftLeft moves the first count entries or children of child i+1 to child i.
func (n *node[V]) shiftLeft(i, count int) {
	left, right := n.children[i], n.children[i+1]
	if left.isLeaf() {
		left.keys.InsertRange(left.keys.Len(), &right.keys, 0, count)
		n.keys.Set(i, keys.Separator(right.keys.Key(count-1), right.keys.Key(count)))
		left.values = append(left.values, right.values[:count]...)
		right.values = slices.Delete(right.values, 0, count)
	} else {
		left.keys.Append(n.keys.Key(i))
		left.keys.InsertRange(left.keys.Len(), &right.keys, 0, count-1)
		n.keys.Set(i, right.keys.Key(count-1))
		left.children = append(left.children, right.children[:count]...)
		right.children = slices.Delete(right.children, 0, count)
	}
	right.keys.DeleteRange(0, count)
}

// shiftRight moves the last count entries or children of child i to child i+1.
func (n *node[V]) shiftRight(i, count int) {
	left, right := n.children[i], n.children[i+1]
	keep, end := left.size()-count, left.keys.Len()
	if left.isLeaf() {
		right.keys.InsertRange(0, &left.keys, keep, end)
		n.keys.Set(i, keys.Separator(left.keys.Key(keep-1), left.keys.Key(keep)))
		right.values = slices.Insert(right.values, 0, left.values[keep:]...)
		left.values = slices.Delete(left.values, keep, keep+count)
	} else {
		right.keys.Insert(0, n.keys.Key(i))
		right.keys.InsertRange(0, &left.keys, keep, end)
		n.keys.Set(i, left.keys.Key(keep-1))
		right.children = slices.Insert(right.children, 0, left.children[keep:]...)
		left.children = slices.Delete(left.children, keep, keep+count)
	}
	left.keys.DeleteRange(end-count, end)
}

// siblingOf returns the child from which child i is refilled.
func siblingOf(i int) int {
	if i == 0 {
		return 1
	}
	return i - 1
}

// refill leaves the keys of child i, which has at most minimum entries, in a
// node that has more. It reports whether that took a merge with the sibling.
func (n *node[V]) refill(i, minimum int) (merged bool) {
	j := siblingOf(i)
	have, spare := n.children[i].size(), n.children[j].size()
	switch share := (spare - have + 1) / 2; {
	case have+spare <= 2*minimum:
		n.merge(min(i, j))
		return true
	case i < j:
		n.shiftLeft(i, share)
	default:
		n.shiftRight(j, share)
	}
	return false
}
