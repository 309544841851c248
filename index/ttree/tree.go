// Package ttree is Lehman and Carey's T-tree, a baseline of Ohene-Kwofie (2012),
// section 2.1.1. It is memdb's own, not a supported API.
//
// It is an AVL tree whose nodes hold up to fanout entries each. A search compares
// with a node's first and last key, and stops at the node that bounds its own:
//
//	        [h j k m]           internal: two children, kept nearly full
//	      ┌─────┴─────┐
//	   [c d f]      [p t]       half-leaf and leaf: may hold as few as one
//	  ┌───┘
//	[a b]
//
// An internal node passes what overflows down to the node that holds its greatest
// lower bound, and borrows from there when it runs short. One latch covers the
// tree, and readers share it.
//
// A node that a rotation makes internal is filled up from that same node, but
// never empties it, since that could unbalance the tree again. So an internal
// node can be short, which costs space and nothing else.
package ttree

import (
	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
)

type node[V comparable] = bst.Node[block[V]]

type tree[V comparable] struct {
	root     *node[V]
	fanout   int
	counters core.Counters
}

// A path is the links that a descent followed, from the root's on.
type path[V comparable] []**node[V]

// pathRoom is the depth up to which a path fits on the goroutine's stack.
const pathRoom = 32

func (p path[V]) last() *node[V] { return *p[len(p)-1] }

// toLowerBound extends p to the node that holds the greatest key below those of
// its last node, which has a left child.
func (p path[V]) toLowerBound() path[V] {
	p = append(p, &p.last().Child[bst.Left])
	for p.last().Child[bst.Right] != nil {
		p = append(p, &p.last().Child[bst.Right])
	}
	return p
}

func internal[V comparable](n *node[V]) bool {
	return n.Child[bst.Left] != nil && n.Child[bst.Right] != nil
}

// least is the fewest entries that an internal node should hold. The slack of two
// absorbs most of a mix of inserts and deletes.
func (t *tree[V]) least() int { return max(1, t.fanout-2) }

// seek returns the path to the node that bounds key or, if none does, to the last
// one on the way. The tree must not be empty.
func (t *tree[V]) seek(key []byte, p path[V]) path[V] {
	h := keys.HeadOf(key, 0)
	for link := &t.root; ; {
		n := *link
		p = append(p, link)
		side, outside := n.Item.side(key, h)
		if link = &n.Child[side]; !outside || *link == nil {
			return p
		}
	}
}

func (t *tree[V]) Get(key []byte) (value V, found bool) {
	h := keys.HeadOf(key, 0)
	for n := t.root; n != nil; {
		side, outside := n.Item.side(key, h)
		if !outside {
			i, found := n.Item.keys.Search(key)
			if found {
				value = n.Item.values[i]
			}
			return value, found
		}
		n = n.Child[side]
	}
	return value, false
}

func (t *tree[V]) Insert(key []byte, value V) (existing V, inserted bool) {
	if t.root == nil {
		t.root = bst.NewLeaf(block[V]{})
		t.root.Item.insert(0, key, value)
		return existing, true
	}
	p := t.seek(key, make(path[V], 0, pathRoom))
	b := &p.last().Item
	i, found := b.keys.Search(key)
	switch {
	case found:
		return b.values[i], false
	case b.len() < t.fanout:
		b.insert(i, key, value)
	case i == 0:
		t.addLeaf(p, bst.Left, key, value)
	case i == b.len():
		t.addLeaf(p, bst.Right, key, value)
	default:
		var scratch [64]byte
		firstKey, firstValue := b.keys.AppendKey(scratch[:0], 0), b.values[0]
		b.remove(0, 1)
		b.insert(i-1, key, value)
		t.passDown(p, firstKey, firstValue)
	}
	return existing, true
}

