package o2

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"github.com/memdb/memdb/index/internal/core"
)

// A Restorer is a tree that can save its inner structure, so that loading the
// same entries again need not derive it. Every O2-tree is one, also when it
// comes from index.New.
type Restorer[V comparable] interface {
	// AppendShape appends the structure to dst. Writers must not run meanwhile.
	AppendShape(dst []byte) []byte

	// Restore is Load for the entries that the tree held when shape was saved.
	// It fails, and leaves the tree empty, if the two do not fit together.
	Restore(shape []byte, sorted iter.Seq2[[]byte, V]) error
}

// A shape is a version byte and then the nodes in pre-order. A node is a tag byte
// and a varint: for a leaf the number of its entries, and for a router the length
// of its key, which follows. A router's tag is its weight.
const (
	shapeVersion = 1
	leafTag      = 2

	// maxDepth is more than the height of any red-black tree that fits in memory.
	maxDepth = 128
)

var (
	errDamagedShape = errors.New("o2: saved shape is damaged or of another version")
	errWrongEntries = errors.New("o2: saved shape does not fit the entries")
)

// AppendShape is the thesis's dump of the routers at a clean stop.
func (t *tree[V]) AppendShape(dst []byte) []byte {
	t.settleAndHold()
	defer t.problems.working.Unlock()
	return t.root().appendShape(append(dst, shapeVersion))
}

func (n *node[V]) appendShape(dst []byte) []byte {
	if n.leaf != nil {
		return binary.AppendUvarint(append(dst, leafTag), uint64(n.leaf.len()))
	}
	dst = binary.AppendUvarint(append(dst, byte(n.weight)), uint64(len(n.key)))
	dst = n.child(left).appendShape(append(dst, n.key...))
	return n.child(right).appendShape(dst)
}

// Restore rebuilds the very tree whose shape was saved.
func (t *tree[V]) Restore(shape []byte, sorted iter.Seq2[[]byte, V]) error {
	return t.install(func() (*node[V], error) {
		if len(shape) == 0 || shape[0] != shapeVersion {
			return nil, errDamagedShape
		}
		r := shapeReader[V]{rest: shape[1:]}
		root := r.node(newBound(nil), infinity, 0)
		if root == nil || len(r.rest) > 0 {
			return nil, errDamagedShape
		}
		if err := r.fill(sorted, t.fanout); err != nil {
			return nil, err
		}
		if err := t.checkShape(root); err != nil {
			return nil, fmt.Errorf("%w: %w", errDamagedShape, err)
		}
		return root, nil
	})
}

type shapeReader[V comparable] struct {
	rest   []byte
	leaves []*leaf[V]
	counts []uint64 // of the entries that each leaf held
}

// node reads a subtree with the given bounds and empty leaves, or returns nil.
func (r *shapeReader[V]) node(low, high bound, depth int) *node[V] {
	if len(r.rest) == 0 || r.rest[0] > leafTag || depth > maxDepth {
		return nil
	}
	tag := int(r.rest[0])
	n, size := binary.Uvarint(r.rest[1:])
	if size <= 0 {
		return nil
	}
	r.rest = r.rest[1+size:]
	if tag == leafTag {
		l := newLeaf[V](low, high)
		if len(r.leaves) > 0 {
			link(r.leaves[len(r.leaves)-1], l)
		}
		r.leaves, r.counts = append(r.leaves, l), append(r.counts, n)
		return &l.node
	}
	if n > uint64(len(r.rest)) {
		return nil
	}
	key := newBound(r.rest[:n])
	r.rest = r.rest[n:]
	below := r.node(low, key, depth+1)
	if below == nil {
		return nil
	}
	above := r.node(key, high, depth+1)
	if above == nil {
		return nil
	}
	return newRouter(key, tag, below, above)
}

// fill gives each leaf as many entries as it held, all within its bounds.
func (r *shapeReader[V]) fill(sorted iter.Seq2[[]byte, V], fanout int) error {
	i := 0
	for key, value := range sorted {
		if i == len(r.leaves) {
			return errWrongEntries
		}
		l, q := r.leaves[i], at(key)
		if !l.precedes(key) {
			return core.ErrUnsorted
		}
		if !l.covers(&q) {
			return errWrongEntries
		}
		if l.len() == 0 && len(r.leaves) > 1 {
			l.reserve(fanout)
		}
		if l.insert(l.len(), key, value); uint64(l.len()) == r.counts[i] {
			i++
		}
	}
	if last := len(r.leaves) - 1; i < last || uint64(r.leaves[last].len()) != r.counts[last] {
		return errWrongEntries
	}
	return nil
}
