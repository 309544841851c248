package timefn

import (
	"slices"

	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// A shift adds an interval to a value.
type shift = func(z datetime.Zone, v types.Value, iv datetime.Interval) (types.Value, error)

func shiftTimestamp(z datetime.Zone, v types.Value, iv datetime.Interval) (types.Value, error) {
	return integer(timestampOf(v).Add(iv, z))
}

func shiftDate(z datetime.Zone, v types.Value, iv datetime.Interval) (types.Value, error) {
	midnight, err := dateOf(v).At(0, z)
	if err != nil {
		return types.Null, err
	}
	return integer(midnight.Add(iv, z))
}

func shiftTime(_ datetime.Zone, v types.Value, iv datetime.Interval) (types.Value, error) {
	return integer(timeOf(v).Add(iv.Micros), nil)
}

func shiftTimeTZ(_ datetime.Zone, v types.Value, iv datetime.Interval) (types.Value, error) {
	t := v.TimeTZ()
	t.Time = t.Time.Add(iv.Micros)
	return timeTZ(t)
}

func shiftOperators(t, result *types.Type, add shift) []fn.Func {
	return []fn.Func{
		zoned("+", fn.Args{t, types.Interval}, result, func(z datetime.Zone, args []types.Value) (types.Value, error) {
			return add(z, args[0], args[1].Interval())
		}),
		zoned("+", fn.Args{types.Interval, t}, result, func(z datetime.Zone, args []types.Value) (types.Value, error) {
			return add(z, args[1], args[0].Interval())
		}),
		zoned("-", fn.Args{t, types.Interval}, result, func(z datetime.Zone, args []types.Value) (types.Value, error) {
			iv, err := args[1].Interval().Neg()
			if err != nil {
				return types.Null, err
			}
			return add(z, args[0], iv)
		}),
	}
}

// commutative makes an operator for both orders of its arguments.
func commutative(name string, left, right, result *types.Type, body fn.BinaryBody) []fn.Func {
	return []fn.Func{
		fn.Binary(name, left, right, result, body),
		fn.Binary(name, right, left, result, func(a, b types.Value) (types.Value, error) { return body(b, a) }),
	}
}

func registerOperators(r *fn.Registry) {
	date, iv := types.Date, types.Interval
	dateAndTime := func(a, b types.Value) (types.Value, error) { return integer(dateOf(a).At(timeOf(b), utc)) }
	dateAndTimeTZ := func(a, b types.Value) (types.Value, error) { return integer(b.TimeTZ().On(dateOf(a))) }
	between := func(a, b types.Value) (types.Value, error) { return interval(timestampOf(a).Sub(timestampOf(b))) }
	r.Add(slices.Concat(
		shiftOperators(types.Timestamp, types.Timestamp, shiftTimestamp),
		shiftOperators(types.TimestampTZ, types.TimestampTZ, shiftTimestamp),
		shiftOperators(date, types.Timestamp, shiftDate),
		shiftOperators(types.Time, types.Time, shiftTime),
		shiftOperators(types.TimeTZ, types.TimeTZ, shiftTimeTZ),
		commutative("+", date, types.Int4, date, func(a, b types.Value) (types.Value, error) { return integer(dateOf(a).AddDays(b.Int())) }),
		commutative("+", date, types.Time, types.Timestamp, dateAndTime),
		commutative("+", date, types.TimeTZ, types.TimestampTZ, dateAndTimeTZ),
		commutative("*", iv, types.Float8, iv, func(a, b types.Value) (types.Value, error) { return interval(a.Interval().Mul(b.Float())) }),
	)...)
	r.Add(
		fn.Binary("-", date, types.Int4, date, func(a, b types.Value) (types.Value, error) { return integer(dateOf(a).AddDays(-b.Int())) }),
		fn.Binary("-", date, date, types.Int4, func(a, b types.Value) (types.Value, error) { return integer(dateOf(a).Sub(dateOf(b))) }),
		fn.Binary("-", types.Time, types.Time, iv, func(a, b types.Value) (types.Value, error) {
			return interval(datetime.Interval{Micros: a.Int() - b.Int()}, nil)
		}),
		fn.Binary("-", types.Timestamp, types.Timestamp, iv, between),
		fn.Binary("-", types.TimestampTZ, types.TimestampTZ, iv, between),
		fn.Binary("+", iv, iv, iv, func(a, b types.Value) (types.Value, error) { return interval(a.Interval().Add(b.Interval())) }),
		fn.Binary("-", iv, iv, iv, func(a, b types.Value) (types.Value, error) { return interval(a.Interval().Sub(b.Interval())) }),
		fn.Binary("/", iv, types.Float8, iv, func(a, b types.Value) (types.Value, error) { return interval(a.Interval().Div(b.Float())) }),
		onInterval("-", datetime.Interval.Neg),
		onInterval("justify_hours", datetime.Interval.JustifyHours),
		onInterval("justify_days", datetime.Interval.JustifyDays),
		onInterval("justify_interval", datetime.Interval.Justify),
		fn.Binary("timestamp", date, types.Time, types.Timestamp, dateAndTime),
		fn.Binary("timestamptz", date, types.TimeTZ, types.TimestampTZ, dateAndTimeTZ),
		zoned("timestamptz", fn.Args{date, types.Time}, types.TimestampTZ, func(z datetime.Zone, args []types.Value) (types.Value, error) {
			return integer(dateOf(args[0]).At(timeOf(args[1]), z))
		}),
	)
}

func onInterval(name string, f func(datetime.Interval) (datetime.Interval, error)) fn.Func {
	return fn.Unary(name, types.Interval, types.Interval, func(v types.Value) (types.Value, error) { return interval(f(v.Interval())) })
}

// registerComparisons adds the comparisons between different types. The two sides'
// keys differ, so none of them is marked as an [fn.Comparison].
func registerComparisons(r *fn.Registry) {
	add := func(narrow, wide *types.Type, compare func(z datetime.Zone, a, b types.Value) int) {
		for c := fn.Eq; c <= fn.Ge; c++ {
			r.Add(
				zoned(c.Symbol(), fn.Args{narrow, wide}, types.Bool, func(z datetime.Zone, args []types.Value) (types.Value, error) {
					return types.NewBool(c.Holds(compare(z, args[0], args[1]))), nil
				}),
				zoned(c.Symbol(), fn.Args{wide, narrow}, types.Bool, func(z datetime.Zone, args []types.Value) (types.Value, error) {
					return types.NewBool(c.Holds(-compare(z, args[1], args[0]))), nil
				}),
			)
		}
	}
	compareDate := func(z datetime.Zone, a, b types.Value) int { return z.CompareDate(dateOf(a), timestampOf(b)) }
	add(types.Date, types.Timestamp, compareDate)
	add(types.Date, types.TimestampTZ, compareDate)
	add(types.Timestamp, types.TimestampTZ, func(z datetime.Zone, a, b types.Value) int {
		return z.CompareWall(timestampOf(a), timestampOf(b))
	})
}
