package classic

import (
	"encoding/binary"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/memdb/memdb/index/internal/core"
)

func key(n int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(n)) }

// loaded returns a full tree of height 3 with two keys a node: 0, 10, ..., 250,
// of which 80 and 170 are in the root. It is checked when the test ends.
func loaded(t *testing.T, locking string) (core.Tree[int], *tree[int]) {
	t.Helper()
	ix := New[int](core.Config{Locking: locking, Options: map[string]string{"fanout": "4"}})
	if err := ix.Load(func(yield func([]byte, int) bool) {
		for n := 0; n <= 250; n += 10 {
			if !yield(key(n), n) {
				return
			}
		}
	}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := ix.Check(); err != nil {
			t.Error(err)
		}
	})
	if c, ok := ix.(copying[int]); ok {
		return ix, c.tree
	}
	return ix, ix.(latched[int]).tree
}

// stopAt runs operation up to point. The function it returns lets it finish.
func stopAt(tr *tree[int], point string, operation func()) (finish func()) {
	stopped, resume := tr.pause.Trap(point)
	var wg sync.WaitGroup
	wg.Go(operation)
	<-stopped
	return func() {
		resume()
		wg.Wait()
	}
}

func expect(t *testing.T, ix core.Tree[int], present bool, ns ...int) {
	t.Helper()
	for _, n := range ns {
		if _, found := ix.Get(key(n)); found != present {
			t.Errorf("key %d: found is %v, want %v", n, found, present)
		}
	}
}

// This is the schedule in which the thesis's algorithm loses key 31.
func TestInsertIntoANodeBeingCopiedIsKept(t *testing.T) {
	ix, tr := loaded(t, "lock_free")
	ix.Insert(key(1), 1)
	finishSplit := stopAt(tr, swapping, func() { ix.Insert(key(2), 2) })

	ix.Insert(key(31), 31) // under the parent that the split has copied
	if s := ix.Stats(); s.FailedCAS != 1 || s.Restarts != 0 {
		t.Errorf("the insert did not meet a frozen slot and help: %+v", s)
	}
	finishSplit()
	if s := ix.Stats(); s.Restarts != 1 {
		t.Errorf("the stale copy was not refused: %+v", s)
	}
	expect(t, ix, true, 1, 2, 31)
}

func TestInsertIntoANodeAlreadyReplacedIsKept(t *testing.T) {
	ix, tr := loaded(t, "lock_free")
	ix.Insert(key(1), 1)
	finishInsert := stopAt(tr, swapping, func() { ix.Insert(key(31), 31) })
	ix.Insert(key(2), 2)
	finishInsert()
	if s := ix.Stats(); s.Restarts != 1 {
		t.Errorf("the insert did not start again: %+v", s)
	}
	expect(t, ix, true, 1, 2, 31)
}

func TestStalledDeleteOfARootKeyStopsNobody(t *testing.T) {
	ix, tr := loaded(t, "lock_free")
	finishDelete := stopAt(tr, swapping, func() { ix.Delete(key(80)) })
	ix.Insert(key(75), 75) // a new predecessor, in the frozen spine
	if s := ix.Stats(); s.FailedCAS != 2 {
		t.Errorf("the insert did not help on two levels: %+v", s)
	}
	expect(t, ix, true, 70, 75, 80)
	finishDelete()
	expect(t, ix, true, 70, 75)
	expect(t, ix, false, 80)
}

func TestReaderFindsAKeyThatMovesUpPastIt(t *testing.T) {
	ix, tr := loaded(t, "lock_free")
	finishGet := stopAt(tr, descending, func() { expect(t, ix, true, 70) })
	ix.Delete(key(80))
	if _, found := tr.root().keys.Search(key(70)); !found {
		t.Error("the predecessor did not move into the root")
	}
	finishGet()
}

func TestScanKeepsItsOrderWhenASubtreeOutgrowsItsFence(t *testing.T) {
	ix, tr := loaded(t, "lock_free")
	var got []int
	finishScan := stopAt(tr, descending, func() {
		ix.Descend(key(60), key(100), func(_ []byte, n int) bool {
			got = append(got, n)
			return true
		})
	})
	ix.Delete(key(80))
	ix.Insert(key(75), 75) // below the scan's fence, in the leaf that it is heading for
	finishScan()
	if want := []int{90, 80, 75, 70, 60}; !slices.Equal(got, want) {
		t.Errorf("scanned %v, want %v", got, want)
	}
}

func TestReaderWaitsWhileAnInnerKeyIsReplaced(t *testing.T) {
	for _, locking := range []string{"coupling", "global"} {
		ix, tr := loaded(t, locking)
		finishDelete := stopAt(tr, replacing, func() { ix.Delete(key(20)) })
		var reader sync.WaitGroup
		reader.Go(func() { expect(t, ix, true, 10) })
		for tr.counters.LatchWaits.Load() == 0 {
			runtime.Gosched()
		}
		finishDelete()
		reader.Wait()
	}
}

func TestOnlyGlobalShutsOutOtherSubtrees(t *testing.T) {
	for locking, waits := range map[string]int64{"coupling": 0, "global": 1} {
		ix, tr := loaded(t, locking)
		finishDelete := stopAt(tr, replacing, func() { ix.Delete(key(20)) })
		var writer sync.WaitGroup
		writer.Go(func() { ix.Insert(key(251), 251) })
		for tr.counters.LatchWaits.Load() < waits {
			runtime.Gosched()
		}
		if waits == 0 {
			writer.Wait()
		}
		finishDelete()
		writer.Wait()
		if got := ix.Stats().LatchWaits; got != waits {
			t.Errorf("%s: %d waits, want %d", locking, got, waits)
		}
	}
}
