// Package aggfn holds the aggregates over scalar types, and the signatures of
// the window functions. It is memdb's own, not a supported API.
//
// An accumulator is an [fn.Merger] only if splitting its input cannot change
// its result, which rules out sums of floats.
package aggfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	registerFolds(r)
	registerExact(r)
	registerFloats(r)
	registerOrderedSets(r)
	registerWindows(r)
}

func registerWindows(r *fn.Registry) {
	add := func(name string, result *types.Type, args ...*types.Type) {
		r.Add(fn.Func{Name: name, Args: args, Result: result, Window: true})
	}
	elem, compatible := types.AnyElement, types.AnyCompatible
	add("row_number", types.Int8)
	add("rank", types.Int8)
	add("dense_rank", types.Int8)
	add("percent_rank", types.Float8)
	add("cume_dist", types.Float8)
	add("ntile", types.Int4, types.Int4)
	for _, name := range []string{"lag", "lead"} {
		add(name, elem, elem)
		add(name, elem, elem, types.Int4)
		add(name, compatible, compatible, types.Int4, compatible)
	}
	add("first_value", elem, elem)
	add("last_value", elem, elem)
	add("nth_value", elem, elem, types.Int4)
}
