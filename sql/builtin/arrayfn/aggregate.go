package arrayfn

import (
	"slices"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerAggregates(r *fn.Registry) {
	r.Add(
		fn.Aggregate("array_agg", fn.Args{types.AnyNonArray}, types.AnyArray, func(c *fn.Call) fn.Accumulator {
			return &collector{call: c}
		}).CalledOnNull(),
		fn.Aggregate("array_agg", fn.Args{types.AnyArray}, types.AnyArray, func(c *fn.Call) fn.Accumulator {
			return &stacker{collector{call: c}}
		}).CalledOnNull(),
	)
}

// A collector only appends, so the arrays that it has returned stay as they were.
type collector struct {
	call       *fn.Call
	values     []types.Value
	unreserved int // bytes held but not yet accounted for
}

func (a *collector) Add(args []types.Value) error {
	const batch = 1 << 10
	a.values = append(a.values, args[0])
	if a.unreserved += types.ValueSize + args[0].Size(); a.unreserved < batch {
		return nil
	}
	held := a.unreserved
	a.unreserved = 0
	return a.call.Env.Host.Reserve(int64(held))
}

func (a *collector) Result() (types.Value, error) {
	if len(a.values) == 0 {
		return types.Null, nil
	}
	return result(a.call, []types.Dim{{Lower: 1, Len: len(a.values)}}, slices.Clip(a.values))
}

// A stacker collects arrays of one shape into an array of one more dimension.
type stacker struct{ collector }

func (a *stacker) Add(args []types.Value) error {
	switch {
	case args[0].IsNull():
		return pgerr.New(pgerr.NullValueNotAllowed, "cannot accumulate null arrays")
	case len(a.values) == 0 && len(args[0].Array().Dims) == 0:
		return pgerr.New(pgerr.ArraySubscriptError, "cannot accumulate empty arrays")
	case len(a.values) > 0 && !slices.Equal(a.values[0].Array().Dims, args[0].Array().Dims):
		return pgerr.New(pgerr.ArraySubscriptError, "cannot accumulate arrays of different dimensionality")
	}
	return a.collector.Add(args)
}

func (a *stacker) Result() (types.Value, error) {
	if len(a.values) == 0 {
		return types.Null, nil
	}
	return types.StackArrays(argumentElem(a.call), a.values)
}
