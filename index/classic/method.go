package classic

import "github.com/memdb/memdb/index/internal/core"

// Method describes this tree and its lockings.
var Method = core.Method{Name: "classic", Lockings: []core.Locking{
	{
		Name: "coupling", Options: []core.Option{core.Fanout(4, 64, 1024)},
		Description: "B-tree with entries in inner nodes; a latch in each node, coupled on the way down",
	},
	{
		Name: "global", Options: []core.Option{core.Fanout(4, 64, 1024)},
		Description: "B-tree with entries in inner nodes, under one exclusive latch",
	},
	{
		// Every update copies a leaf, so small nodes suit it.
		Name: "lock_free", Options: []core.Option{core.Fanout(4, 32, 1024)},
		Description: "B-tree with entries in inner nodes; updaters copy nodes and swap them in, and nobody waits",
	},
}}

// New returns an empty tree.
func New[V comparable](config core.Config) core.Tree[V] {
	t := &tree[V]{maximum: config.Int("fanout") - 1, protocol: coupling}
	t.minimum = (t.maximum - 1) / 2
	t.header.children = make([]slot[V], 1)
	t.header.children[0].set(newNode[V]())
	switch config.Locking {
	case "lock_free":
		t.protocol = lockFree
		return copying[V]{t}
	case "global":
		t.protocol = global
	}
	return latched[V]{t}
}
