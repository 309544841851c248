package classic

import (
	"unsafe"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/latch"
)

// Stats holds one latch at a time, so it can neither deadlock nor hold writers
// up for long. Beside them it may count a node that has just been removed.
func (t *tree[V]) Stats() core.Stats {
	stats := t.counters.Stats()
	t.measure(t.root(), 1, &stats, new(core.Counters))
	stats.Fill = float64(stats.Entries) / float64(stats.Nodes*int64(t.maximum))
	return stats
}

func (t *tree[V]) measure(n *node[V], depth int, stats *core.Stats, uncounted *core.Counters) {
	// Under lock_free nobody else takes a latch, so this one never waits or delays.
	guard := &t.header.latch
	if t.protocol == coupling {
		guard = &n.latch
	}
	guard.Lock(latch.S, uncounted)
	children := make([]*node[V], len(n.children))
	for i := range children {
		children[i] = n.child(i)
	}
	var value V
	stats.Nodes++
	stats.Entries += int64(n.len())
	stats.Height = max(stats.Height, depth)
	stats.Bytes += int64(unsafe.Sizeof(*n)) + n.keys.Bytes() +
		int64(cap(n.values))*int64(unsafe.Sizeof(value)) + int64(cap(n.children))*int64(unsafe.Sizeof(n))
	guard.Unlock(latch.S)
	for _, child := range children {
		t.measure(child, depth+1, stats, uncounted)
	}
}
