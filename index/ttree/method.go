package ttree

import (
	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
)

// Method describes this tree and its locking.
var Method = core.Method{Name: "ttree", Lockings: []core.Locking{{
	Name: "global", Description: "T-tree, an AVL tree of sorted arrays, under one read-write latch",
	Options: []core.Option{core.Fanout(2, 64, 1024)},
}}}

// New returns an empty tree.
func New[V comparable](c core.Config) core.Tree[V] {
	t := &tree[V]{fanout: c.Int("fanout")}
	return bst.Lock[V](t, &t.counters)
}
