package exec

import (
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/types"
)

// ExplainOptions are those of EXPLAIN.
type ExplainOptions struct {
	Analyze bool // run the statement, and show what each node did
	Verbose bool // qualify every column
	Costs   bool
	Timing  bool
	JSON    bool
}

// Explain describes a plan, a line at a time, or in one string if it is JSON.
func Explain(ctx *Context, stmt *plan.Statement, options ExplainOptions) ([]string, error) {
	var analyses map[plan.Node]*analysis
	var elapsed time.Duration
	if options.Analyze {
		analyses = map[plan.Node]*analysis{}
		start := time.Now()
		if _, err := compileProgram(stmt, analyses).Run(ctx, func([]types.Value) error { return nil }); err != nil {
			return nil, err
		}
		elapsed = time.Since(start)
	}
	root := plan.Describe(stmt, &ctx.Env.Env, options.Verbose)
	e := explainer{options, analyses}
	if options.JSON {
		return e.json(root, elapsed)
	}
	lines := e.text(nil, root, "")
	if options.Analyze && options.Timing {
		lines = append(lines, fmt.Sprintf("Execution Time: %.3f ms", milliseconds(elapsed)))
	}
	return lines, nil
}

func milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

type explainer struct {
	ExplainOptions
	analyses map[plan.Node]*analysis
}

// details adds the work that a scan did to what the plan says of it.
func (e explainer) details(d *plan.Description) []plan.Detail {
	scan, ok := d.Node.(*plan.Scan)
	a := e.analyses[d.Node]
	if !ok || a == nil || a.loops == 0 || scan.Table.System {
		return d.Details
	}
	details := d.Details
	if len(scan.Paths) > 0 {
		details = append(details, plan.Detail{Name: "Index Searches", Text: fmt.Sprint(a.descents)})
	}
	return append(details, plan.Detail{Name: "Rows Read", Text: fmt.Sprint(a.read)})
}

func (e explainer) text(lines []string, d *plan.Description, indent string) []string {
	if d.Role != "" {
		lines, indent = append(lines, indent+d.Role), indent+"  "
	}
	head := indent + "->  " + d.Title
	if indent += "      "; len(lines) == 0 {
		head, indent = d.Title, "  "
	}
	if estimate := d.Node.Estimated(); e.Costs {
		// The form is PostgreSQL's, which postgres_fdw reads. There is no separate cost of starting.
		head += fmt.Sprintf("  (cost=0.00..%.2f rows=%.0f width=%d)", estimate.Cost, estimate.Rows, d.Width)
	}
	switch a := e.analyses[d.Node]; {
	case !e.Analyze:
	case a == nil || a.loops == 0:
		head += " (never executed)"
	case e.Timing:
		head += fmt.Sprintf(" (actual time=%.3f rows=%d loops=%d)", milliseconds(a.elapsed), a.rows, a.loops)
	default:
		head += fmt.Sprintf(" (actual rows=%d loops=%d)", a.rows, a.loops)
	}
	lines = append(lines, head)
	for _, detail := range e.details(d) {
		lines = append(lines, indent+detail.Name+": "+detail.Text)
	}
	for _, child := range d.Children {
		lines = e.text(lines, child, indent)
	}
	return lines
}

type jsonNode struct {
	Type    string            `json:"Node Type"`
	Role    string            `json:"Subplan Name,omitempty"`
	Cost    float64           `json:"Total Cost,omitempty"`
	Rows    int64             `json:"Plan Rows,omitempty"`
	Width   int               `json:"Plan Width,omitempty"`
	Time    float64           `json:"Actual Total Time,omitempty"`
	Actual  *int64            `json:"Actual Rows,omitempty"`
	Loops   *int64            `json:"Actual Loops,omitempty"`
	Details map[string]string `json:"Details,omitempty"`
	Plans   []jsonNode        `json:"Plans,omitempty"`
}

func (e explainer) json(root *plan.Description, elapsed time.Duration) ([]string, error) {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode([]struct {
		Plan jsonNode
		Time float64 `json:"Execution Time,omitempty"`
	}{{e.jsonNode(root), milliseconds(elapsed)}})
	return []string{strings.TrimSpace(out.String())}, err
}

func (e explainer) jsonNode(d *plan.Description) jsonNode {
	n := jsonNode{Type: d.Title, Role: d.Role}
	if estimate := d.Node.Estimated(); e.Costs {
		n.Cost, n.Rows, n.Width = estimate.Cost, int64(min(estimate.Rows, 1e18)), d.Width
	}
	if a := e.analyses[d.Node]; a != nil {
		if n.Actual, n.Loops = &a.rows, &a.loops; e.Timing {
			n.Time = milliseconds(a.elapsed)
		}
	}
	for _, detail := range e.details(d) {
		remember(&n.Details, detail.Name, strings.TrimPrefix(n.Details[detail.Name]+"; "+detail.Text, "; "))
	}
	for _, child := range d.Children {
		n.Plans = append(n.Plans, e.jsonNode(child))
	}
	return n
}
