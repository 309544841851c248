package isolation

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A transaction is what a client saw of one that committed.
type transaction struct {
	reads   []observation
	appends []int
}

// An observation is a list as it was read. That of an absent key is empty.
type observation struct {
	key  int
	list []int
}

// A dependency says why one transaction must come before another.
type dependency struct {
	kind    string // "ww", "wr" or "rw": what the first and the second did
	to, key int
}

// A graph has the dependencies that start at each transaction.
type graph [][]dependency

// newGraph follows Elle (Kingsbury and Alvaro, 2020). Every element is appended
// once, so a final list names the writers of its key in order, and each read is a
// prefix that names the write before it and the write after.
func newGraph(history []transaction, final map[int][]int) (graph, error) {
	writers, stored := map[int]int{}, 0
	for i, tx := range history {
		for _, element := range tx.appends {
			writers[element] = i
		}
	}
	g := make(graph, len(history))
	for key, list := range final {
		for i, element := range list {
			if _, committed := writers[element]; !committed {
				return nil, fmt.Errorf("key %d has %d, which was rolled back", key, element)
			}
			if stored++; i > 0 {
				g.add(writers[list[i-1]], dependency{"ww", writers[element], key})
			}
		}
	}
	if stored != len(writers) {
		return nil, fmt.Errorf("%d elements were appended, and %d are stored", len(writers), stored)
	}
	for i, tx := range history {
		for _, read := range tx.reads {
			list, n := final[read.key], len(read.list)
			if n > len(list) || !slices.Equal(read.list, list[:n]) {
				return nil, fmt.Errorf("key %d was read as %v, and ended as %v", read.key, read.list, list)
			}
			if n > 0 {
				g.add(writers[list[n-1]], dependency{"wr", i, read.key})
			}
			if n < len(list) {
				g.add(i, dependency{"rw", writers[list[n]], read.key})
			}
		}
	}
	return g, nil
}

func (g graph) add(from int, d dependency) {
	if from != d.to {
		g[from] = append(g[from], d)
	}
}

// withoutWriteSkew returns a graph whose cycles are those of g that do not have
// two rw in a row. Snapshot isolation permits exactly the others (Fekete et al., 2005).
func (g graph) withoutWriteSkew() graph {
	joined := make(graph, len(g))
	for from := range g {
		for _, first := range g[from] {
			if first.kind == "rw" {
				continue
			}
			joined[from] = append(joined[from], first)
			for _, second := range g[first.to] {
				if second.kind == "rw" {
					joined[from] = append(joined[from], dependency{first.kind + ", then rw", second.to, second.key})
				}
			}
		}
	}
	return joined
}

// cycle describes a cycle, or returns "" if there is none.
func (g graph) cycle() string {
	var (
		steps  []string
		onPath = map[int]int{} // the position in steps
		done   = make([]bool, len(g))
		visit  func(from int) []string
	)
	visit = func(from int) []string {
		if start, found := onPath[from]; found {
			return steps[start:]
		} else if done[from] {
			return nil
		}
		onPath[from] = len(steps)
		for _, d := range g[from] {
			steps = append(steps[:onPath[from]], fmt.Sprintf("T%d -(%s on key %d)-> T%d", from, d.kind, d.key, d.to))
			if found := visit(d.to); found != nil {
				return found
			}
		}
		delete(onPath, from)
		done[from] = true
		return nil
	}
	for from := range g {
		if found := visit(from); found != nil {
			return strings.Join(found, "; ")
		}
	}
	return ""
}

func TestTheCheckerTellsAnomaliesApart(t *testing.T) {
	type reads = []observation
	final := map[int][]int{1: {10}, 2: {20}}
	for want, history := range map[string][]transaction{
		"serializable": {{reads{{2, nil}}, []int{10}}, {reads{{1, []int{10}}}, []int{20}}},
		"write skew":   {{reads{{2, nil}}, []int{10}}, {reads{{1, nil}}, []int{20}}},
		"read skew":    {{nil, []int{10, 20}}, {reads{{1, nil}, {2, []int{20}}}, nil}},
		"3 elements were appended, and 2 are stored": {{nil, []int{10, 20, 30}}},
		"key 2 has 20, which was rolled back":        {{nil, []int{10}}},
		"key 1 was read as [11], and ended as [10]":  {{reads{{1, []int{11}}}, []int{10, 20}}},
	} {
		got := "serializable"
		switch g, err := newGraph(history, final); {
		case err != nil:
			got = err.Error()
		case g.withoutWriteSkew().cycle() != "":
			got = "read skew"
		case g.cycle() != "":
			got = "write skew"
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
