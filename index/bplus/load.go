package bplus

import (
	"bytes"
	"iter"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/keys"
)

// Load builds one level at a time, as the children of a single oversized node
// that is then cut up into the next level.
func (t *tree[V]) Load(sorted iter.Seq2[[]byte, V]) error {
	if t.root().size() > 0 {
		return core.ErrNotEmpty
	}
	row, err := t.loadLeaves(sorted)
	if err != nil {
		return err
	}
	for {
		if last := row.size() - 1; last > 0 && row.children[last].size() < t.minimum {
			row.refill(last, t.minimum)
		}
		if row.size() == 1 {
			t.setRoot(row.children[0])
			return nil
		}
		row = t.loadParents(row)
	}
}

// loadSize leaves room in each node, so that the first inserts do not all split.
func (t *tree[V]) loadSize() int { return t.fanout * 7 / 8 }

func (t *tree[V]) loadLeaves(sorted iter.Seq2[[]byte, V]) (*node[V], error) {
	leaf := t.newNode(leafLevel)
	row := &node[V]{level: leafLevel + 1, children: []*node[V]{leaf}}
	var previous []byte
	for key, value := range sorted {
		if leaf.size() > 0 && bytes.Compare(previous, key) >= 0 {
			return nil, core.ErrUnsorted
		}
		if leaf.size() == t.loadSize() {
			leaf = t.newNode(leafLevel)
			row.keys.Append(keys.Separator(previous, key))
			row.children = append(row.children, leaf)
		}
		leaf.keys.Append(key)
		leaf.values = append(leaf.values, value)
		previous = append(previous[:0], key...)
	}
	return row, nil
}

func (t *tree[V]) loadParents(row *node[V]) *node[V] {
	parents := &node[V]{level: row.level + 1}
	for i := 0; i < row.size(); i += t.loadSize() {
		j := min(i+t.loadSize(), row.size())
		parent := t.newNode(row.level)
		parent.keys.InsertRange(0, &row.keys, i, j-1)
		parent.children = append(parent.children, row.children[i:j]...)
		if i > 0 {
			parents.keys.Append(row.keys.Key(i - 1))
		}
		parents.children = append(parents.children, parent)
	}
	return parents
}
