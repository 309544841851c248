package blist

import "github.com/memdb/memdb/index/internal/core"

const (
	lockFree = "lock_free"
	lockNode = "node"
)

var options = []core.Option{core.Fanout(4, 64, 1024)}

// Method describes this tree and its lockings.
var Method = core.Method{Name: "blist", Lockings: []core.Locking{
	{Name: lockFree, Options: options, Description: "B-link tree whose nodes are lock-free lists, with hazard pointers"},
	{Name: lockNode, Options: options, Description: "B-link tree whose nodes are lists, each under a read-write latch"},
}}

// New returns an empty tree.
func New[V comparable](c core.Config) core.Tree[V] {
	t := &tree[V]{fanout: c.Int("fanout"), latched: c.Locking == lockNode}
	t.root.Store(newNode(0, span[V]{}, &run[V]{}, 0))
	return t
}
