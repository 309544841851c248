package timefn

import (
	"errors"
	"math"

	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// A unitBody is a function of a unit and a value.
type unitBody[T any] = func(c *fn.Call, unit datetime.Unit, v types.Value) (T, error)

// byUnit makes a function of the name of a unit and a value of type t. Its errors call that type shown.
func byUnit(name string, t, shown, result *types.Type, parse func(string) datetime.Unit, body unitBody[types.Value]) fn.Func {
	f := fn.Prepared(name, fn.Args{types.Text, t}, result, func(c *fn.Call) fn.PreparedBody {
		unitOf := callsite.Remember(parse)
		return func(args []types.Value) (types.Value, error) {
			unit := unitOf(args[0].Text())
			v, err := body(c, unit, args[1])
			return v, explainUnit(err, unit, args[0], shown)
		}
	})
	if t == types.TimestampTZ {
		return f.AsStable()
	}
	return f
}

func explainUnit(err error, unit datetime.Unit, word types.Value, t *types.Type) error {
	if err != nil && errors.Is(err, datetime.ErrUnit) {
		return datetime.UnitError(unit, word.Text(), t.SQLName)
	}
	return err
}

func extractor(name string, t, shown, result *types.Type, extract unitBody[datetime.Part]) fn.Func {
	convert := exactPart
	if result == types.Float8 {
		convert = floatPart
	}
	return byUnit(name, t, shown, result, datetime.ParseUnit, func(c *fn.Call, unit datetime.Unit, v types.Value) (types.Value, error) {
		p, err := extract(c, unit, v)
		if err != nil || p.Null {
			return types.Null, err
		}
		return convert(p), nil
	})
}

func exactPart(p datetime.Part) types.Value {
	d := decimal.FromInt(p.Whole)
	switch {
	case p.Infinite != 0:
		d = decimal.Inf(p.Infinite)
	case p.Denominator == datetime.Second:
		d = d.Add(decimal.New(p.Numerator, 6))
	case p.Denominator == 1000:
		d = d.Add(decimal.New(p.Numerator, 3))
	case p.Denominator != 0:
		fraction, _ := decimal.FromInt(p.Numerator).Div(decimal.FromInt(p.Denominator))
		d = d.Add(fraction)
	}
	return types.NewNumeric(d)
}

func floatPart(p datetime.Part) types.Value {
	whole, denominator := float64(p.Whole), float64(p.Denominator)
	switch {
	case p.Infinite != 0:
		return types.NewFloat(math.Inf(p.Infinite))
	case p.Denominator == 0:
		return types.NewFloat(whole)
	}
	return types.NewFloat(whole + float64(p.Numerator)/denominator)
}

func registerFields(r *fn.Registry) {
	add := func(t *types.Type, extract unitBody[datetime.Part]) {
		r.Add(extractor("extract", t, t, types.Numeric, extract), extractor("date_part", t, t, types.Float8, extract))
	}
	add(types.Time, func(_ *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) { return timeOf(v).Extract(u) })
	add(types.TimeTZ, func(_ *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) { return v.TimeTZ().Extract(u) })
	add(types.Interval, func(_ *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) {
		return v.Interval().Extract(u)
	})
	add(types.Timestamp, func(_ *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) {
		return timestampOf(v).Extract(u)
	})
	add(types.TimestampTZ, func(c *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) {
		return timestampOf(v).ExtractIn(u, zoneOf(c))
	})
	r.Add(
		extractor("extract", types.Date, types.Date, types.Numeric, func(_ *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) {
			return dateOf(v).Extract(u)
		}),
		// Unlike extract, date_part takes a date for its midnight.
		extractor("date_part", types.Date, types.Timestamp, types.Float8, func(_ *fn.Call, u datetime.Unit, v types.Value) (datetime.Part, error) {
			midnight, err := dateOf(v).At(0, utc)
			if err != nil {
				return datetime.Part{}, err
			}
			return midnight.Extract(u)
		}),
	)
	finite := func(t *types.Type, test func(types.Value) bool) {
		r.Add(fn.Unary("isfinite", t, types.Bool, func(v types.Value) (types.Value, error) { return types.NewBool(test(v)), nil }))
	}
	finite(types.Date, func(v types.Value) bool { return dateOf(v).IsFinite() })
	finite(types.Timestamp, func(v types.Value) bool { return timestampOf(v).IsFinite() })
	finite(types.TimestampTZ, func(v types.Value) bool { return timestampOf(v).IsFinite() })
	finite(types.Interval, func(types.Value) bool { return true })
}
