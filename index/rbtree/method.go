package rbtree

import (
	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
)

// Method describes this tree and its locking.
var Method = core.Method{Name: "rbtree", Lockings: []core.Locking{{
	Name: "global", Description: "Top-down red-black tree under one read-write latch",
}}}

// New returns an empty tree.
func New[V comparable](core.Config) core.Tree[V] {
	t := &tree[V]{}
	return bst.Lock[V](t, &t.counters)
}
