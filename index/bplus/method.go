package bplus

import (
	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/latch"
)

// Four is the least fanout at which a full node splits into two that each have
// two children, which the top-down protocols need.
var fanout = []core.Option{core.Fanout(4, 64, 1024)}

// Method describes this tree and its lockings.
var Method = core.Method{Name: "bplus", Lockings: []core.Locking{
	{Name: "b_opt", Options: fanout, Description: "B+-tree; updaters descend like readers, and start again with exclusive latches if the leaf must split or merge"},
	{Name: "b_x", Options: fanout, Description: "B+-tree; updaters couple exclusive latches, and let go of everything above a safe node"},
	{Name: "b_six", Options: fanout, Description: "B+-tree; updaters couple latches that admit readers, and convert those on the nodes that change"},
	{Name: "generalized", Description: "B+-tree; updaters share the top p levels, exclude each other below those, and exclude readers on the last xi",
		Options: []core.Option{fanout[0], {Name: "p", Default: "2", Max: maxHeight}, {Name: "xi", Default: "1", Max: maxHeight}}},
	{Name: "td_x", Options: fanout, Description: "B+-tree; updaters couple exclusive latches, and split or merge ahead of need on the way down"},
	{Name: "td_six", Options: fanout, Description: "B+-tree; as td_x, with latches that admit readers until a node must change"},
	{Name: "td_opt", Options: fanout, Description: "B+-tree; updaters descend like readers, and start again as td_x if the leaf must split or merge"},
	{Name: "samadi", Options: fanout, Description: "B+-tree; readers and updaters alike couple exclusive latches"},
	{Name: "full_path", Options: fanout, Description: "B+-tree; updaters keep exclusive latches on the whole path"},
	{Name: "global", Options: fanout, Description: "B+-tree under one exclusive latch"},
}}

// New returns an empty tree.
func New[V comparable](config core.Config) core.Tree[V] {
	t := &tree[V]{fanout: config.Int("fanout"), readMode: latch.S}
	t.minimum = max(2, t.fanout/3)
	t.setRoot(t.newNode(leafLevel))
	switch config.Locking {
	case "b_opt":
		t.update = t.optimistically(t.exclusive)
	case "b_x":
		t.update = t.exclusive
	case "b_six":
		t.update = t.converting
	case "generalized":
		t.update = t.generalized(config.Int("p"), config.Int("xi"))
	case "td_x":
		t.update = t.topDown(latch.X)
	case "td_six":
		t.update = t.topDown(latch.SIX)
	case "td_opt":
		t.update = t.optimistically(t.topDown(latch.X))
	case "samadi":
		t.update, t.readMode = t.exclusive, latch.X
	case "full_path":
		t.update = t.fullPath
	case "global":
		t.update, t.readMode, t.oneLatch = t.fullPath, latch.X, true
	}
	return t
}
