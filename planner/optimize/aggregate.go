package optimize

import (
	"slices"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// parallelRows is the size of table from which starting goroutines pays.
const parallelRows = 50_000

func (o *optimizer) aggregate(n *plan.Aggregate, filters []*expr.Expr) plan.Node {
	var keys, bare, below []*expr.Expr
	for _, key := range n.Keys {
		if keys = append(keys, key.Expr); key.Expr.Slot == key.Slot {
			bare = append(bare, key.Expr)
		}
	}
	if len(n.Sets) == 1 && len(n.Keys) > 0 {
		below, filters = onKeys(filters, bare, plan.Output(n))
	}
	c := *n
	c.Input = o.filtered(n.Input, below)
	c.Parallel = o.splittable(&c)
	perRow := probeCost + evaluateCost*float64(len(n.Calls))
	result := estimate(&c, o.groups(rows(c.Input), keys), cost(c.Input)+rows(c.Input)*perRow*float64(len(n.Sets)))
	if ends := o.extremes(n); ends != nil && cost(ends) < cost(result) {
		result = ends
	}
	return o.filter(result, filters)
}

// extremes answers an aggregate of nothing but min and max from the ends of indexes, if it can.
func (o *optimizer) extremes(n *plan.Aggregate) (all plan.Node) {
	if len(n.Keys) > 0 || len(n.Sets) > 1 || plan.Volatile(n) {
		return nil
	}
	for _, call := range n.Calls {
		f := call.Call.Func
		if f.Name != "min" && f.Name != "max" || call.Filter != nil || expr.IsRow(call.Call.Args[0].Type) {
			return nil
		}
		arg := call.Call.Args[0]
		input, ordered := o.plan(n.Input, request{
			filters: []*expr.Expr{expr.New(expr.IsNotNull, types.Bool, arg)},
			order:   []plan.SortKey{{Expr: arg, Desc: f.Name == "max", NullsFirst: f.Name == "max"}},
			limit:   1,
		})
		if !ordered {
			return nil
		}
		first := &plan.Limit{Input: input, Count: expr.NewConst(types.Int8, types.NewInt(1))}
		estimate(first, 1, descentCost+cost(input)/rows(input))
		one := after(&plan.Aggregate{Input: first, Sets: n.Sets, Calls: []*plan.AggregateCall{call}}, first, 0)
		if all != nil {
			one = estimate(&plan.Join{Left: all, Right: one}, 1, cost(all)+cost(one))
		}
		all = one
	}
	return all
}

// needsConnection reports whether e itself can be evaluated only on the connection's goroutine.
func needsConnection(e *expr.Expr) bool {
	return e.Op == expr.Subquery || e.OwnVolatility() != fn.Immutable || callsUser(e)
}

// isLargeScan reports whether n reads all of a table that is worth splitting among cores.
func (o *optimizer) isLargeScan(n *plan.Scan) bool {
	return len(n.Paths) == 0 && n.ByRowID == nil && o.tableRows(n) >= parallelRows
}

// splittable reports whether n's input is a pipeline from one large table whose
// parts may run side by side: it touches neither the connection nor an index.
func (o *optimizer) splittable(n *plan.Aggregate) bool {
	if slices.ContainsFunc(n.Calls, func(call *plan.AggregateCall) bool { return call.Distinct || len(call.Order) > 0 }) {
		return false
	}
	for node := plan.Node(n); ; node = node.Parts().Inputs[0] {
		if slices.ContainsFunc(node.Parts().Exprs, func(e **expr.Expr) bool { return (*e).Find(needsConnection) != nil }) {
			return false
		}
		switch step := node.(type) {
		case *plan.Scan:
			return o.isLargeScan(step)
		case *plan.Join:
			if !step.Stored || step.Kind == plan.Full {
				return false
			}
		case *plan.Filter, *plan.Project:
		default:
			if node != n {
				return false
			}
		}
	}
}
