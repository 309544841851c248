// Package workload describes what an experiment asks of an index, and writes it
// out as scripts before the clock starts. It is memdb's own, not a supported API.
package workload

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Kind is a kind of operation.
type Kind uint8

// The kinds of operation.
const (
	Get             Kind = iota
	Insert               // of a key that has never been present
	Delete               // of the oldest key
	Update               // replaces a key's value
	ReadModifyWrite      // Get, then Update
	Scan                 // ascending, from a chosen key
	kinds
)

var kindNames = [kinds]string{"get", "insert", "delete", "update", "rmw", "scan"}

func (k Kind) String() string { return kindNames[k] }

// A Mix gives each kind of operation a weight.
type Mix [kinds]float64

// Share returns the fraction of operations that are of kind k.
func (m Mix) Share(k Kind) float64 {
	var total float64
	for _, weight := range m {
		total += weight
	}
	return m[k] / total
}

// String spells the mix in percentages, the way Parse reads it.
func (m Mix) String() string {
	var parts []string
	for k := range kinds {
		if m[k] > 0 {
			parts = append(parts, fmt.Sprintf("%s=%.3g", kindNames[k], 100*m.Share(k)))
		}
	}
	return strings.Join(parts, "+")
}

// A Workload is a mix of operations and the way in which they choose their keys.
type Workload struct {
	Name   string
	Mix    Mix
	Choice Choice

	// A scan reads from MinScan to MaxScan entries.
	MinScan, MaxScan int

	// Build starts from an empty index and inserts every key, however long that takes.
	Build bool

	// Range, if positive, has every operation draw from Range times as many keys
	// as the experiment names, present or not, so inserts and deletes may miss.
	Range float64
}

var named = []Workload{
	{Name: "read", Mix: Mix{Get: 100}},
	{Name: "insert", Mix: Mix{Insert: 100}},
	{Name: "mixed", Mix: Mix{Get: 50, Insert: 50}},
	{Name: "scan", Mix: Mix{Scan: 100}, MinScan: 100, MaxScan: 100},
	{Name: "append", Mix: Mix{Insert: 100}, Choice: Sequential},
	{Name: "queue", Mix: Mix{Insert: 50, Delete: 50}, Choice: Sequential},
	{Name: "build", Mix: Mix{Insert: 100}, Build: true},
	{Name: "ycsb-a", Mix: Mix{Get: 50, Update: 50}, Choice: Zipfian},
	{Name: "ycsb-b", Mix: Mix{Get: 95, Update: 5}, Choice: Zipfian},
	{Name: "ycsb-c", Mix: Mix{Get: 100}, Choice: Zipfian},
	{Name: "ycsb-d", Mix: Mix{Get: 95, Insert: 5}, Choice: Latest},
	{Name: "ycsb-e", Mix: Mix{Scan: 95, Insert: 5}, Choice: Zipfian, MinScan: 1, MaxScan: 100},
	{Name: "ycsb-f", Mix: Mix{Get: 50, ReadModifyWrite: 50}, Choice: Zipfian},
}

// Names lists the workloads that Parse knows by name.
func Names() []string {
	names := make([]string, len(named))
	for i, w := range named {
		names[i] = w.Name
	}
	return names
}

// Parse reads a workload's name, or percentages written as "get=90+scan=10" or,
// for gets, inserts and deletes alone, as "60/30/10".
func Parse(text string) (Workload, error) {
	if i := slices.Index(Names(), text); i >= 0 {
		return named[i], nil
	}
	parts := strings.Split(text, "+")
	if p := strings.Split(text, "/"); len(p) == 3 {
		parts = []string{"get=" + p[0], "insert=" + p[1], "delete=" + p[2]}
	} else if !strings.Contains(text, "=") {
		return Workload{}, fmt.Errorf("unknown workload %q: valid choices are %s, or percentages such as get=90+insert=10",
			text, strings.Join(Names(), ", "))
	}
	mix, err := parseMix(parts)
	if err != nil {
		return Workload{}, fmt.Errorf("workload %q: %w", text, err)
	}
	return Workload{Name: mix.String(), Mix: mix, MinScan: 100, MaxScan: 100}, nil
}

// ParseAll returns each workload under each choice of keys, or under its own if none is named.
func ParseAll(texts, choices []string) ([]Workload, error) {
	if len(texts) == 0 {
		return nil, errors.New("no workload was named")
	}
	var workloads []Workload
	for _, text := range texts {
		w, err := Parse(text)
		if err != nil {
			return nil, err
		}
		if len(choices) == 0 {
			workloads = append(workloads, w)
		}
		for _, name := range choices {
			choice, err := parseChoice(name)
			if err != nil {
				return nil, err
			}
			workloads = append(workloads, w.With(choice))
		}
	}
	return workloads, nil
}

func parseMix(parts []string) (Mix, error) {
	var mix Mix
	var total float64
	for _, part := range parts {
		name, number, _ := strings.Cut(part, "=")
		k := slices.Index(kindNames[:], name)
		if k < 0 {
			return mix, fmt.Errorf("unknown operation %q: valid choices are %s", name, strings.Join(kindNames[:], ", "))
		}
		percent, err := strconv.ParseFloat(number, 64)
		if err != nil || math.IsNaN(percent) || percent < 0 || percent > 100 {
			return mix, fmt.Errorf("%q is not a percentage", number)
		}
		mix[k] += percent
		total += percent
	}
	// A point of slack lets thirds be written as 33/33/33.
	if math.Abs(total-100) > 1 {
		return mix, fmt.Errorf("the percentages add up to %g, not 100", total)
	}
	return mix, nil
}

// With returns w under another choice of keys, and a name that says so.
func (w Workload) With(choice Choice) Workload {
	if choice != w.Choice {
		w.Name += ":" + choice.String()
		w.Choice = choice
	}
	return w
}

// Repeatable reports whether a script can start over on the index it has just run on.
func (w Workload) Repeatable() bool { return w.Mix[Insert] == 0 && w.Mix[Delete] == 0 }

// MayMiss reports whether a correct index can fail an operation of kind k: find
// no key to get or delete, or find the key that it was to insert.
func (w Workload) MayMiss(k Kind) bool {
	// An index replaces a value by a delete and an insert, which others can see.
	if w.Range > 0 || w.Mix[Update] > 0 || w.Mix[ReadModifyWrite] > 0 {
		return true
	}
	return k != Insert && k != Delete && !w.Repeatable()
}
