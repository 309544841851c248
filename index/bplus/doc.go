// Package bplus is a B+-tree under ten latching protocols. It is memdb's own, not
// a supported API: use it through package index.
//
// The protocols come from Bayer and Schkolnick, "Concurrency of Operations on
// B-Trees" (Acta Informatica 9, 1977), and from Thomas Schwarz's lecture slides
// "B-tree Locking". They share one tree, so they differ only in their latches:
//
//	             readers  updaters                          if the leaf is unsafe
//	b_opt        S        S, and X on the leaf              start again as b_x
//	b_x          S        X, kept up to a safe node
//	b_six        S        SIX, kept up to a safe node       (always converts to X)
//	generalized  S        IX on p levels, SIX, X on xi      convert, or start again
//	td_x         S        X, restructuring on the way down
//	td_six       S        SIX, converted to restructure
//	td_opt       S        S, and X on the leaf              start again as td_x
//	samadi       X        as b_x
//	full_path    S        X, all kept to the end
//	global       one X latch for the whole tree
//
// A node is safe for an update if that update cannot make it split or underflow,
// so that nothing above it can change.
//
// # Nodes
//
//	header            [ • ]              level 3: its one child is the root
//	                    |
//	inner      [ • "f" • "p" • ]         level 2: separator i bounds child i+1 from below
//	             |     |     |
//	leaves    [a c] [f h k] [p t]        level 1: every entry
//
// # Latch order
//
// A goroutine asks for a node's latch only while it holds the parent's, starting
// at the header. It asks for a sibling only while it holds their parent in X. It
// converts SIX to X from the top down, and never while it holds X further down.
// Section 5 of the paper proves that this cannot deadlock. It also means that
// nobody can be waiting for a node at the time when the node is removed.
//
// # Departures
//
// Leaves are not chained. A scan may hold no latch while its caller runs, so it
// could not couple from leaf to leaf anyway: it copies entries out, and descends
// again to the separator that bounded them. As no reader moves sideways, an
// updater can latch a left sibling without the conversions of section 7.
//
// A full node splits without first trying to overflow into a sibling, and a node
// underflows below a third of the fanout where the paper has a half, so the halves
// of a split are safe for deletes too. The proof depends on neither.
//
// An update that turns out to change nothing ends at the leaf, even an unsafe
// one, and converts no latch. Any latch on the leaf keeps its keys still.
//
// The slides' B-OPT uses IX and falls back on B-SIX, which is generalized with a
// large p and xi = 1. The b_opt here is the paper's Solution 2.
package bplus
