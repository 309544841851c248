package mathfn

import (
	"math"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// Casts are implicit along smallint, integer, bigint, numeric, real, double precision, and assignments the other way.
func registerCasts(r *fn.Registry) {
	f4, f8, num := types.Float4, types.Float8, types.Numeric
	for i, w := range widths {
		for _, wider := range widths[i+1:] {
			r.AddCast(w.t, wider.t, fn.Implicit, identity)
			r.AddCast(wider.t, w.t, fn.Assignment, w.fromInteger)
		}
		r.AddCast(w.t, num, fn.Implicit, func(v types.Value) (types.Value, error) { return types.NewNumeric(decimal.FromInt(v.Int())), nil })
		r.AddCast(w.t, f4, fn.Implicit, func(v types.Value) (types.Value, error) { return types.NewFloat(float64(float32(v.Int()))), nil })
		r.AddCast(w.t, f8, fn.Implicit, func(v types.Value) (types.Value, error) { return types.NewFloat(float64(v.Int())), nil })
		r.AddCast(num, w.t, fn.Assignment, w.fromNumeric)
		r.AddCast(f4, w.t, fn.Assignment, w.fromFloat)
		r.AddCast(f8, w.t, fn.Assignment, w.fromFloat)
	}
	r.AddCast(num, f4, fn.Implicit, func(v types.Value) (types.Value, error) { return f4.Parse(nil, v.Numeric().String()) })
	r.AddCast(num, f8, fn.Implicit, numericToFloat8)
	r.AddCast(f4, f8, fn.Implicit, identity)
	r.AddCast(f4, num, fn.Assignment, floatToNumeric(6))
	r.AddCast(f8, num, fn.Assignment, floatToNumeric(15))
	r.AddCast(f8, f4, fn.Assignment, func(v types.Value) (types.Value, error) {
		return single.result(v.Float(), IsInf(v.Float()), v.Float() == 0)
	})
}

func (w *width) fromInteger(v types.Value) (types.Value, error) { return w.result(v.Int(), false) }

func (w *width) fromFloat(v types.Value) (types.Value, error) {
	f := math.RoundToEven(v.Float())
	fits := -0x1p63 <= f && f < 0x1p63
	return w.result(int64(f), !fits)
}

func (w *width) fromNumeric(v types.Value) (types.Value, error) {
	d := v.Numeric()
	if !d.IsFinite() {
		return types.Null, NotAnInteger(d, w.t)
	}
	n, fits := d.Int64()
	return w.result(n, !fits)
}

// NotAnInteger reports that NaN or an infinity was cast to the integer type t.
func NotAnInteger(d decimal.Decimal, t *types.Type) error {
	if d.IsNaN() {
		return pgerr.New(pgerr.FeatureNotSupported, "cannot convert NaN to %s", t.SQLName)
	}
	return pgerr.New(pgerr.FeatureNotSupported, "cannot convert infinity to %s", t.SQLName)
}

func numericToFloat8(v types.Value) (types.Value, error) {
	d := v.Numeric()
	if _, ok := d.Small(); ok && d.Scale() <= math.MaxInt8 {
		return types.NewFloat(d.Float64()), nil
	}
	return types.Float8.Parse(nil, d.String()) // which knows what is out of range
}

// floatToNumeric keeps only the digits that the float type is sure of.
func floatToNumeric(digits int) fn.UnaryBody {
	return func(v types.Value) (types.Value, error) {
		return types.NewNumeric(decimal.FromFloat(v.Float(), digits)), nil
	}
}