// passDown stores an entry as the greatest one below the last node of p.
func (t *tree[V]) passDown(p path[V], key []byte, value V) {
	if p.last().Child[bst.Left] == nil {
		t.addLeaf(p, bst.Left, key, value)
		return
	}
	p = p.toLowerBound()
	if b := &p.last().Item; b.len() < t.fanout {
		b.insert(b.len(), key, value)
	} else {
		t.addLeaf(p, bst.Right, key, value)
	}
}

// addLeaf gives the last node of p, which is full, a child with one entry.
func (t *tree[V]) addLeaf(p path[V], side int, key []byte, value V) {
	leaf := bst.NewLeaf(t.newBlock())
	leaf.Item.insert(0, key, value)
	p.last().Child[side] = leaf
	t.counters.Splits.Add(1)
	t.rebalance(p)
}

func (t *tree[V]) newBlock() block[V] {
	return block[V]{keys: keys.Make(t.fanout), values: make([]V, 0, t.fanout)}
}

func (t *tree[V]) Delete(key []byte) bool {
	if t.root == nil {
		return false
	}
	p := t.seek(key, make(path[V], 0, pathRoom))
	n := p.last()
	i, found := n.Item.keys.Search(key)
	if !found {
		return false
	}
	n.Item.remove(i, i+1)
	if internal(n) {
		if n.Item.len() >= t.least() {
			return true
		}
		p = p.toLowerBound()
		n.Item.take(0, &p.last().Item, 1)
	}
	t.shrink(p)
	return true
}

// shrink removes the leaf or half-leaf at the end of p if it is empty, and merges
// a half-leaf with its child, which is a leaf, if the two fit in one node.
func (t *tree[V]) shrink(p path[V]) {
	n, side, at := p.last(), bst.Left, 0
	if n.Child[bst.Left] == nil {
		side, at = bst.Right, n.Item.len()
	}
	switch child := n.Child[side]; {
	case n.Item.len() == 0:
		*p[len(p)-1], p = child, p[:len(p)-1]
	case child != nil && n.Item.len()+child.Item.len() <= t.fanout:
		n.Item.take(at, &child.Item, child.Item.len())
		n.Child[side] = nil
	default:
		return
	}
	t.counters.Merges.Add(1)
	t.rebalance(p)
}

// rebalance goes back up p, and fills each node that a rotation lifts.
func (t *tree[V]) rebalance(p path[V]) {
	for ; len(p) > 0; p = p[:len(p)-1] {
		n := p.last()
		top := n.Rebalance(&t.counters)
		if top == n {
			continue
		}
		*p[len(p)-1] = top
		donor := &p.toLowerBound().last().Item
		if spare := min(t.least()-top.Item.len(), donor.len()-1); spare > 0 {
			top.Item.take(0, donor, spare)
		}
	}
}

func (t *tree[V]) Copy(batch *keys.Batch[V], lo, hi []byte, from, limit int) {
	outside := [2]func(*block[V]) bool{
		bst.Left:  func(b *block[V]) bool { return b.keys.Compare(b.len()-1, lo) < 0 },
		bst.Right: func(b *block[V]) bool { return hi != nil && b.keys.Compare(0, hi) >= 0 },
	}
	t.root.Walk(from, outside[from], func(b *block[V]) bool {
		i, j := b.keys.Range(lo, hi)
		if from == bst.Left {
			batch.AddRange(&b.keys, b.values, i, min(j, i+limit-batch.Len()))
		} else {
			for ; j > i && batch.Len() < limit; j-- {
				batch.AddRange(&b.keys, b.values, j-1, j)
			}
		}
		return batch.Len() < limit && !outside[1-from](b)
	})
}

// Build fills each node to what an internal one should hold at least.
func (t *tree[V]) Build(sorted *keys.Batch[V]) {
	each := max(t.least(), t.fanout/2+1)
	var blocks []block[V]
	sorted.Forward(func(key []byte, value V) bool {
		if len(blocks) == 0 || blocks[len(blocks)-1].len() == each {
			blocks = append(blocks, t.newBlock())
		}
		b := &blocks[len(blocks)-1]
		b.insert(b.len(), key, value)
		return true
	})
	t.root = bst.Build(blocks)
}
