package ttree

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/memdb/memdb/index/internal/bst"
	"github.com/memdb/memdb/index/internal/core"
)

func (t *tree[V]) Check() error {
	err := t.root.CheckAVL()
	var lo []byte
	t.root.Walk(bst.Left, nil, func(b *block[V]) bool {
		if err == nil {
			err = t.checkBlock(b, lo)
		}
		if err == nil {
			lo = append(b.keys.AppendKey(lo[:0], b.len()-1), 0)
		}
		return err == nil
	})
	if err != nil {
		return fmt.Errorf("ttree: %w", err)
	}
	return nil
}

func (t *tree[V]) checkBlock(b *block[V], lo []byte) error {
	if b.len() == 0 || b.len() > t.fanout || b.len() != b.keys.Len() {
		return fmt.Errorf("a node has %d keys and %d values, with a fanout of %d", b.keys.Len(), b.len(), t.fanout)
	}
	if b.ends != b.findEnds() {
		return errors.New("a node's copy of its first or last key is out of date")
	}
	return b.keys.Check(lo, nil)
}

func (t *tree[V]) Measure(stats *core.Stats) {
	t.root.Walk(bst.Left, nil, func(b *block[V]) bool {
		stats.Nodes++
		stats.Entries += int64(b.len())
		stats.Bytes += int64(unsafe.Sizeof(*t.root)) + b.keys.Bytes() + int64(cap(b.values))*int64(unsafe.Sizeof(b.values[0]))
		return true
	})
	stats.Height = t.root.Depth()
	stats.Fill = float64(stats.Entries) / float64(max(1, stats.Nodes)*int64(t.fanout))
}
