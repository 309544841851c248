package engine

import (
	"runtime"
	"runtime/metrics"
	"time"

	"go.uber.org/zap"

	"github.com/memdb/memdb/sql/pgerr"
)

const watchInterval = 50 * time.Millisecond

var errHeapFull = pgerr.New(pgerr.OutOfMemory, "out of memory").
	WithDetail("The server's heap grew past its limit while the statement ran.")

func readMetric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

// heapFits reports whether the heap has room for a large value. The accounts
// check such values one at a time, and would miss a statement that makes many.
func (e *Engine) heapFits(bytes int64) bool {
	if e.limits.Heap == 0 || bytes < allowance {
		return true
	}
	fits := func() bool { return readMetric("/memory/classes/heap/objects:bytes")+bytes <= e.limits.Heap }
	if fits() {
		return true
	}
	runtime.GC() // the count includes garbage
	return fits()
}

// watchHeap is the last defence, against memory that nothing accounts for. While
// the live heap is past its limit and still growing, it ends one statement after
// another. A heap that is large but steady ends none, so a full server can be emptied.
func (e *Engine) watchHeap(done <-chan struct{}) {
	ticker := time.NewTicker(watchInterval)
	defer ticker.Stop()
	step, tolerated := e.limits.Heap/16, e.limits.Heap
	for {
		select {
		case <-done:
			return
		case <-ticker.C:
		}
		live := readMetric("/gc/heap/live:bytes")
		if live <= tolerated {
			tolerated = max(e.limits.Heap, min(tolerated, live+step))
			continue
		}
		tolerated = live + step
		if s := e.longestRunning(); s != nil {
			e.log.Warn("ending a statement for lack of memory", zap.Int32("pid", s.pid), zap.Int64("heap", live))
			s.Terminate(errHeapFull)
		}
	}
}

// longestRunning returns the session that has been computing the longest, or nil.
// Go does not say who allocated what, and a runaway statement is an old one.
func (e *Engine) longestRunning() (longest *Session) {
	var earliest time.Time
	for _, s := range e.listSessions() {
		if _, waiting := s.tx.Waiting(); waiting {
			continue
		}
		a := &s.activity
		a.mu.Lock()
		if a.running && !a.sleeping && (longest == nil || a.queryStart.Before(earliest)) {
			longest, earliest = s, a.queryStart
		}
		a.mu.Unlock()
	}
	return longest
}
