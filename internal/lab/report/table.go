package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/memdb/memdb/internal/lab"
)

// A Table is rows of text that every format for people can show.
type Table struct {
	Title   string
	Columns []Column
	Rows    [][]string
}

// A Column is set flush right, for numbers, unless it holds Prose.
type Column struct {
	Name  string
	Prose bool
}

// Text returns the table with its columns aligned.
func (t Table) Text() string {
	rows := append([][]string{t.header()}, t.Rows...)
	widths := make([]int, len(t.Columns))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var text strings.Builder
	text.WriteString(t.Title + "\n")
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			if t.Columns[i].Prose {
				fmt.Fprintf(&line, "  %-*s", widths[i], cell)
			} else {
				fmt.Fprintf(&line, "  %*s", widths[i], cell)
			}
		}
		text.WriteString(strings.TrimRight(line.String(), " ") + "\n")
	}
	return text.String()
}

// Markdown returns the table in GitHub's Markdown.
func (t Table) Markdown() string {
	rule := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		if rule[i] = "--:"; c.Prose {
			rule[i] = "---"
		}
	}
	var text strings.Builder
	text.WriteString("**" + t.Title + "**\n\n")
	for _, row := range append([][]string{t.header(), rule}, t.Rows...) {
		for _, cell := range row {
			text.WriteString("| " + strings.ReplaceAll(cell, "|", `\|`) + " ")
		}
		text.WriteString("|\n")
	}
	return text.String()
}

func (t Table) header() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// A measure is an optional column of a heat's table.
type measure struct {
	name  string
	value func(lab.Result) float64
	show  func(float64) string
}

var measures = []measure{
	{"p50", func(r lab.Result) float64 { return float64(r.P50) }, latency},
	{"p99", func(r lab.Result) float64 { return float64(r.P99) }, latency},
	{"p99.9", func(r lab.Result) float64 { return float64(r.P999) }, latency},
	{"B/key", func(r lab.Result) float64 { return r.BytesPerKey }, Figure},
	{"height", func(r lab.Result) float64 { return float64(r.Height) }, func(h float64) string { return strconv.Itoa(int(h)) }},
	{"waits", func(r lab.Result) float64 { return r.Events.Waits }, Figure},
	{"restarts", func(r lab.Result) float64 { return r.Events.Restarts }, Figure},
	{"hops", func(r lab.Result) float64 { return r.Events.Hops }, Figure},
	{"conversions", func(r lab.Result) float64 { return r.Events.Conversions }, Figure},
	{"failed CAS", func(r lab.Result) float64 { return r.Events.FailedCAS }, Figure},
}

// HeatTable ranks a heat's candidates. It leaves out measures that are zero for all.
func HeatTable(h lab.Heat) Table {
	t := Table{
		Title:   subject(h[0]) + ", " + lab.Count(h[0].Threads, "thread"),
		Columns: []Column{{"index", true}, {Name: "ops/s"}, {Name: "±"}, {Name: "of best"}},
	}
	if h[0].Oversubscribed {
		t.Title += " on " + lab.Count(lab.Cores(), "core")
	}
	for _, r := range h {
		share := fmt.Sprintf("%.0f%%", 100*r.OpsPerSec/h[0].OpsPerSec)
		if r.WithinNoise {
			share = "≈ " + share
		}
		t.Rows = append(t.Rows, []string{r.Candidate().String(), Rate(r.OpsPerSec), fmt.Sprintf("%.0f%%", 100*r.Spread), share})
	}
	for _, m := range measures {
		if slices.ContainsFunc(h, func(r lab.Result) bool { return m.value(r) != 0 }) {
			t.Columns = append(t.Columns, Column{Name: m.name})
			for i, r := range h {
				t.Rows[i] = append(t.Rows[i], m.show(m.value(r)))
			}
		}
	}
	return t
}

// subject says what a result's heat was about, apart from its threads.
func subject(r lab.Result) string {
	return fmt.Sprintf("%s, %s %s keys", r.Workload, Grouped(r.Keys), r.KeyType)
}

// Figure writes x to about three digits, without an exponent.
func Figure(x float64) string {
	if x == 0 {
		return "0"
	}
	decimals := 2 - int(math.Floor(math.Log10(math.Abs(x))))
	return strconv.FormatFloat(x, 'f', min(max(decimals, 0), 3), 64)
}

// Rate writes a number of operations per second.
func Rate(x float64) string {
	switch {
	case x >= 1e6:
		return Figure(x/1e6) + "M"
	case x >= 1e3:
		return Figure(x/1e3) + "k"
	}
	return Figure(x)
}

func latency(ns float64) string {
	switch {
	case ns >= float64(time.Millisecond):
		return Figure(ns/1e6) + "ms"
	case ns >= float64(time.Microsecond):
		return Figure(ns/1e3) + "µs"
	}
	return fmt.Sprintf("%.0fns", ns)
}
