// Package report presents the results of experiments as text, data files, charts
// and a web page. It is memdb's own, not a supported API.
package report

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/memdb/memdb/internal/lab"
)

// A Report is everything that one command found.
type Report struct {
	Title    string
	Command  string
	Heats    []lab.Heat
	Findings []Table  // conclusions drawn from the heats
	Notes    []string // what a reader should know about the input or the run
}

// Run adds the heats of the experiments, and shows its progress on a terminal.
// After an error the report has the heats so far.
func (r *Report) Run(ctx context.Context, experiments []lab.Experiment, terminal io.Writer) error {
	runs := 0
	for _, e := range experiments {
		runs += e.Runs()
	}
	next, done := Progress(terminal, runs)
	defer done()
	for _, e := range experiments {
		heats, err := e.Run(ctx, next)
		if r.Heats = append(r.Heats, heats...); err != nil {
			return err
		}
	}
	return nil
}

// A Format writes a report. One that is meant for programs writes only results
// to out, and the findings and notes to aside.
type Format func(r *Report, out, aside io.Writer) error

// FormatNames lists the names that ParseFormat knows, the default first.
const FormatNames = "table, markdown, csv, json, benchstat"

// ParseFormat returns the Format of the given name.
func ParseFormat(name string) (Format, error) {
	switch name {
	case "table":
		return forPeople(Table.Text), nil
	case "markdown":
		return forPeople(Table.Markdown), nil
	case "csv":
		return forPrograms(writeCSV), nil
	case "json":
		return forPrograms(writeJSON), nil
	case "benchstat":
		return forPrograms(writeBenchstat), nil
	}
	return nil, fmt.Errorf("unknown format %q: valid choices are %s", name, FormatNames)
}

func forPeople(render func(Table) string) Format {
	return func(r *Report, out, _ io.Writer) error {
		var blocks []string
		for _, h := range r.Heats {
			blocks = append(blocks, render(HeatTable(h)))
		}
		for _, t := range r.Findings {
			blocks = append(blocks, render(t))
		}
		footer := append(append(r.legend(), r.caveats()...), "Machine: "+machine()+".")
		_, err := fmt.Fprintf(out, "%s\n%s\n", strings.Join(blocks, "\n"), strings.Join(footer, "\n"))
		return err
	}
}

func forPrograms(write func(io.Writer, []lab.Result) error) Format {
	return func(r *Report, out, aside io.Writer) error {
		if err := write(out, r.results()); err != nil {
			return err
		}
		var text strings.Builder
		for _, t := range r.Findings {
			text.WriteString(t.Text() + "\n")
		}
		for _, note := range r.caveats() {
			text.WriteString(note + "\n")
		}
		_, err := io.WriteString(aside, text.String())
		return err
	}
}

func (r *Report) results() []lab.Result {
	results := []lab.Result{}
	for _, h := range r.Heats {
		results = append(results, h...)
	}
	return results
}

func (r *Report) legend() []string {
	if len(r.Heats) == 0 {
		return nil
	}
	return []string{
		"ops/s is the median of the runs, and ± is half their range. ≈ marks a result within the noise of the fastest.",
		"Counters are per 1,000 operations; those that stayed at zero are left out.",
	}
}

// caveats returns the notes, with those that follow from the results.
func (r *Report) caveats() []string {
	notes, results := slices.Clone(r.Notes), r.results()
	if slices.ContainsFunc(results, func(r lab.Result) bool { return r.Oversubscribed }) {
		notes = append(notes, fmt.Sprintf("Where threads outnumber the %s, a result shows how an index bears preemption, not how it scales.",
			lab.Count(lab.Cores(), "core")))
	}
	if slices.ContainsFunc(results, func(r lab.Result) bool { return len(r.Runs) < lab.MinRuns }) {
		notes = append(notes, fmt.Sprintf("With fewer than %d runs, no difference can be told from noise.", lab.MinRuns))
	}
	return notes
}

func machine() string {
	return fmt.Sprintf("%s, %s, %s/%s, %s", processor(), lab.Count(lab.Cores(), "core"), runtime.GOOS, runtime.GOARCH, runtime.Version())
}

// processor names the CPU where Linux tells it, and the architecture elsewhere.
func processor() string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range bytes.Lines(info) {
		if name, value, _ := strings.Cut(string(line), ":"); strings.TrimSpace(name) == "model name" {
			return strings.TrimSpace(value)
		}
	}
	return runtime.GOARCH
}

// Grouped writes n with commas between its thousands.
func Grouped(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
