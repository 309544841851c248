package avl

import (
	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
)

// Method describes this tree and its locking.
var Method = core.Method{Name: "avl", Lockings: []core.Locking{{
	Name: "global", Description: "AVL tree under one read-write latch",
}}}

// New returns an empty tree.
func New[V comparable](core.Config) core.Tree[V] {
	t := &tree[V]{}
	return bst.Lock[V](t, &t.counters)
}
