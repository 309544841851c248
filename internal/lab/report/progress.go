package report

import (
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress shows a bar for the given number of runs, or a spinner for -1, if w
// is a terminal. Call next before each run, and done to erase the bar. It draws
// only in those calls, so it takes no time from a run.
func Progress(w io.Writer, runs int) (next func(what string), done func()) {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func(string) {}, func() {}
	}
	bar := progressbar.NewOptions(runs, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(12),
		progressbar.OptionUseANSICodes(true), progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetSpinnerChangeInterval(0))
	finished := 0
	// A bar that cannot be drawn is no reason to stop an experiment.
	next = func(what string) {
		bar.Describe(what[:min(len(what), maxDescription)])
		_ = bar.Set(finished)
		finished++
	}
	return next, func() { _ = bar.Clear() }
}

// maxDescription keeps the bar within a line of 80 columns.
const maxDescription = 44
