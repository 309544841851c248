// Package arrayfn holds the functions, operators and aggregates of arrays. It is
// memdb's own, not a supported API.
package arrayfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	registerShapes(r)
	registerConstructors(r)
	registerSearches(r)
	registerStrings(r)
	registerSets(r)
	registerAggregates(r)
}

// withOperator lists a function under its name and as an operator.
func withOperator(symbol string, f fn.Func) []fn.Func { return []fn.Func{f, f.Renamed(symbol)} }

// argumentElem returns the element type of the call's first argument.
func argumentElem(c *fn.Call) *types.Type { return c.Args[0].Underlying().Elem }

// result makes a value of the call's result type. Dims is ignored if there are no values.
func result(c *fn.Call, dims []types.Dim, values []types.Value) (types.Value, error) {
	if len(values) == 0 {
		dims = nil
	}
	_, err := types.CountElements(dims)
	return types.NewArray(&types.Array{Elem: c.Result.Underlying().Elem, Dims: dims, Values: values}), err
}

func integer(n int) types.Value { return types.NewInt(int64(n)) }

// dimension returns the nth dimension of an array, counting from 1.
func dimension(array, n types.Value) (types.Dim, bool) {
	dims := array.Array().Dims
	if n.Int() < 1 || n.Int() > int64(len(dims)) {
		return types.Dim{}, false
	}
	return dims[n.Int()-1], true
}

func registerShapes(r *fn.Registry) {
	ofDimension := func(name string, measure func(types.Dim) int) fn.Func {
		return fn.Binary(name, types.AnyArray, types.Int4, types.Int4, func(array, n types.Value) (types.Value, error) {
			if d, ok := dimension(array, n); ok {
				return integer(measure(d)), nil
			}
			return types.Null, nil
		})
	}
	unlessEmpty := func(name string, result *types.Type, describe func(*types.Array) types.Value) fn.Func {
		return fn.Unary(name, types.AnyArray, result, func(v types.Value) (types.Value, error) {
			if len(v.Array().Dims) == 0 {
				return types.Null, nil
			}
			return describe(v.Array()), nil
		})
	}
	r.Add(
		ofDimension("array_length", func(d types.Dim) int { return d.Len }),
		ofDimension("array_lower", func(d types.Dim) int { return d.Lower }),
		ofDimension("array_upper", types.Dim.Upper),
		unlessEmpty("array_ndims", types.Int4, func(a *types.Array) types.Value { return integer(len(a.Dims)) }),
		unlessEmpty("array_dims", types.Text, func(a *types.Array) types.Value { return types.NewBytes(a.AppendBounds(nil)) }),
		fn.Unary("cardinality", types.AnyArray, types.Int4, func(v types.Value) (types.Value, error) { return integer(len(v.Array().Values)), nil }),
	)
}
