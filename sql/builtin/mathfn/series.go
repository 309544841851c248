package mathfn

import (
	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// ErrZeroStep reports a series that would never end.
var ErrZeroStep = pgerr.New(pgerr.InvalidParameterValue, "step size cannot equal zero")

func registerSeries(r *fn.Registry) {
	add := func(t *types.Type, body fn.SetBody) {
		r.Add(fn.Set("generate_series", fn.Args{t, t}, t, body), fn.Set("generate_series", fn.Args{t, t, t}, t, body))
	}
	add(types.Int4, integerSeries)
	add(types.Int8, integerSeries)
	add(types.Numeric, numericSeries)
}

func integerSeries(c *fn.Call, args []types.Value, emit fn.Emit) error {
	n, stop, step := args[0].Int(), args[1].Int(), int64(1)
	if len(args) > 2 {
		step = args[2].Int()
	}
	if step == 0 {
		return ErrZeroStep
	}
	row := make([]types.Value, 1)
	for count := uint8(0); n == stop || (n < stop) == (step > 0); count++ {
		if count == 0 { // once in 256 rows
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
		return ErrZeroStep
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
