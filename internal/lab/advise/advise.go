// Package advise finds the tree that suits an index of a running server, by
// racing candidates on its keys and its mix of operations. It is memdb's own,
// not a supported API.
package advise

import (
	"context"
	"fmt"
	"slices"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/workload"
)

const (
	// MinKeys is the size below which an index is a node or two in any tree.
	MinKeys = 100
	// minGain is the speed-up that is worth rebuilding an index for.
	minGain = 1.1
)

// Advice is the outcome for one index.
type Advice struct {
	Ranking   lab.Heat // nil if there was nothing to race
	Reason    string
	Statement string // the ALTER INDEX to run, if any
}

// Advise races the index's present tree against race's candidates on the sampled
// keys, with the first of race's numbers of threads. It ignores race's workloads, keys and sizes.
func Advise(ctx context.Context, ix Index, sample [][]byte, race lab.Experiment, progress func(string)) (Advice, error) {
	race.Keys = workload.Listed("sampled", sample, race.Seed)
	race.Workloads, race.Sizes = []workload.Workload{ix.workload()}, []int{race.Keys.Len()}
	switch _, unknown := index.Config(ix.Current).Resolve(); {
	case unknown != nil:
		return Advice{Reason: fmt.Sprintf("It uses %s, which this program does not have.", ix.Current)}, nil
	case race.Keys.Len() < MinKeys:
		return Advice{Reason: fmt.Sprintf("With fewer than %d keys, nothing would be measurably better.", MinKeys)}, nil
	case ix.Gets+ix.Scans+ix.Inserts+ix.Deletes == 0:
		return Advice{Reason: "It has served no operations yet, so there is no mix to race on."}, nil
	}
	if !slices.ContainsFunc(race.Candidates, ix.Current.Same) {
		race.Candidates = append(slices.Clone(race.Candidates), ix.Current)
	}
	heats, err := race.Run(ctx, progress)
	if err != nil {
		return Advice{}, err
	}
	advice := Advice{Ranking: heats[0], Reason: fmt.Sprintf("Nothing would be measurably better than %s.", ix.Current)}
	best := heats[0][0].Candidate()
	if _, ok := gain(heats[0], best, ix.Current); !ok {
		return advice, nil
	}

	// The fastest of many is also the luckiest, so it has to win again, alone.
	race.Candidates = []lab.Candidate{ix.Current, best}
	if heats, err = race.Run(ctx, progress); err != nil {
		return Advice{}, err
	}
	if ratio, ok := gain(heats[0], best, ix.Current); ok {
		advice.Reason = fmt.Sprintf("In a second race, %s was %.2f times as fast as %s.", best, ratio, ix.Current)
		advice.Statement = fmt.Sprintf("ALTER INDEX %s SET (%s);", ix.SQLName(), best.Parameters())
	} else {
		advice.Reason += fmt.Sprintf(" The lead of %s did not hold in a second race.", best)
	}
	return advice, nil
}

// gain returns the challenger's speed relative to the current tree's, and whether it merits a change.
func gain(h lab.Heat, challenger, current lab.Candidate) (float64, bool) {
	a, _ := h.Of(challenger)
	b, _ := h.Of(current)
	ratio := a.OpsPerSec / b.OpsPerSec
	return ratio, ratio >= minGain && lab.Compare(a, b) > 0
}
