package lab

import (
	"cmp"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/memdb/memdb/index"
)

// A Heat is the results of candidates that had the same input, fastest first. It is never empty.
type Heat []Result

// Of returns the result of candidate c.
func (h Heat) Of(c Candidate) (Result, bool) {
	i := slices.IndexFunc(h, func(r Result) bool { return r.Candidate().Same(c) })
	if i < 0 {
		return Result{}, false
	}
	return h[i], true
}

// A Result sums up one candidate's runs in one heat.
type Result struct {
	Method   string            `json:"method"`
	Locking  string            `json:"locking"`
	Options  map[string]string `json:"options,omitempty"` // those that were asked for
	Workload string            `json:"workload"`
	KeyType  string            `json:"key_type"`
	Keys     int               `json:"keys"`
	Threads  int               `json:"threads"`

	OpsPerSec float64   `json:"ops_per_sec"` // the median of Runs
	Spread    float64   `json:"spread"`      // half the range of Runs, as a share of the median
	Runs      []float64 `json:"runs"`        // each run's operations per second
	Ops       int64     `json:"ops"`         // in all runs together

	P50  time.Duration `json:"p50_ns"`
	P99  time.Duration `json:"p99_ns"`
	P999 time.Duration `json:"p999_ns"`

	BytesPerKey float64 `json:"bytes_per_key"`
	Height      int     `json:"height"`
	Events      Events  `json:"per_1000_ops"`

	// WithinNoise says that the heat's fastest candidate is another, but not measurably so.
	WithinNoise bool `json:"within_noise_of_fastest"`
	// Oversubscribed says that the threads outnumbered the cores.
	Oversubscribed bool `json:"threads_exceed_cores"`
}

// Events are the counters of index.Stats.
type Events struct {
	Waits       float64 `json:"latch_waits"`
	Restarts    float64 `json:"restarts"`
	Hops        float64 `json:"hops"`
	Conversions float64 `json:"conversions"`
	FailedCAS   float64 `json:"failed_cas"`
	Splits      float64 `json:"splits"`
	Merges      float64 `json:"merges"`
	Rotations   float64 `json:"rotations"`
}

func eventsOf(s index.Stats) Events {
	return Events{
		float64(s.LatchWaits), float64(s.Restarts), float64(s.Hops), float64(s.Conversions),
		float64(s.FailedCAS), float64(s.Splits), float64(s.Merges), float64(s.Rotations),
	}
}

// plus returns e + f*scale.
func (e Events) plus(f Events, scale float64) Events {
	return Events{
		e.Waits + f.Waits*scale, e.Restarts + f.Restarts*scale, e.Hops + f.Hops*scale, e.Conversions + f.Conversions*scale,
		e.FailedCAS + f.FailedCAS*scale, e.Splits + f.Splits*scale, e.Merges + f.Merges*scale, e.Rotations + f.Rotations*scale,
	}
}

// Candidate returns what was run.
func (r Result) Candidate() Candidate {
	return Candidate{Method: r.Method, Locking: r.Locking, Options: r.Options}
}

// Cores returns how many threads can run at once.
func Cores() int { return min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) }

func (e Experiment) summarize(h *heat, size int, runs [][]run) Heat {
	var results Heat
	for i, c := range e.Candidates {
		if len(runs[i]) == 0 {
			continue
		}
		r := Result{
			Method: c.Method, Locking: c.Locking, Options: c.Options, Workload: h.workload.Name,
			KeyType: e.Keys.Name(), Keys: size, Threads: len(h.scripts), Oversubscribed: len(h.scripts) > Cores(),
		}
		r.measure(runs[i])
		results = append(results, r)
	}
	slices.SortStableFunc(results, func(a, b Result) int { return cmp.Compare(b.OpsPerSec, a.OpsPerSec) })
	for i := 1; i < len(results); i++ {
		results[i].WithinNoise = Compare(results[0], results[i]) == 0
	}
	return results
}

func (r *Result) measure(runs []run) {
	var all tally
	var events Events
	for i := range runs {
		all.add(&runs[i].tally)
		events = events.plus(runs[i].events, 1)
		r.Runs = append(r.Runs, math.Round(float64(runs[i].ops)/runs[i].elapsed.Seconds()*10)/10)
	}
	speeds := slices.Sorted(slices.Values(r.Runs))
	n := len(speeds)
	r.OpsPerSec = (speeds[(n-1)/2] + speeds[n/2]) / 2
	r.Spread = (speeds[n-1] - speeds[0]) / 2 / r.OpsPerSec
	r.Ops = all.ops
	r.Events = Events{}.plus(events, 1000/float64(all.ops))
	if samples := len(all.latencies); samples > 0 {
		slices.Sort(all.latencies)
		r.P50, r.P99, r.P999 = all.latencies[samples/2], all.latencies[samples*99/100], all.latencies[samples*999/1000]
	}
	final := runs[n-1].final
	r.Height = final.Height
	r.BytesPerKey = float64(final.Bytes) / float64(max(final.Entries, 1))
}

// MinRuns is the fewest runs from which Compare can tell two results apart.
const MinRuns = 3

// Compare returns +1 if a is measurably faster than b, -1 if it is measurably
// slower, and 0 if the difference is within the noise.
//
// A difference is measurable if the medians are 3% apart and the Mann-Whitney U
// test, in its normal approximation, separates the runs at the 5% level.
func Compare(a, b Result) int {
	var lead float64 // pairs of runs that a wins, less half of all pairs
	for _, x := range a.Runs {
		for _, y := range b.Runs {
			lead += float64(cmp.Compare(x, y)) / 2
		}
	}
	n, m := float64(len(a.Runs)), float64(len(b.Runs))
	z := lead / math.Sqrt(n*m*(n+m+1)/12)
	switch {
	case z >= 1.96 && a.OpsPerSec >= 1.03*b.OpsPerSec:
		return +1
	case z <= -1.96 && b.OpsPerSec >= 1.03*a.OpsPerSec:
		return -1
	}
	return 0
}
