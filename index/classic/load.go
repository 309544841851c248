package classic

import (
	"bytes"
	"iter"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
)

// Load appends along the tree's right edge, and then refills the nodes on that edge.
func (t *tree[V]) Load(sorted iter.Seq2[[]byte, V]) error {
	if t.root().len() > 0 {
		return core.ErrNotEmpty
	}
	edge := []*node[V]{t.newLoadNode()} // from the leaf up
	var previous []byte
	first := true
	for key, value := range sorted {
		if !first && bytes.Compare(previous, key) >= 0 {
			return core.ErrUnsorted
		}
		edge = t.appendTo(edge, key, value)
		previous, first = append(previous[:0], key...), false
	}
	root := edge[len(edge)-1]
	t.refillEdge(root)
	if root.len() == 0 && !root.isLeaf() {
		root = root.child(0)
	}
	t.header.children[0].set(root)
	return nil
}

// loadSize leaves room in each node, so that the first inserts do not all split.
func (t *tree[V]) loadSize() int { return t.maximum * 7 / 8 }

func (t *tree[V]) newLoadNode() *node[V] {
	n := newNode[V]()
	n.keys, n.values = keys.Make(t.maximum), make([]V, 0, t.maximum)
	return n
}

// appendTo puts an entry in the lowest node of the edge that has room, and
// starts empty nodes below it.
func (t *tree[V]) appendTo(edge []*node[V], key []byte, value V) []*node[V] {
	level := 0
	for level < len(edge) && edge[level].len() == t.loadSize() {
		level++
	}
	if level == len(edge) {
		edge = append(edge, newParent(edge[level-1]))
	}
	edge[level].insert(edge[level].len(), key, value)
	for ; level > 0; level-- {
		edge[level-1] = t.newLoadNode()
		edge[level].insertChild(len(edge[level].children), edge[level-1])
	}
	return edge
}

// refillEdge gives each node down the right edge a key to spare, as a delete
// would, so that it is still large enough if two of its children then merge.
func (t *tree[V]) refillEdge(n *node[V]) {
	for ; !n.isLeaf(); n = n.child(n.len()) {
		last := n.len()
		for n.child(last).len() <= t.minimum && n.child(last-1).len() > t.minimum {
			n.borrow(last, last-1)
		}
		if n.child(last).len() <= t.minimum {
			n.merge(last - 1)
		}
	}
}
