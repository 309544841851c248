// Package core holds what every built-in tree has in common with package index,
// which imports the trees and so cannot be imported by them. It is memdb's own,
// not a supported API.
//
// Several types here mirror those of index. Aliases would spare that, but would
// put this package into index's API and hide the fields from its documentation.
// Package index converts between the two, so the compiler keeps them in step.
package core

import (
	"errors"
	"iter"
	"sync/atomic"
)

// Tree is index.Index as the built-in trees implement it. The contract is stated there.
type Tree[V comparable] interface {
	Get(key []byte) (value V, found bool)
	Insert(key []byte, value V) (existing V, inserted bool)
	Delete(key []byte) bool
	CompareAndDelete(key []byte, value V) bool
	Ascend(lo, hi []byte, yield func(key []byte, value V) bool)
	Descend(lo, hi []byte, yield func(key []byte, value V) bool)
	Load(sorted iter.Seq2[[]byte, V]) error
	Check() error
	Stats() Stats
	Close()
}

// The ways in which Load refuses its input.
var (
	ErrNotEmpty = errors.New("index: bulk load into an index that is not empty")
	ErrUnsorted = errors.New("index: bulk load input is not strictly ascending")
)

// Stats mirrors index.Stats, field for field.
type Stats struct {
	Entries int64
	Height  int
	Nodes   int64
	Bytes   int64
	Fill    float64

	Splits, Merges, Rotations, Hops, Restarts, LatchWaits, Conversions, FailedCAS int64
}

// Counters are a tree's event counts. Each counts a structural change or a
// collision, never a plain read, so an undisturbed reader writes none of them.
// The padding keeps them off the cache lines that every operation reads.
type Counters struct {
	_ [64]byte

	Splits, Merges, Rotations, Hops, Restarts, LatchWaits, Conversions, FailedCAS atomic.Int64

	_ [64]byte
}

// Stats returns the counts, with the shape left for the tree to fill in.
func (c *Counters) Stats() Stats {
	return Stats{
		Splits: c.Splits.Load(), Merges: c.Merges.Load(), Rotations: c.Rotations.Load(),
		Hops: c.Hops.Load(), Restarts: c.Restarts.Load(), LatchWaits: c.LatchWaits.Load(),
		Conversions: c.Conversions.Load(), FailedCAS: c.FailedCAS.Load(),
	}
}
