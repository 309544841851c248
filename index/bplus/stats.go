package bplus

import (
	"unsafe"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/latch"
)

// Stats holds one latch at a time, so it can neither deadlock nor hold writers
// up for long. Beside them it may count a node that has just been removed.
func (t *tree[V]) Stats() core.Stats {
	stats := t.counters.Stats()
	var uncounted core.Counters
	t.header.latch.Lock(latch.S, &uncounted)
	pending := []*node[V]{t.root()}
	t.header.latch.Unlock(latch.S)
	stats.Height = pending[0].level
	var used int
	var value V
	for len(pending) > 0 {
		n := pending[len(pending)-1]
		guard := &n.latch
		if t.oneLatch {
			guard = &t.header.latch
		}
		guard.Lock(latch.S, &uncounted)
		pending = append(pending[:len(pending)-1], n.children...)
		used += n.size()
		stats.Nodes++
		stats.Entries += int64(len(n.values))
		stats.Bytes += int64(unsafe.Sizeof(*n)) + n.keys.Bytes() +
			int64(cap(n.values))*int64(unsafe.Sizeof(value)) + int64(cap(n.children))*int64(unsafe.Sizeof(n))
		guard.Unlock(latch.S)
	}
	stats.Fill = float64(used) / float64(stats.Nodes*int64(t.fanout))
	return stats
}
