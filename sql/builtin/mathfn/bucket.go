package mathfn

import (
	"cmp"
	"math"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerBuckets(r *fn.Registry) {
	f8, num := types.Float8, types.Numeric
	r.Add(
		fn.Scalar("width_bucket", fn.Args{f8, f8, f8, types.Int4}, types.Int4, floatBucket),
		fn.Scalar("width_bucket", fn.Args{num, num, num, types.Int4}, types.Int4, numericBucket),
	)
}

// A placement is how the operand of width_bucket lies to its bounds, whatever their type.
type placement struct {
	anyNaN, boundsFinite bool
	toStart, toEnd       int // the operand compared with each bound
	direction            int // the end compared with the start
}

// bucket picks one of count buckets, or that before or after them. It calls
// inside, which counts from 0, only for an operand between the bounds.
func (p placement) bucket(count int64, inside func() int64) (types.Value, error) {
	var problem string
	switch {
	case count <= 0:
		problem = "count must be greater than zero"
	case p.anyNaN:
		problem = "operand, lower bound, and upper bound cannot be NaN"
	case !p.boundsFinite:
		problem = "lower and upper bounds must be finite"
	case p.direction == 0:
		problem = "lower bound cannot equal upper bound"
	case p.toStart == -p.direction:
		return types.NewInt(0), nil
	case p.toEnd != -p.direction:
		return integer.result(count+1, false)
	default:
		return integer.result(inside()+1, false)
	}
	return types.Null, pgerr.New(pgerr.InvalidArgumentForWidthBucketFunction, "%s", problem)
}

func floatBucket(_ *fn.Call, args []types.Value) (types.Value, error) {
	x, start, end, count := args[0].Float(), args[1].Float(), args[2].Float(), args[3].Int()
	p := placement{
		anyNaN: math.IsNaN(x) || math.IsNaN(start) || math.IsNaN(end), boundsFinite: !IsInf(start) && !IsInf(end),
		toStart: cmp.Compare(x, start), toEnd: cmp.Compare(x, end), direction: cmp.Compare(end, start),
	}
	// PostgreSQL adds 1 before it truncates, which can round up.
	return p.bucket(count, func() int64 { return int64(float64(count)*(x-start)/(end-start)+1) - 1 })
}

func numericBucket(_ *fn.Call, args []types.Value) (types.Value, error) {
	x, start, end, count := args[0].Numeric(), args[1].Numeric(), args[2].Numeric(), args[3].Int()
	p := placement{
		anyNaN: x.IsNaN() || start.IsNaN() || end.IsNaN(), boundsFinite: start.IsFinite() && end.IsFinite(),
		toStart: x.Cmp(start), toEnd: x.Cmp(end), direction: end.Cmp(start),
	}
	return p.bucket(count, func() int64 {
		place, _ := x.Sub(start).Mul(decimal.FromInt(count)).Div(end.Sub(start)) // the bounds differ
		n, _ := place.Floor().Int64()                                            // it is at most count
		return n
	})
}
