// Package blist is the B-list tree of Sultana (2007), chapters 5 and 6: a B-link
// tree whose nodes hold their keys in lock-free linked lists. It is memdb's own,
// not a supported API.
//
// # Nodes
//
// A node covers the keys from its low key up to, but not including, its high
// key. Its cells sit in one array, and link to each other by number:
//
//	node: level, state (split bit, updaters inside, key count)
//	  view: low, high, right ─────────────────────────────▶ next node
//	    cells:  head ─▶ "ant" ─▶ "bee" ─▶ "fly"* ─▶ tail     * marked: deleted
//	            free ─▶ cell ─▶ cell
//
// A leaf's cell holds a value. An inner node's cell holds the child whose low
// key is the cell's key.
//
// An insert takes a cell from the free list and links it with one CAS. A delete
// marks the cell, unlinks it and pushes it on its process's retired stack. Once
// that holds fanout/5 cells, or another process sets its please-scan bit, a scan
// frees those that no hazard pointer names.
//
// # Lockings
//
// Under lock_free, readers never wait, and any number of updaters work in a node
// at once. Updaters do wait while the node's split bit is set, and a split waits
// for the updaters inside, so the tree is not lock-free in the strict sense.
//
// Under node, the baseline of section 7.1, the same lists sit behind a latch.
// Readers share it, an updater or a split holds it alone, and a deleted cell is
// free at once.
//
// Split bits and latches are taken from the leaves up, and from left to right
// within a level. A descent holds one latch at a time.
//
// # Departures from the thesis
//
//   - The mark is the deletion, and whoever meets a marked cell unlinks it. The
//     thesis unmarks after a failed unlink, which revives a key that others have
//     already seen as deleted.
//   - Go has no tagged pointers, so a cell's link is a word that packs a cell
//     number, the mark and a version. The version also proves that a cell was not
//     reused while a search read its link and its first key bytes, both atomic.
//     So a process needs one hazard pointer, set only to read a value or the rest
//     of a long key, where the thesis sets two at every step.
//   - A split retires the cells that it moves, like deleted ones, since a reader
//     may stand on them. The reader notices that the view changed and looks again.
//   - A split waits for a count of updaters to drain. The thesis has each updater
//     hold a free cell, which would make a delete wait for one.
//   - Waiting yields the core, because the goroutine waited for may need it.
//   - A process is a record that a goroutine borrows for one operation. An insert
//     that finds no free cell scans for the idle processes and asks the busy ones.
//     If that yields nothing it copies the node's list, so a parked goroutine
//     cannot starve it.
//   - The high key is a fixed bound, infinite on the right edge, so inserts never
//     raise it and step 10 disappears. With one child to a cell, posting a split
//     is a single CAS.
//   - The thesis never frees a node. Here a sparse node is joined to a neighbour
//     by a split run backwards, and a root with one child is dropped. Whoever
//     reaches a removed node starts again from the root.
package blist
