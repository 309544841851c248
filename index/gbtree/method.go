package gbtree

import "github.com/memdb/memdb/index/internal/core"

// Method describes this tree and its lockings.
var Method = core.Method{Name: "gbtree"}

// New returns an empty tree.
func New[V comparable](core.Config) core.Tree[V] { return nil }
