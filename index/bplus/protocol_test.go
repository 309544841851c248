package bplus

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/internal/latch"
)

func key(n int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(n)) }

// loaded returns a tree of fanout 4 that holds the first n multiples of 1000,
// three to a node. It is checked when the test ends.
func loaded(t *testing.T, locking string, p, xi, n int) *tree[int] {
	t.Helper()
	options := map[string]string{"fanout": "4", "p": strconv.Itoa(p), "xi": strconv.Itoa(xi)}
	tr := New[int](core.Config{Locking: locking, Options: options}).(*tree[int])
	if err := tr.Load(func(yield func([]byte, int) bool) {
		for i := range n {
			if !yield(key(1000*i), i) {
				return
			}
		}
	}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := tr.Check(); err != nil {
			t.Error(err)
		}
	})
	return tr
}

// heldMode names the strongest mode in which l is held, from what it refuses.
func heldMode(l *latch.Latch) string {
	for _, probe := range []struct {
		mode    latch.Mode
		refuser string
	}{{latch.S, "X"}, {latch.IX, "SIX"}, {latch.SIX, "IX"}, {latch.X, "S"}} {
		if !l.TryLock(probe.mode) {
			return probe.refuser
		}
		l.Unlock(probe.mode)
	}
	return "-"
}

// leftEdge describes the latches from the header down to the first leaf.
func leftEdge(tr *tree[int]) string {
	var modes []string
	for n := &tr.header; ; n = n.children[0] {
		if modes = append(modes, heldMode(&n.latch)); n.isLeaf() {
			return strings.Join(modes, " ")
		}
	}
}

// A fingerprint is what a protocol does with a get and an insert at a full leaf.
type fingerprint struct {
	get                   string // the latches held at the leaf
	insert                string // the same, for each pass
	restarts, conversions int64
}

func TestEachProtocolLatchesInItsOwnWay(t *testing.T) {
	want := map[string]fingerprint{
		"b_opt":       {"- - - - S", "- - - S X, - - - X X", 1, 0},
		"b_x":         {"- - - - S", "- - - X X", 0, 0},
		"b_six":       {"- - - - S", "- - - SIX SIX", 0, 2},
		"generalized": {"- - - - S", "- - - SIX X", 0, 3},
		"td_x":        {"- - - - S", "- - - - X", 0, 0},
		"td_six":      {"- - - - S", "- - - - SIX", 0, 3},
		"td_opt":      {"- - - - S", "- - - S X, - - - - X", 1, 0},
		"samadi":      {"- - - - X", "- - - X X", 0, 0},
		"full_path":   {"- - - - S", "X X X X X", 0, 0},
		"global":      {"X - - - -", "X - - - -", 0, 0},
	}
	seen := map[fingerprint]string{}
	for _, locking := range Method.Lockings {
		tr := loaded(t, locking.Name, 2, 1, 81)
		tr.Insert(key(2), 0)
		before := tr.counters.Stats()
		var got fingerprint
		var passes []string
		tr.pause.Set(func(point string) {
			switch point {
			case reading:
				got.get = leftEdge(tr)
			case atLeaf:
				passes = append(passes, leftEdge(tr))
			}
		})
		tr.Get(key(0))
		tr.Insert(key(1), 0)
		after := tr.counters.Stats()
		got.insert = strings.Join(passes, ", ")
		got.restarts, got.conversions = after.Restarts-before.Restarts, after.Conversions-before.Conversions
		if got != want[locking.Name] {
			t.Errorf("%s: got %+v, want %+v", locking.Name, got, want[locking.Name])
		}
		if other, ok := seen[got]; ok {
			t.Errorf("%s behaves like %s", locking.Name, other)
		}
		seen[got] = locking.Name
	}
}

func TestOnlyTopDownProtocolsSplitAheadOfNeed(t *testing.T) {
	for locking, want := range map[string]int64{"b_x": 0, "b_six": 0, "td_x": 1, "td_six": 1} {
		tr := loaded(t, locking, 0, 0, 9)
		tr.Insert(key(1), 0)
		tr.Insert(key(2), 0) // splits a leaf, which fills the root
		before := tr.Stats().Splits
		tr.Insert(key(8001), 0)
		if got := tr.Stats().Splits - before; got != want {
			t.Errorf("%s: an insert into a safe leaf under a full root made %d splits, want %d", locking, got, want)
		}
	}
}

