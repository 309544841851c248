package o2

import "github.com/memdb/memdb/index/internal/core"

// A protocol is a locking together with its way of balancing.
type protocol uint8

const (
	coupling protocol = iota
	optimistic
	globalBottomUp
	globalTopDown
)

const defaultFanout = 128

var (
	fanout  = core.Fanout(2, defaultFanout, 1024)
	balance = core.Option{Name: "balance", Default: "bottom_up", Choices: []string{"bottom_up", "top_down"}}
)

// Method describes this tree and its lockings.
var Method = core.Method{Name: "o2", Lockings: []core.Locking{
	{
		Name: "coupling", Options: []core.Option{fanout},
		Description: "Red-black routers over linked leaves, with S/U/X latch coupling and background rebalancing",
	},
	{
		Name: "optimistic", Options: []core.Option{fanout},
		Description: "Red-black routers over linked leaves, with a latch-free descent that is checked at the leaf",
	},
	{
		Name: "global", Options: []core.Option{fanout, balance},
		Description: "Red-black routers over linked leaves, under one latch and strictly balanced",
	},
}}

// New returns an empty tree, which is also a [Restorer].
func New[V comparable](c core.Config) core.Tree[V] {
	t := &tree[V]{fanout: c.Int("fanout")}
	switch {
	case c.Locking == "optimistic":
		t.protocol = optimistic
	case c.Locking == "global" && c.Options["balance"] == "top_down":
		t.protocol = globalTopDown
	case c.Locking == "global":
		t.protocol = globalBottomUp
	}
	t.header.weight, t.header.bound = black, infinity
	t.header.children[left].Store(&newLeaf[V](newBound(nil), infinity).node)
	return t
}
