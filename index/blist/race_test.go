package blist

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/memdb/memdb/index/internal/core"
)

func key(i int) []byte { return fmt.Appendf(nil, "%06d", i) }

// filled returns a tree that maps key(i) to i for each i below n, and is checked when the test ends.
func filled(t *testing.T, locking string, fanout, n int) *tree[int] {
	t.Helper()
	tr := New[int](core.Config{Locking: locking, Options: map[string]string{"fanout": strconv.Itoa(fanout)}}).(*tree[int])
	for i := range n {
		tr.Insert(key(i), i)
	}
	t.Cleanup(func() {
		if err := tr.Check(); err != nil {
			t.Error(err)
		}
	})
	return tr
}

// stopAt runs op on another goroutine up to a point. finish lets it end, and waits for that.
func stopAt(tr *tree[int], point string, op func()) (finish func()) {
	reached, release := tr.pause.Trap(point)
	done := make(chan struct{})
	go func() { op(); close(done) }()
	<-reached
	return func() { release(); <-done }
}

// visits counts how often a point is passed. It comes before any stopAt.
func visits(tr *tree[int], point string) *atomic.Int64 {
	var n atomic.Int64
	tr.pause.Set(func(at string) {
		if at == point {
			n.Add(1)
		}
	})
	return &n
}

func wantValue(t *testing.T, tr *tree[int], i int) {
	t.Helper()
	if got, found := tr.Get(key(i)); !found || got != i {
		t.Errorf("Get(%d) = %d, %v", i, got, found)
	}
}

// waitsFor starts op, and returns once it has had to wait. The channel closes when op ends.
func waitsFor(t *testing.T, tr *tree[int], op func()) <-chan struct{} {
	t.Helper()
	done := make(chan struct{})
	go func() { op(); close(done) }()
	for tr.counters.LatchWaits.Load() == 0 {
		select {
		case <-done:
			t.Error("the operation did not wait")
			return done
		default:
			runtime.Gosched()
		}
	}
	return done
}

func TestReaderMovesRightPastHalfFinishedSplit(t *testing.T) {
	tr := filled(t, lockFree, 8, 7)
	finish := stopAt(tr, atHalfSplit, func() { tr.Insert(key(7), 7) })
	defer finish()
	for i := range 8 {
		wantValue(t, tr, i)
	}
	if hops := tr.counters.Hops.Load(); hops != 4 {
		t.Errorf("%d hops, want one for each of the 4 keys that moved", hops)
	}
}

func TestScanSeesKeysOnceWhileBothHalvesHoldThem(t *testing.T) {
	tr := filled(t, lockFree, 8, 7)
	defer stopAt(tr, atNarrowed, func() { tr.Insert(key(7), 7) })()
	var got []int
	collect := func(_ []byte, value int) bool { got = append(got, value); return true }
	tr.Ascend(nil, key(6), collect)
	tr.Descend(key(2), nil, collect)
	if want := []int{0, 1, 2, 3, 4, 5, 7, 6, 5, 4, 3, 2}; !slices.Equal(got, want) {
		t.Errorf("scans gave %v, want %v", got, want)
	}
}

func TestUpdaterWaitsForSplit(t *testing.T) {
	tr := filled(t, lockFree, 8, 7)
	finish := stopAt(tr, atHalfSplit, func() { tr.Insert(key(7), 7) })
	done := waitsFor(t, tr, func() { tr.Delete(key(6)) })
	finish()
	<-done
	if _, found := tr.Get(key(6)); found {
		t.Error("the delete was lost")
	}
}

func TestRetiredCellIsNotReusedUnderHazardPointer(t *testing.T) {
	tr := filled(t, lockFree, 8, 3)
	spared := visits(tr, atSpared)
	finish := stopAt(tr, atProtected, func() { wantValue(t, tr, 1) })
	tr.Delete(key(1))
	for i := 10; i < 30; i++ {
		tr.Insert(key(i), i)
		tr.Delete(key(i))
	}
	tr.Insert(key(30), 30)
	finish()
	if spared.Load() == 0 {
		t.Error("no scan met the hazard pointer")
	}
}

