// Package paper reruns the experiments of the papers behind memdb's trees, and
// sets their claims beside what it measures. It is memdb's own, not a supported API.
package paper

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/report"
	"github.com/memdb/memdb/internal/lab/workload"
)

// Names lists the papers that Plan knows.
const Names = "sultana, o2, jorgensen, bayer-schkolnick"

// Settings scale a study. A field that is left zero takes the study's own value.
type Settings struct {
	Full     bool // at the paper's size
	Sizes    []int
	Threads  []int
	Fanouts  []int
	Duration time.Duration
	Repeat   int
	Seed     uint64
}

// A Study is a paper's experiments and the way to judge them.
type Study struct {
	Title       string
	Experiments []lab.Experiment
	// Findings judges the heats of all the experiments, or as many as were run.
	Findings func(heats []lab.Heat) []report.Table
}

// Plan returns the study of the named paper.
func Plan(name string, settings Settings) (Study, error) {
	p := &planner{Settings: settings}
	var study Study
	switch name {
	case "sultana":
		study = p.sultana()
	case "o2":
		study = p.o2()
	case "jorgensen":
		study = p.jorgensen()
	case "bayer-schkolnick":
		study = p.bayerSchkolnick()
	default:
		return Study{}, fmt.Errorf("unknown paper %q: valid choices are %s", name, Names)
	}
	return study, p.err
}

// A planner builds experiments, and keeps the first error.
type planner struct {
	Settings
	err error
}

// scaled returns the user's choice if there is one, and otherwise the quick or the full one.
func scaled[T any](p *planner, chosen, quick, full []T) []T {
	switch {
	case len(chosen) > 0:
		return chosen
	case p.Full:
		return full
	}
	return quick
}

// threads returns one thread, one for each core, and the given larger number.
func threads(many int) []int {
	return slices.Compact(slices.Sorted(slices.Values([]int{1, lab.Cores(), many})))
}

func (p *planner) workloads(specs ...string) []workload.Workload {
	workloads := make([]workload.Workload, len(specs))
	for i, spec := range specs {
		var err error
		workloads[i], err = workload.Parse(spec)
		p.err = cmp.Or(p.err, err)
	}
	return workloads
}

func names(workloads []workload.Workload) []string {
	var names []string
	for _, w := range workloads {
		names = append(names, w.Name)
	}
	return names
}

// experiment completes e with its candidates and with what all studies share.
func (p *planner) experiment(e lab.Experiment, fanouts []int, specs ...string) lab.Experiment {
	var badCandidate, badKeys error
	e.Candidates, badCandidate = lab.ParseCandidates(specs, fanouts)
	e.Keys, badKeys = workload.Generated(workload.Integers, p.Seed)
	if e.Target == nil {
		e.Target = lab.Direct{}
	}
	e.Seed = p.Seed
	e.Duration, e.Repeat = cmp.Or(p.Duration, 50*time.Millisecond), cmp.Or(p.Repeat, lab.MinRuns)
	if p.Full {
		e.Duration, e.Repeat = cmp.Or(p.Duration, time.Second), cmp.Or(p.Repeat, 5)
	}
	p.err = cmp.Or(p.err, badCandidate, badKeys, e.Validate())
	return e
}
