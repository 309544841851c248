package ttree

import (
	"slices"

	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/keys"
)

// A block is the entries of a node. It is empty only while the node is being removed.
type block[V comparable] struct {
	// ends holds the heads of the first and the last key, so that a descent
	// seldom reads more of a node than this.
	ends   [2]keys.Head
	keys   keys.Keys
	values []V
}

func (b *block[V]) len() int { return len(b.values) }

// side returns where a key with the given head lies, if that is outside the block.
func (b *block[V]) side(key []byte, h keys.Head) (side int, outside bool) {
	if first := b.ends[bst.Left]; h < first || h == first && b.keys.Compare(0, key) > 0 {
		return bst.Left, true
	}
	last := b.ends[bst.Right]
	return bst.Right, h > last || h == last && b.keys.Compare(b.len()-1, key) < 0
}

func (b *block[V]) insert(i int, key []byte, value V) {
	b.keys.Insert(i, key)
	b.values = slices.Insert(b.values, i, value)
	if i == 0 {
		b.ends[bst.Left] = keys.HeadOf(key, 0)
	}
	if i == b.len()-1 {
		b.ends[bst.Right] = keys.HeadOf(key, 0)
	}
}

func (b *block[V]) remove(i, j int) {
	atEnd := i == 0 || j == b.len()
	b.keys.DeleteRange(i, j)
	if b.values = slices.Delete(b.values, i, j); atEnd && b.len() > 0 {
		b.ends = b.findEnds()
	}
}

// take moves the last n entries of from to position at of b.
func (b *block[V]) take(at int, from *block[V], n int) {
	i, j := from.len()-n, from.len()
	b.keys.InsertRange(at, &from.keys, i, j)
	b.values = slices.Insert(b.values, at, from.values[i:j]...)
	b.ends = b.findEnds()
	from.remove(i, j)
}

func (b *block[V]) findEnds() [2]keys.Head {
	var scratch [64]byte
	first := keys.HeadOf(b.keys.AppendKey(scratch[:0], 0), 0)
	return [2]keys.Head{first, keys.HeadOf(b.keys.AppendKey(scratch[:0], b.len()-1), 0)}
}
