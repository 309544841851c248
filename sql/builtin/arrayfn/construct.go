package arrayfn

import (
	"math"
	"slices"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerConstructors(r *fn.Registry) {
	array, elem, ints := types.AnyCompatibleArray, types.AnyCompatible, types.Int4.Array
	r.Add(withOperator("||", fn.Scalar("array_append", fn.Args{array, elem}, array, func(c *fn.Call, args []types.Value) (types.Value, error) {
		return insert(c, args[0], args[1], math.MaxInt)
	}).CalledOnNull())...)
	r.Add(withOperator("||", fn.Scalar("array_prepend", fn.Args{elem, array}, array, func(c *fn.Call, args []types.Value) (types.Value, error) {
		return insert(c, args[1], args[0], 0)
	}).CalledOnNull())...)
	r.Add(withOperator("||", fn.Scalar("array_cat", fn.Args{array, array}, array, concatenate).CalledOnNull())...)
	r.Add(
		fn.Scalar("array_fill", fn.Args{types.AnyElement, ints}, types.AnyArray, fill).CalledOnNull(),
		fn.Scalar("array_fill", fn.Args{types.AnyElement, ints, ints}, types.AnyArray, fill).CalledOnNull(),
		fn.Scalar("trim_array", fn.Args{types.AnyArray, types.Int4}, types.AnyArray, trim),
	)
}

// insert adds an element at an offset or at the end, and keeps the lower bound.
func insert(c *fn.Call, array, elem types.Value, at int) (types.Value, error) {
	if array.IsNull() || len(array.Array().Dims) == 0 {
		return result(c, []types.Dim{{Lower: 1, Len: 1}}, []types.Value{elem})
	}
	a := array.Array()
	if len(a.Dims) > 1 {
		return types.Null, pgerr.New(pgerr.DataException, "argument must be empty or one-dimensional array")
	}
	at = min(at, len(a.Values))
	values := slices.Concat(a.Values[:at], []types.Value{elem}, a.Values[at:])
	return result(c, []types.Dim{{Lower: a.Dims[0].Lower, Len: len(values)}}, values)
}

// concatenate joins along the first dimension. An array with one dimension fewer counts as one item.
func concatenate(c *fn.Call, args []types.Value) (types.Value, error) {
	switch {
	case args[1].IsNull():
		return args[0], nil
	case args[0].IsNull() || len(args[0].Array().Dims) == 0:
		return args[1], nil
	case len(args[1].Array().Dims) == 0:
		return args[0], nil
	}
	a, b := args[0].Array(), args[1].Array()
	outer, inner := a.Dims, b.Dims
	if len(inner) > len(outer) {
		outer, inner = inner, outer
	}
	incompatible := pgerr.Error{Code: pgerr.ArraySubscriptError, Message: "cannot concatenate incompatible arrays"}
	dims := slices.Clone(outer)
	switch {
	case len(outer) > len(inner)+1:
		return types.Null, incompatible.WithDetail("Arrays of %d and %d dimensions are not compatible for concatenation.", len(a.Dims), len(b.Dims))
	case len(outer) > len(inner) && !slices.Equal(outer[1:], inner):
		return types.Null, incompatible.WithDetail("Arrays with differing dimensions are not compatible for concatenation.")
	case len(outer) > len(inner):
		dims[0].Len++
	case !slices.Equal(outer[1:], inner[1:]):
		return types.Null, incompatible.WithDetail("Arrays with differing element dimensions are not compatible for concatenation.")
	default:
		dims[0].Len += inner[0].Len
	}
	if err := c.Env.CheckRoom(int64(len(a.Values)+len(b.Values)) * types.ValueSize); err != nil {
		return types.Null, err
	}
	return result(c, dims, slices.Concat(a.Values, b.Values))
}

func fill(c *fn.Call, args []types.Value) (types.Value, error) {
	dims, err := fillShape(args[1:])
	if err != nil {
		return types.Null, err
	}
	n, err := types.CountElements(dims)
	if err != nil {
		return types.Null, err
	}
	if err := c.Env.CheckRoom(int64(n) * int64(types.ValueSize+args[0].Size())); err != nil {
		return types.Null, err
	}
	return result(c, dims, slices.Repeat(args[:1], n))
}

// fillShape reads an array of lengths and, if there is one, an array of lower bounds.
func fillShape(lists []types.Value) ([]types.Dim, error) {
	if slices.ContainsFunc(lists, types.Value.IsNull) {
		return nil, pgerr.New(pgerr.NullValueNotAllowed, "dimension array or low bound array cannot be null")
	}
	dims := make([]types.Dim, len(lists[0].Array().Values))
	for i, list := range lists {
		switch a := list.Array(); {
		case len(a.Dims) > 1:
			return nil, types.ErrSubscriptCount.WithDetail("Dimension array must be one dimensional.")
		case slices.ContainsFunc(a.Values, types.Value.IsNull):
			return nil, pgerr.New(pgerr.NullValueNotAllowed, "dimension values cannot be null")
		case len(a.Values) != len(dims):
			return nil, types.ErrSubscriptCount.WithDetail("Low bound array has different size than dimensions array.")
		}
		for j, n := range list.Array().Values {
			if i == 0 {
				dims[j] = types.Dim{Lower: 1, Len: int(n.Int())}
			} else {
				dims[j].Lower = int(n.Int())
			}
		}
	}
	return dims, nil
}

func trim(_ *fn.Call, args []types.Value) (types.Value, error) {
	first, _ := dimension(args[0], integer(1))
	n := int(args[1].Int())
	if n < 0 || n > first.Len {
		return types.Null, pgerr.New(pgerr.ArraySubscriptError, "number of elements to trim must be between 0 and %d", first.Len)
	}
	return types.NewArray(args[0].Array().Slice([]int{math.MinInt}, []int{first.Upper() - n})), nil
}
