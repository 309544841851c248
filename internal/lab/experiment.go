// Package lab races indexes against each other. It is memdb's own, not a
// supported API.
//
// An [Experiment] has a heat for each workload, size and number of threads. In a
// heat every [Candidate] plays the same scripts, written beforehand by package
// workload, on a [Target]. Candidates take turns run by run, so that a drift in
// the machine's speed reaches all alike, and each run ends with a check of the
// index. Packages report, paper and advise present and interpret the results.
package lab

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/memdb/memdb/internal/lab/workload"
)

// An Experiment runs every candidate on every combination of workload, size and threads.
type Experiment struct {
	Target     Target
	Candidates []Candidate
	Workloads  []workload.Workload
	Keys       workload.Keys
	Sizes      []int // keys in the index
	Threads    []int
	Duration   time.Duration // of one run
	Repeat     int           // runs of each candidate in a heat
	Seed       uint64
}

// The limits on an experiment.
const (
	maxThreads = 4096
	maxSize    = 100_000_000
	maxRepeat  = 10_000
)

// Validate returns an error if the experiment has no candidate, or a number out of range.
func (e Experiment) Validate() error {
	switch {
	case len(e.Candidates) == 0:
		return errors.New("no index was named")
	case len(e.Sizes) == 0 || slices.Min(e.Sizes) < 2 || slices.Max(e.Sizes) > maxSize:
		return fmt.Errorf("the number of keys must be from 2 to %d", maxSize)
	case len(e.Threads) == 0 || slices.Min(e.Threads) < 1 || slices.Max(e.Threads) > maxThreads:
		return fmt.Errorf("the number of threads must be from 1 to %d", maxThreads)
	case e.Duration <= 0:
		return errors.New("the duration must be positive")
	case e.Repeat < 1 || e.Repeat > maxRepeat:
		return fmt.Errorf("the number of repeats must be from 1 to %d", maxRepeat)
	}
	return nil
}

// Runs returns the number of timed runs in the experiment.
func (e Experiment) Runs() int {
	return len(e.Candidates) * len(e.Workloads) * len(e.Sizes) * len(e.Threads) * e.Repeat
}

// Run returns the results heat by heat, and calls progress before each run. If
// a run fails or ctx is done, it returns the results so far with the error.
func (e Experiment) Run(ctx context.Context, progress func(next string)) ([]Heat, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	var heats []Heat
	var population *workload.Population
	for _, size := range e.Sizes {
		for _, w := range e.Workloads {
			population = w.Populate(e.Keys, size, population)
			for _, threads := range e.Threads {
				h := &heat{e.Target, w, population, w.Scripts(population, threads, e.Seed), e.Duration}
				runs, err := e.race(ctx, h, progress)
				if results := e.summarize(h, min(size, e.Keys.Len()), runs); len(results) > 0 {
					heats = append(heats, results)
				}
				if err != nil {
					return heats, err
				}
			}
		}
	}
	return heats, nil
}

// race returns each candidate's runs.
func (e Experiment) race(ctx context.Context, h *heat, progress func(string)) ([][]run, error) {
	runs := make([][]run, len(e.Candidates))
	for lap := range e.Repeat {
		for turn := range e.Candidates {
			i := (lap + turn) % len(e.Candidates)
			what := fmt.Sprintf("%s on %s with %s", e.Candidates[i], h.workload.Name, Count(len(h.scripts), "thread"))
			progress(what)
			r, err := h.run(ctx, e.Candidates[i])
			if err != nil {
				return runs, fmt.Errorf("%s: %w", what, err)
			}
			runs[i] = append(runs[i], r)
		}
	}
	return runs, nil
}

// Count returns n followed by the noun, in the plural unless n is 1.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
