package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/lab/workload"
)

func experiment(t testing.TB, candidates string, workloads ...string) Experiment {
	t.Helper()
	e := Experiment{Target: Direct{}, Sizes: []int{500}, Threads: []int{2}, Duration: time.Millisecond, Repeat: 1}
	var errs [3]error
	e.Candidates, errs[0] = ParseCandidates(strings.Split(candidates, ","), nil)
	e.Workloads, errs[1] = workload.ParseAll(workloads, nil)
	e.Keys, errs[2] = workload.Generated(workload.Integers, 1)
	if err := errors.Join(errs[:]...); err != nil {
		t.Fatal(err)
	}
	return e
}

func quiet(string) {}

func TestCandidatesExpandAndSweep(t *testing.T) {
	for specs, want := range map[string]string{
		"blink,blink:optimistic":             "[blink:optimistic:fanout=8 blink:optimistic:fanout=16]",
		"avl":                                "[avl:global]",
		"classic:all:fanout=6":               "[classic:coupling:fanout=6 classic:global:fanout=6 classic:lock_free:fanout=6]",
		"bplus:generalized:xi=0:fanout=4":    "[bplus:generalized:fanout=4:xi=0]",
		"blink:nope":                         "valid choices are optimistic",
		"blink:fanout=1":                     "valid values are integers",
		"bplus:generalized:b_x":              "write it as",
		"defaults:all":                       "unknown index method",
		"blink:optimistic:fanout=8:fanout=9": "[blink:optimistic:fanout=9]",
	} {
		candidates, err := ParseCandidates(strings.Split(specs, ","), []int{8, 16})
		if got := fmt.Sprint(candidates, err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", specs, got, want)
		}
	}
}

func TestAllIsEveryPair(t *testing.T) {
	pairs := 0
	for _, m := range index.Methods() {
		pairs += len(m.Lockings)
	}
	if got := len(experiment(t, "all", "read").Candidates); got != pairs {
		t.Errorf("all has %d candidates, want %d", got, pairs)
	}
}

func TestEveryWorkloadRunsAndPassesItsChecks(t *testing.T) {
	e := experiment(t, "bplus,gbtree", workload.Names()...)
	heats, err := e.Run(t.Context(), quiet)
	if err != nil || len(heats) != len(e.Workloads) {
		t.Fatalf("%d heats, error %v", len(heats), err)
	}
	for _, r := range slices.Concat(heats...) {
		if r.OpsPerSec <= 0 || r.P50 <= 0 || r.P999 < r.P50 || r.BytesPerKey < 8 || r.Height < 2 {
			t.Errorf("implausible result %+v", r)
		}
	}
}

func TestCountersCoverOnlyTheTimedOperations(t *testing.T) {
	e := experiment(t, "bplus:b_six", "read", "insert")
	heats, err := e.Run(t.Context(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	if reads, inserts := heats[0][0].Events.Conversions, heats[1][0].Events.Conversions; reads != 0 || inserts < 999 || inserts > 1200 {
		t.Errorf("conversions per 1,000 are %g for reads and %g for inserts", reads, inserts)
	}
}

func TestCandidatesTakeTurns(t *testing.T) {
	e := experiment(t, "blink,gbtree,classic", "build")
	e.Repeat = 3
	var order []byte
	if _, err := e.Run(t.Context(), func(next string) { order = append(order, next[0]) }); err != nil {
		t.Fatal(err)
	}
	if string(order) != "bgcgcbcbg" {
		t.Errorf("ran in the order %s", order)
	}
}

func TestInterruptKeepsTheFinishedRuns(t *testing.T) {
	e := experiment(t, "blink,gbtree", "build", "read")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	runs := 0
	heats, err := e.Run(ctx, func(string) {
		if runs++; runs == 4 {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || len(heats) != 2 || len(heats[0]) != 2 || len(heats[1]) != 1 {
		t.Errorf("got %v with error %v, want three results", heats, err)
	}
}

// wrapped is a target whose indexes pass through wrap.
type wrapped struct {
	Direct
	wrap func(index.Index[uint64]) index.Index[uint64]
}

func (w wrapped) Create(ctx context.Context, c Candidate, p *workload.Population) (Subject, error) {
	subject, err := w.Direct.Create(ctx, c, p)
	if err != nil {
		return nil, err
	}
	return directSubject{w.wrap(subject.(directSubject).ix)}, nil
}

// faulty finds nothing, and claims inserts that it does not make.
type faulty struct{ index.Index[uint64] }

func (faulty) Get([]byte) (uint64, bool)            { return 0, false }
func (faulty) Insert([]byte, uint64) (uint64, bool) { return 0, true }

func TestWrongIndexGetsNoResult(t *testing.T) {
	for name, want := range map[string]string{"read": "had to succeed", "insert": "holds 500 keys and should hold"} {
		e := experiment(t, "gbtree", name)
		e.Target = wrapped{wrap: func(ix index.Index[uint64]) index.Index[uint64] { return faulty{ix} }}
		if heats, err := e.Run(t.Context(), quiet); len(heats) > 0 || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v and error %v, want %q", name, heats, err, want)
		}
	}
}

func TestCompareNeedsSeparatedRunsAndAGap(t *testing.T) {
	result := func(runs []float64) Result { return Result{Runs: runs, OpsPerSec: runs[len(runs)/2]} }
	for _, c := range []struct {
		a, b []float64
		want int
	}{
		{[]float64{20, 21, 22}, []float64{10, 11, 12}, +1},
		{[]float64{11, 21, 22}, []float64{10, 11.5, 12}, 0},
		{[]float64{20, 21}, []float64{10, 11}, 0},
		{[]float64{101, 101, 101}, []float64{100, 100, 100}, 0},
		{[]float64{13, 20, 21, 22, 23}, []float64{10, 11, 12, 14, 15}, +1},
	} {
		if a, b := result(c.a), result(c.b); Compare(a, b) != c.want || Compare(b, a) != -c.want {
			t.Errorf("%v against %v: got %d, want %d", c.a, c.b, Compare(a, b), c.want)
		}
	}
}

// idle answers a get without looking.
type idle struct{ index.Index[uint64] }

func (idle) Get([]byte) (uint64, bool) { return 0, true }

// BenchmarkHarness sets the lab's own cost per operation, measured on an index
// that does nothing, beside a get from a blink tree of a million keys.
func BenchmarkHarness(b *testing.B) {
	nsPerOp := func(target Target) float64 {
		e := experiment(b, "blink", "read")
		e.Target, e.Sizes, e.Threads, e.Duration, e.Repeat = target, []int{1_000_000}, []int{1}, 100*time.Millisecond, 3
		heats, err := e.Run(b.Context(), quiet)
		if err != nil {
			b.Fatal(err)
		}
		return 1e9 / heats[0][0].OpsPerSec
	}
	for b.Loop() {
		harness := nsPerOp(wrapped{wrap: func(ix index.Index[uint64]) index.Index[uint64] { return idle{ix} }})
		get := nsPerOp(Direct{})
		b.ReportMetric(harness, "harness-ns/op")
		b.ReportMetric(get, "blink-ns/op")
		b.ReportMetric(harness/get, "harness/blink")
		b.ReportMetric(0, "ns/op")
	}
}
