package exec

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/fn"
)

// parallel returns the step that gathers a's groups on all cores. Each helper has
// a machine of its own, with a copy of the pipeline from the table up to a. The
// table is split in order and the shares are merged in order, so the groups come
// out as they would from one goroutine.
func (a *aggregator) parallel(needed expr.Slots) step {
	m := a.m
	var joins []*joinTable
	node := a.node.Input
	for ; len(node.Parts().Inputs) > 0; node = node.Parts().Inputs[0] {
		if join, ok := node.(*plan.Join); ok {
			joins = append(joins, m.joins[join])
		}
	}
	scan := node.(*plan.Scan)
	team := []*aggregator{a}
	return func() error {
		if m.scans[scan] == nil || !a.mergeable() {
			return a.gather()
		}
		table, err := m.ctx.Tx.Table(scan.Table.ID)
		for _, join := range joins {
			if err == nil {
				err = join.ready()
			}
		}
		if err != nil {
			return err
		}
		parts := table.Parts(runtime.GOMAXPROCS(0))
		for len(team) < len(parts) {
			helper := newMachine(m.execution)
			helper.joins = m.joins
			team = append(team, helper.newAggregator(a.node, needed))
		}
		for i, part := range parts {
			member := team[i].m
			member.follow(m)
			member.scans[scan].shared, member.scans[scan].part = table, part
		}
		defer func() { m.scans[scan].shared = nil }()
		return gatherAll(team[:max(1, len(parts))])
	}
}

func (a *aggregator) mergeable() bool {
	return !slices.ContainsFunc(a.calls, func(call *aggregateCall) bool {
		_, ok := call.start(nil).(fn.Merger)
		return !ok
	})
}

// follow readies a helper to work for leader, whose outer columns it may read.
func (m *machine) follow(leader *machine) {
	copy(m.slots, leader.slots)
	m.code.Use(m.ctx.Env)
}

// together runs n tasks side by side, and returns the outcome of each.
func together(n int, task func(i int) error) []error {
	errs := make([]error, n)
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() {
			// A panic costs only its statement, on these goroutines too.
			defer func() {
				if r := recover(); r != nil {
					errs[i] = fmt.Errorf("panic in a parallel scan: %v\n%s", r, debug.Stack())
				}
			}()
			errs[i] = task(i)
		})
	}
	wg.Wait()
	return errs
}

func gatherAll(team []*aggregator) error {
	err := cmp.Or(together(len(team), func(i int) error { return team[i].gather() })...)
	for _, helper := range team[1:] {
		for i := range helper.sets {
			if err == nil {
				err = team[0].merge(team[0].sets[i], helper.sets[i])
			}
		}
		helper.reset()
	}
	return err
}

func (a *aggregator) merge(into, from *grouping) error {
	width := len(a.calls)
	for group := range from.rows.len {
		row, accumulators := from.rows.row(group), from.accumulators[group*width:][:width]
		target := 0
		if len(into.members) > 0 {
			into.key.set(row)
			target = into.table.find(into.key)
		}
		if target == absent {
			_, err := into.table.add(into.key)
			into.accumulators = append(into.accumulators, accumulators...)
			if err = cmp.Or(err, into.rows.add(row)); err != nil {
				return err
			}
			continue
		}
		for i, accumulator := range accumulators {
			if err := into.accumulators[target*width+i].(fn.Merger).Merge(accumulator); err != nil {
				return err
			}
		}
	}
	return nil
}
