// Package classic is the original B-tree, with entries in its inner nodes too,
// under three protocols. It is memdb's own, not a supported API: use it through
// package index.
//
// The source is Jorgensen's dissertation on coarse-grained, fine-grained
// and lock-free B-trees (2019), chapters 4 to 6.
//
// # Nodes
//
//	   [ • f • p • ]        every key, inner or not, has a value
//	     |   |   |
//	[a c] [h k m] [t w]
//
// The fanout is the thesis's degree: a node has at most fanout-1 keys.
//
// # coupling and global
//
// An insert splits each full node on its way down, and a delete refills each
// minimal one, so neither ever goes back up. A key that is deleted from an inner
// node is replaced by its predecessor or successor. Under global, one exclusive
// latch covers the tree. Under coupling, each node has one. A goroutine asks for
// a child, or for that child's siblings, only while it holds the parent, starting
// at a header above the root, so it cannot deadlock or be overtaken.
//
// # lock_free
//
// A node's entries never change. An updater builds changed copies, and installs
// them with one compare-and-swap on the slot that points to the topmost node it
// replaces. Readers only follow pointers. The invariant is:
//
//	Every slot of a node is frozen before the node is copied.
//
// A frozen slot never changes again, so a copy misses nothing, and a swap that
// succeeds shows that its node is still in the tree. A reader in a node that has
// been replaced sees the children that the node had then, during its own read.
//
// An updater that finds its slot frozen helps: it freezes the rest of that node
// and takes it into its own copy, one level up. So a swap fails only because
// another completed an update or a split, and a stalled goroutine stops nobody.
//
// # Departures
//
// The thesis checks a node's mark and then swaps, in two steps, and loses an insert
// that comes between a copy and its installation. Freezing closes that gap.
//
// Its deletes take locks, which the swaps of inserts ignore. Here a delete is
// lock-free too. It mends underflows from the bottom up in its private copies, so
// even a predecessor's move across levels is one swap, and two deletes cannot
// pass a borrowed key back and forth for ever.
//
// Its fine-grained code reads a child before locking it, and can leave the root
// locked; here a node is read only under its latch, and the header guards the root
// pointer. A split of an odd degree gives the halves unequal sizes. Go's collector
// replaces the queue of retired nodes, and rules out ABA. Readers couple shared
// latches where the thesis has mutexes, since they change nothing.
package classic
