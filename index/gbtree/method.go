// Package gbtree is the baseline: google/btree under one sync.RWMutex, which is
// what a Go programmer would use instead of a concurrent tree. It is memdb's own,
// not a supported API; choose it through package index.
//
// Readers share the lock and a writer excludes everyone. A scan copies a batch of
// entries under the lock, yields them without it, and searches again for the next.
// The library does not show its nodes, so the shape in Stats is an estimate.
package gbtree

import (
	"github.com/google/btree"

	"github.com/memdb/memdb/index/internal/core"
)

// Method describes this tree and its lockings.
var Method = core.Method{Name: "gbtree", Lockings: []core.Locking{{
	Name:        "global",
	Description: "google/btree under one reader-writer lock",
	Options:     []core.Option{core.Fanout(4, 64, 1024)},
}}}

// New returns an empty tree. The library takes only even fanouts, so an odd one is rounded down.
func New[V comparable](config core.Config) core.Tree[V] {
	t := &tree[V]{degree: config.Int("fanout") / 2}
	t.entries = t.newEntries()
	return t
}

func (t *tree[V]) newEntries() *btree.BTreeG[entry[V]] {
	return btree.NewG(t.degree, func(a, b entry[V]) bool { return a.key < b.key })
}
