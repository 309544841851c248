package o2

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/memdb/memdb/index/internal/core"
)

func key(i int) []byte { return fmt.Appendf(nil, "%08d", i) }

func empty(locking, balance string, fanout int) *tree[int] {
	options := map[string]string{"fanout": strconv.Itoa(fanout), "balance": balance}
	return New[int](core.Config{Locking: locking, Options: options}).(*tree[int])
}

// filled returns a closed tree that maps key(i) to i for each i below n. Writers
// do their own rebalancing in it, so its shape does not depend on timing.
func filled(t *testing.T, locking string, n int) *tree[int] {
	t.Helper()
	tr := empty(locking, "", 2)
	tr.Close()
	for i := range n {
		tr.Insert(key(i), i)
	}
	t.Cleanup(func() { mustCheck(t, tr) })
	return tr
}

func mustCheck(t *testing.T, tr *tree[int]) {
	t.Helper()
	if err := tr.Check(); err != nil {
		t.Fatal(err)
	}
}

func start(op func()) (done <-chan struct{}) {
	c := make(chan struct{})
	go func() { op(); close(c) }()
	return c
}

// stopAt runs op on another goroutine up to a point. finish lets it end, and waits for that.
func stopAt(tr *tree[int], point string, op func()) (finish func()) {
	reached, release := tr.pause.Trap(point)
	done := start(op)
	<-reached
	return func() { release(); <-done }
}

func wantValue(t *testing.T, tr *tree[int], i int) {
	t.Helper()
	if got, found := tr.Get(key(i)); !found || got != i {
		t.Errorf("Get(%d) = %d, %v", i, got, found)
	}
}

// getDuring reads key i while a writer is stopped, and lets the writer finish
// once the reader has had to wait for it.
func getDuring(t *testing.T, tr *tree[int], i int, finish func()) {
	t.Helper()
	done := start(func() { wantValue(t, tr, i) })
	awaitWait(t, tr, done)
	finish()
	<-done
}

// awaitWait returns once a reader has had to wait for a latch, and fails if it ends first.
func awaitWait(t *testing.T, tr *tree[int], done <-chan struct{}) {
	t.Helper()
	for tr.counters.LatchWaits.Load() == 0 {
		select {
		case <-done:
			t.Error("the reader did not wait")
			return
		default:
			runtime.Gosched()
		}
	}
}

// With keys 0 to 3 the leaves are [0] [1] [2 3], and adding 4 rotates at the root.
const beforeRotation = 4

func TestRotationUnderALatchFreeReaderRestartsIt(t *testing.T) {
	tr := filled(t, "optimistic", beforeRotation)
	before := tr.counters.Stats()
	finish := stopAt(tr, atRouter, func() { wantValue(t, tr, 3) })
	tr.Insert(key(4), 4)
	written := tr.counters.Stats()
	finish()
	if written.Rotations != before.Rotations+1 || tr.counters.Restarts.Load() != written.Restarts+1 {
		t.Errorf("before %+v, after %+v", before, tr.counters.Stats())
	}
}

func TestReaderWaitsForHalfFinishedRotation(t *testing.T) {
	for _, locking := range []string{"coupling", "optimistic"} {
		tr := filled(t, locking, beforeRotation)
		finish := stopAt(tr, atRotation, func() { tr.Insert(key(4), 4) })
		restarts := tr.counters.Restarts.Load()
		getDuring(t, tr, 4, finish)
		if restarted := tr.counters.Restarts.Load() > restarts; restarted != (locking == "optimistic") {
			t.Errorf("%s: restarted = %v", locking, restarted)
		}
	}
}

func TestLatchFreeReaderPassesARotationThatDoesNotConcernIt(t *testing.T) {
	tr := filled(t, "optimistic", beforeRotation)
	defer stopAt(tr, atRotation, func() { tr.Insert(key(4), 4) })()
	wantValue(t, tr, 1)
	if waits := tr.counters.LatchWaits.Load(); waits != 0 {
		t.Errorf("%d waits", waits)
	}
}

