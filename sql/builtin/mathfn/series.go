package mathfn

import (
	"math"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

var errZeroStep = pgerr.New(pgerr.InvalidParameterValue, "step size cannot equal zero")

// registerSeries adds the functions that divide a range into equal steps.
func registerSeries(r *fn.Registry) {
	add := func(t *types.Type, body fn.SetBody) {
		r.Add(fn.Set("generate_series", fn.Args{t, t}, t, body), fn.Set("generate_series", fn.Args{t, t, t}, t, body))
	}
	add(types.Int4, integerSeries)
	add(types.Int8, integerSeries)
	add(types.Numeric, numericSeries)
	f8, num := types.Float8, types.Numeric
	r.Add(
		fn.Scalar("width_bucket", fn.Args{f8, f8, f8, types.Int4}, types.Int4, floatBucket),
		fn.Scalar("width_bucket", fn.Args{num, num, num, types.Int4}, types.Int4, numericBucket),
	)
}

func integerSeries(c *fn.Call, args []types.Value, emit fn.Emit) error {
	n, stop, step := args[0].Int(), args[1].Int(), int64(1)
	if len(args) > 2 {
		step = args[2].Int()
	}
	if step == 0 {
		return errZeroStep
	}
	row := make([]types.Value, 1)
	for count := uint8(0); n == stop || (n < stop) == (step > 0); count++ {
		if count == 0 {
			if err := c.Env.Host.Interrupted(); err != nil {
				return err
			}
		}
		row[0] = types.NewInt(n)
		if err := emit(row); err != nil {
			return err
		}
		if overflows := (n+step > n) != (step > 0); overflows {
			break
		}
		n += step
	}
	return nil
}

func numericSeries(c *fn.Call, args []types.Value, emit fn.Emit) error {
	bounds := [3]dec{2: decimal.FromInt(1)}
	for i, arg := range args {
		role := [...]string{"start value", "stop value", "step size"}[i]
		if bounds[i] = arg.Numeric(); bounds[i].IsNaN() {
			return pgerr.New(pgerr.InvalidParameterValue, "%s cannot be NaN", role)
		} else if bounds[i].IsInf() {
			return pgerr.New(pgerr.InvalidParameterValue, "%s cannot be infinity", role)
		}
	}
	start, stop, step := bounds[0], bounds[1], bounds[2]
	if step.Sign() == 0 {
		return errZeroStep
	}
	row := make([]types.Value, 1)
	for n := start; n.Cmp(stop) != step.Sign(); n = n.Add(step) {
		if err := c.Env.Host.Interrupted(); err != nil {
			return err
		}
		row[0] = types.NewNumeric(n)
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

// bucket places an operand among count buckets. The orders compare the operand
// with each bound and the bounds with each other; inside is only called between the bounds.
func bucket(count int64, anyNaN, boundsFinite bool, toStart, toEnd, direction int, inside func() int64) (types.Value, error) {
	var problem string
	switch {
	case count <= 0:
		problem = "count must be greater than zero"
	case anyNaN:
		problem = "operand, lower bound, and upper bound cannot be NaN"
	case !boundsFinite:
		problem = "lower and upper bounds must be finite"
	case direction == 0:
		problem = "lower bound cannot equal upper bound"
	case toStart == -direction:
		return types.NewInt(0), nil
	case toEnd != -direction:
		return integer.result(count+1, false)
	default:
		return integer.result(inside()+1, false)
	}
	return types.Null, pgerr.New(pgerr.InvalidArgumentForWidthBucketFunction, "%s", problem)
}

func floatBucket(_ *fn.Call, args []types.Value) (types.Value, error) {
	x, start, end, count := args[0].Float(), args[1].Float(), args[2].Float(), args[3].Int()
	return bucket(count, math.IsNaN(x) || math.IsNaN(start) || math.IsNaN(end), !isInf(start) && !isInf(end),
		types.CompareFloats(x, start), types.CompareFloats(x, end), types.CompareFloats(end, start),
		func() int64 { return int64(float64(count)*(x-start)/(end-start)+1) - 1 })
}

func numericBucket(_ *fn.Call, args []types.Value) (types.Value, error) {
	x, start, end, count := args[0].Numeric(), args[1].Numeric(), args[2].Numeric(), args[3].Int()
	return bucket(count, x.IsNaN() || start.IsNaN() || end.IsNaN(), start.IsFinite() && end.IsFinite(),
		x.Cmp(start), x.Cmp(end), end.Cmp(start),
		func() int64 {
			place, _ := x.Sub(start).Mul(decimal.FromInt(count)).Div(end.Sub(start)) // the bounds differ
			n, _ := place.Floor().Int64()                                            // it is at most count
			return n
		})
}
