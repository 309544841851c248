package lab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/lab/workload"
)

// A heat is the input that every candidate gets for one workload, size and number of threads.
type heat struct {
	target     Target
	workload   workload.Workload
	population *workload.Population
	scripts    []workload.Script
	duration   time.Duration
}

// A run is one timing of one candidate.
type run struct {
	tally
	elapsed time.Duration
	events  Events      // counted while the clock ran
	final   index.Stats // the index as the run left it
}

// maxRounds bounds a run whose scripts are so short that setting up dwarfs them.
const maxRounds = 100

// run times c for the heat's duration. A script that changes the set of keys
// cannot be played twice, so if it ends early the run goes on with a fresh index.
func (h *heat) run(ctx context.Context, c Candidate) (run, error) {
	var r run
	for range maxRounds {
		if err := h.round(ctx, c, &r); err != nil {
			return r, err
		}
		// A last round much shorter than the others would time only their cold start.
		if r.elapsed >= h.duration*3/4 {
			break
		}
	}
	return r, nil
}

func (h *heat) round(ctx context.Context, c Candidate, r *run) (err error) {
	subject, err := h.target.Create(ctx, c, h.population)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, subject.Close()) }()
	players, err := h.seat(ctx, subject)
	if err != nil {
		return err
	}
	before, err := subject.Stats(ctx)
	if err != nil {
		return err
	}
	limit := h.duration - r.elapsed
	if h.workload.Build {
		limit = math.MaxInt64
	}
	runtime.GC() // so that this candidate does not pay for the last one's garbage
	played, elapsed, err := playTogether(ctx, players, limit)
	if err != nil {
		return err
	}
	if r.final, err = subject.Stats(ctx); err != nil {
		return err
	}
	r.add(&played)
	r.elapsed += elapsed
	r.events = r.events.plus(eventsOf(r.final), 1).plus(eventsOf(before), -1)
	return h.verify(ctx, subject, &played)
}

func (h *heat) seat(ctx context.Context, subject Subject) ([]player, error) {
	players := make([]player, len(h.scripts))
	for i, script := range h.scripts {
		client, err := subject.Connect(ctx)
		if err != nil {
			return nil, err
		}
		players[i] = player{client: client, script: script, stride: h.target.Stride(), repeat: h.workload.Repeatable()}
		players[i].latencies = make([]time.Duration, 0, (1<<16)/len(players))
	}
	return players, nil
}

// verify refuses the timing of an index that gave wrong answers.
func (h *heat) verify(ctx context.Context, subject Subject, played *tally) error {
	for k, n := range played.misses {
		if kind := workload.Kind(k); n > 0 && !h.workload.MayMiss(kind) {
			return fmt.Errorf("%d operations of kind %s failed that had to succeed", n, kind)
		}
	}
	keys, err := subject.Check(ctx)
	if err != nil {
		return err
	}
	if want := int64(h.population.Len()) + played.growth; keys != want {
		return fmt.Errorf("the index holds %d keys and should hold %d", keys, want)
	}
	return nil
}
