// Package index offers concurrent ordered maps from byte-string keys to values.
//
// A method is a kind of tree, and a locking is the protocol that keeps it right
// under concurrent use. [New] builds any pair that [Methods] lists, and every
// pair keeps the one contract of [Index]. [Register] adds a tree of your own.
//
// [Index] will gain no methods. The structs may gain fields, so name those that you set.
package index

import "iter"

// An Index is an ordered map that is safe for concurrent use.
//
// Keys compare bytewise, and any byte string is a key, the empty one included.
// An Index copies what it keeps of a key, so callers may reuse their buffers.
// Get, Insert, Delete and CompareAndDelete are linearizable.
type Index[V comparable] interface {
	// Get returns the value stored under key.
	Get(key []byte) (value V, found bool)

	// Insert stores value under key if the key is absent, and reports whether
	// it did. Otherwise it returns the value that is there.
	Insert(key []byte, value V) (existing V, inserted bool)

	// Delete removes key and reports whether it was present.
	Delete(key []byte) bool

	// CompareAndDelete removes key only if it still holds value.
	CompareAndDelete(key []byte, value V) bool

	// Ascend calls yield for the entries with lo <= key < hi, smallest first,
	// until it returns false. A nil hi means no upper bound, whereas an empty
	// one is below every key. Neither bound may change during the call.
	//
	// A scan never repeats a key, and sees every key that is present for the
	// whole of it. No latch is held while yield runs, so yield may block or
	// write to this index. It must not change the key, or keep it past its return.
	Ascend(lo, hi []byte, yield func(key []byte, value V) bool)

	// Descend is Ascend over the same range, largest first.
	Descend(lo, hi []byte, yield func(key []byte, value V) bool)

	// Load fills an empty index, which nobody else is using yet, from entries
	// in strictly ascending order. Their keys may share one buffer. On an error
	// the index is left as it was.
	Load(sorted iter.Seq2[[]byte, V]) error

	// Check verifies every structural invariant and names the first that is
	// broken. Readers may run meanwhile; writers must not.
	Check() error

	// Stats walks the tree and reports its shape and counters. It may run
	// beside writers, and Entries is exact when there are none.
	Stats() Stats

	// Close waits for background work to stop. Operations that are under way or
	// come later still give right answers.
	Close()
}

// Stats describes an index. Its memory is an estimate, and leaves out what
// values point to. Its counters only grow; one that means nothing to a tree
// stays zero.
type Stats struct {
	Entries int64   // keys present
	Height  int     // nodes on the longest path from the root to a leaf
	Nodes   int64   // inner nodes and leaves
	Bytes   int64   // memory held, keys included
	Fill    float64 // share of the key slots in use, from 0 to 1

	Splits      int64 // nodes divided
	Merges      int64 // nodes joined or removed
	Rotations   int64 // rotations, and entries borrowed from a sibling
	Hops        int64 // right links followed past a concurrent split
	Restarts    int64 // operations begun again
	LatchWaits  int64 // latches that were not granted at once
	Conversions int64 // latches changed to another mode while held
	FailedCAS   int64 // compare-and-swaps that lost a race
}
