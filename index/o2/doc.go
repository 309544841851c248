// Package o2 is the O2-tree of Ohene-Kwofie (2012), chapters 3, 5 and 6: a
// red-black tree of routers over a doubly linked list of leaf blocks. It is
// memdb's own, not a supported API.
//
// # Nodes
//
//	            header
//	              │
//	             (m)               a router sends keys below its own to the left
//	         ┌────┴─────┐
//	        (f)         │
//	   ┌─────┴──┐       │
//	[a c d] ⇄ [f h] ⇄ [m p t]      a leaf holds from fanout/2 to fanout entries
//
// A node's colour is a weight: 0 is red, 1 is black, and more is overweight. At
// all times every path from the root to a leaf weighs the same, the root weighs
// 1, and no leaf is red. The tree is balanced when it also has no conflict: no
// overweight node, and no red child of a red parent.
//
// A full leaf splits under a new router. A leaf that is less than half full
// borrows from the leaf on the other side of its parent, or merges with it and
// takes the parent away.
//
// # Lockings
//
// Under coupling, readers descend with S latches and updaters with U latches,
// which they convert to X on the nodes that they change. An updater never
// rotates. If it causes a conflict it puts a key in the problem queue, and a
// background rebalancer removes the conflicts on the path to that key.
//
// Under optimistic, a descent takes no latch until the leaf, and then checks the
// leaf's bounds. If a concurrent change misled it, or the leaf must split or
// refill, it starts again with coupling.
//
// Under global, one latch covers the tree and every update leaves it balanced,
// by repairs after it (balance = bottom_up) or on the way down (top_down).
//
// # Latch order
//
// A goroutine that holds a latch waits only for a child of a node that it holds,
// and converts from the top down. It reaches a neighbouring leaf through the
// routers, never through a link. A scan follows links but holds one latch at a
// time. An optimistic updater only tries its leaf's latch: in the latch's queue
// it could hold up a reader that the leaf's holder is waiting for.
//
// # Departures from the thesis
//
//   - The rebalancing steps are those of chromatic trees, where the thesis takes
//     Larsen's smaller set. Both use the same weights and end in a red-black tree.
//   - The problem queue holds keys rather than nodes, so nodes need no parent
//     pointer and the rebalancer latches in the same order as everyone else.
//   - The rebalancer exists only while the queue has work. Ascending inserts can
//     outrun it, so a writer that finds a long queue works it off itself.
//   - The thesis scans rightwards and merges leftwards with latches held, which
//     can deadlock. Here every leaf records its bounds, so a scan can let go of
//     one leaf and check that the next still begins where that one ended.
//   - An update that fits in its leaf converts the leaf's latch alone, since no
//     pointer in the parent changes.
//   - Borrowing evens out the two leaves rather than move one entry, so that the
//     next delete does not latch the routers again.
//   - A router keeps its key when that key is deleted: it still divides the leaves.
package o2