func TestSplitRetiresTheCellThatAReaderStandsOn(t *testing.T) {
	tr := filled(t, lockFree, 8, 7)
	spared := visits(tr, atSpared)
	finish := stopAt(tr, atProtected, func() { wantValue(t, tr, 6) })
	tr.Insert(key(7), 7)
	finish()
	if spared.Load() == 0 || tr.counters.Restarts.Load() != 1 {
		t.Errorf("%d cells spared and %d restarts, want both", spared.Load(), tr.counters.Restarts.Load())
	}
}

func TestParkedReadersDoNotStarveAnInsertOfCells(t *testing.T) {
	tr := filled(t, lockFree, 4, 0)
	tr.Insert(key(0), 0)
	renewed := visits(tr, atRenewed)
	for i := range 4 {
		defer stopAt(tr, atProtected, func() { tr.Get(key(i)) })()
		tr.Delete(key(i))
		tr.Insert(key(i+1), i+1)
	}
	wantValue(t, tr, 4)
	if renewed.Load() != 1 {
		t.Errorf("the list was copied %d times, want once", renewed.Load())
	}
}

func TestInsertCollectsCellsThatOthersRetired(t *testing.T) {
	const fanout = 20
	tr := filled(t, lockFree, fanout, fanout-1)
	tr.Delete(key(0))
	tr.Delete(key(1))
	renewed := visits(tr, atRenewed)
	tr.Insert(key(0), 0)
	tr.Insert(key(1), 1)
	if renewed.Load() != 0 || tr.counters.Splits.Load() != 0 {
		t.Error("the node was copied or split, though it had retired cells to use")
	}
}

func TestMarkIsTheDeletionAndOthersUnlink(t *testing.T) {
	tr := filled(t, lockFree, 8, 3)
	finish := stopAt(tr, atMarked, func() {
		if !tr.Delete(key(1)) {
			t.Error("the delete failed after its mark")
		}
	})
	if _, inserted := tr.Insert(key(1), 1); !inserted {
		t.Error("a marked key counted as present")
	}
	finish()
	wantValue(t, tr, 1)
	if failed := tr.counters.FailedCAS.Load(); failed != 1 {
		t.Errorf("%d failed CASes, want the deleter's unlink", failed)
	}
}

func TestReaderOfARemovedLeafStartsAgain(t *testing.T) {
	for _, locking := range []string{lockFree, lockNode} {
		tr := filled(t, locking, 8, 8)
		finish := stopAt(tr, atLeaf, func() { wantValue(t, tr, 7) })
		for i := range 7 {
			tr.Delete(key(i))
		}
		finish()
		if s := tr.Stats(); s.Restarts != 1 || s.Nodes != 1 {
			t.Errorf("%s: %d restarts and %d nodes, want one of each", locking, s.Restarts, s.Nodes)
		}
	}
}

func TestCollidingInsertsRetryUnderLockFreeAndWaitUnderNode(t *testing.T) {
	tr := filled(t, lockFree, 8, 1)
	finish := stopAt(tr, atLink, func() { tr.Insert(key(1), 1) })
	tr.Insert(key(2), 2)
	finish()
	if s := tr.Stats(); s.FailedCAS != 1 || s.LatchWaits != 0 || s.Entries != 3 {
		t.Errorf("lock_free: %+v", s)
	}

	tr = filled(t, lockNode, 8, 1)
	finish = stopAt(tr, atLink, func() { tr.Insert(key(1), 1) })
	done := waitsFor(t, tr, func() { tr.Insert(key(2), 2) })
	finish()
	<-done
	if s := tr.Stats(); s.FailedCAS != 0 || s.LatchWaits != 1 || s.Entries != 3 {
		t.Errorf("node: %+v", s)
	}
}

func TestEmptiedTreeShrinksToOneLeaf(t *testing.T) {
	const n = 2000
	for _, stride := range []int{1, n - 1, 777} {
		tr := filled(t, lockFree, 4, n)
		for i := range n {
			tr.Delete(key(i * stride % n))
		}
		if s := tr.Stats(); s.Nodes != 1 {
			t.Errorf("deleting in strides of %d left %d nodes", stride, s.Nodes)
		}
	}
}