func TestUpdateThatChangesNothingNeitherRestartsNorConverts(t *testing.T) {
	for _, locking := range []string{"b_opt", "b_six", "generalized", "td_opt"} {
		tr := loaded(t, locking, 2, 1, 27)
		tr.Insert(key(1), 0)
		before := tr.Stats()
		tr.Insert(key(1), 0)
		tr.Delete(key(2))
		if after := tr.Stats(); after != before {
			t.Errorf("%s: statistics went from %+v to %+v", locking, before, after)
		}
	}
}

func awaitWaits(tr *tree[int], n int64) {
	for tr.counters.LatchWaits.Load() < n {
		runtime.Gosched()
	}
}

// In the paper's figure 8, U1 stops with its read latch on b, above the unsafe
// leaf c. The tree grows, so U2 comes to b with an α latch. Were that granted,
// U2 would take c and wait to convert b, while U1 kept b and waited for c.
func TestFigure8DoesNotDeadlock(t *testing.T) {
	tr := loaded(t, "generalized", 2, 1, 27)
	tr.Insert(key(1), 0) // fills c
	b := tr.root().children[0]
	c := b.children[0]

	var updaters sync.WaitGroup
	stopped, resume := tr.pause.Trap(aboveLeaf)
	updaters.Go(func() { tr.Insert(key(2), 0) })
	<-stopped
	for n := 27000; tr.root().level == 3; n++ {
		tr.Insert(key(n), 0)
	}
	updaters.Go(func() { tr.Insert(key(3), 0) })
	awaitWaits(tr, 1)
	if got := heldMode(&c.latch); got != "-" {
		t.Fatalf("U2 got past b and holds c in %s", got)
	}
	restarts := tr.counters.Restarts.Load()
	resume()
	updaters.Wait()

	if got := tr.counters.Restarts.Load() - restarts; got != 1 {
		t.Errorf("%d updaters started again, want only U1", got)
	}
	for n := 2; n <= 3; n++ {
		if _, found := tr.Get(key(n)); !found {
			t.Errorf("key %d was lost", n)
		}
	}
}

func TestReaderOvertakesAnUpdaterThatThenWaitsToConvert(t *testing.T) {
	for _, locking := range []string{"b_six", "td_six"} {
		tr := loaded(t, locking, 0, 0, 27)
		updaterStopped, resumeUpdater := tr.pause.Trap(atLeaf)
		readerStopped, resumeReader := tr.pause.Trap(reading)
		var wg sync.WaitGroup
		wg.Go(func() { tr.Insert(key(1), 0) })
		<-updaterStopped
		wg.Go(func() {
			if _, found := tr.Get(key(1)); found {
				t.Errorf("%s: the leaf changed under a reader", locking)
			}
		})
		<-readerStopped
		resumeUpdater()
		awaitWaits(tr, 1)
		resumeReader()
		wg.Wait()
	}
}

func TestGeneralizedIsRightForEveryPAndXi(t *testing.T) {
	const writers, span = 4, 100
	for _, p := range []int{0, 1, 2, maxHeight} {
		for _, xi := range []int{0, 1, 2, maxHeight} {
			t.Run(fmt.Sprintf("p=%d,xi=%d", p, xi), func(t *testing.T) {
				tr := loaded(t, "generalized", p, xi, 0)
				tr.pause.Set(func(string) { runtime.Gosched() })
				var wg sync.WaitGroup
				for w := range writers {
					wg.Go(func() {
						rng := rand.New(rand.NewPCG(uint64(w), 8))
						var present [span]bool
						for range 500 {
							i := rng.IntN(span)
							k := key(i*writers + w)
							if _, found := tr.Get(k); found != present[i] {
								t.Errorf("key %x: found is %v", k, found)
							}
							if present[i] = !present[i]; present[i] {
								tr.Insert(k, i)
							} else {
								tr.Delete(k)
							}
						}
					})
				}
				wg.Wait()
			})
		}
	}
}