func TestLatchFreeReaderHopsPastHalfFinishedSplit(t *testing.T) {
	tr := filled(t, "optimistic", 2)
	getDuring(t, tr, 1, stopAt(tr, atHalfSplit, func() { tr.Insert(key(2), 2) }))
	if hops := tr.counters.Hops.Load(); hops != 1 {
		t.Errorf("%d hops, want 1", hops)
	}
}

func TestBackwardScanCrossesHalfFinishedSplit(t *testing.T) {
	tr := filled(t, "coupling", 0)
	for _, i := range []int{0, 10, 20, 30, 1} {
		tr.Insert(key(i), i)
	}
	var got []int
	inLastLeaf, resume := make(chan struct{}), make(chan struct{})
	done := start(func() {
		tr.Descend(nil, nil, func(_ []byte, value int) bool {
			if got = append(got, value); value == 30 {
				close(inLastLeaf)
				<-resume
			}
			return true
		})
	})
	<-inLastLeaf
	finish := stopAt(tr, atHalfSplit, func() { tr.Insert(key(2), 2) })
	close(resume)
	awaitWait(t, tr, done)
	finish()
	<-done
	if want := []int{30, 20, 10, 2, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOnlyGlobalLockingShutsReadersOutOfDistantLeaves(t *testing.T) {
	const n = 64
	tr := filled(t, "global", n)
	getDuring(t, tr, 0, stopAt(tr, atHalfSplit, func() { tr.Insert(key(n), n) }))

	tr = filled(t, "coupling", n)
	defer stopAt(tr, atHalfSplit, func() { tr.Insert(key(n), n) })()
	wantValue(t, tr, 0)
}

func TestUpdatersLeaveRotationsToTheRebalancerUntilTheQueueIsLong(t *testing.T) {
	tr := empty("coupling", "", 2)
	reached, release := tr.pause.Trap(atRebalance)
	n := 0
	for ; len(tr.problems.keys) < backlog-1; n++ {
		tr.Insert(key(n), n)
	}
	<-reached
	if rotations := tr.counters.Rotations.Load(); rotations != 0 || tr.checkShape(tr.root()) == nil {
		t.Errorf("%d rotations, or no conflict, while the rebalancer was stopped", rotations)
	}
	stopAt(tr, atHelp, func() { tr.Insert(key(n), n) })()
	if err := tr.checkShape(tr.root()); err != nil {
		t.Errorf("after a writer helped: %v", err)
	}
	release()
	tr.Close()
}

func TestRebalancerBalancesTheTreeAndEnds(t *testing.T) {
	tr := empty("coupling", "", 2)
	for i := range backlog {
		tr.Insert(key(i), i)
	}
	tr.problems.stopped.Wait()
	if err := tr.checkShape(tr.root()); err != nil {
		t.Error(err)
	}
}

func TestProtocolsDifferInTheirCounters(t *testing.T) {
	run := func(locking, balance string) core.Stats {
		const n = 1000
		tr := empty(locking, balance, 16)
		tr.Close()
		for i := range n {
			tr.Insert(key(i*777%n), i)
		}
		for i := range n / 2 {
			tr.Delete(key(i * 333 % n))
		}
		return tr.Stats()
	}
	coupled, hopeful := run("coupling", ""), run("optimistic", "")
	up, down := run("global", "bottom_up"), run("global", "top_down")
	if coupled.Restarts != 0 || hopeful.Restarts < hopeful.Splits || hopeful.Splits == 0 {
		t.Errorf("restarts: coupling %d, optimistic %d for %d splits", coupled.Restarts, hopeful.Restarts, hopeful.Splits)
	}
	if coupled.Conversions <= hopeful.Conversions || up.Conversions != 0 {
		t.Errorf("conversions: coupling %d, optimistic %d, global %d", coupled.Conversions, hopeful.Conversions, up.Conversions)
	}
	if down.Rotations <= up.Rotations {
		t.Errorf("rotations: top_down %d, bottom_up %d", down.Rotations, up.Rotations)
	}
}
