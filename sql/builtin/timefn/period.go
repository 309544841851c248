package timefn

import (
	"cmp"

	"github.com/memdb/memdb/sql/builtin/mathfn"
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// registerPeriods adds the functions of the time between two points.
func registerPeriods(r *fn.Registry) {
	for _, t := range []*types.Type{types.Timestamp, types.TimestampTZ} {
		age := zoned("age", fn.Args{t, t}, types.Interval, func(z datetime.Zone, args []types.Value) (types.Value, error) {
			return interval(timestampOf(args[0]).Age(timestampOf(args[1]), z))
		})
		age.Volatility = fn.Immutable // as PostgreSQL declares it, so that the same indexes can be made
		r.Add(age, fn.Scalar("age", fn.Args{t}, types.Interval, ageToday).AsStable())
	}
	r.Add(
		fn.Set("generate_series", fn.Args{types.Timestamp, types.Timestamp, types.Interval}, types.Timestamp, series),
		fn.Set("generate_series", fn.Args{types.TimestampTZ, types.TimestampTZ, types.Interval}, types.TimestampTZ, series).AsStable(),
	)
	for _, t := range []*types.Type{types.Time, types.TimeTZ, types.Timestamp, types.TimestampTZ} {
		r.Add(fn.Scalar("overlaps", fn.Args{t, t, t, t}, types.Bool, func(_ *fn.Call, a []types.Value) (types.Value, error) {
			return overlaps(period{a[0], a[1]}, period{a[2], a[3]}), nil
		}).CalledOnNull())
	}
	r.Add(overlapsByLength(types.Time, shiftTime)...)
	r.Add(overlapsByLength(types.Timestamp, shiftTimestamp)...)
	r.Add(overlapsByLength(types.TimestampTZ, shiftTimestamp)...)
}

// firstArgumentZone returns the zone in which the call's first argument is reckoned.
func firstArgumentZone(c *fn.Call) datetime.Zone {
	if c.Args[0].Underlying() == types.TimestampTZ {
		return zoneOf(c)
	}
	return utc
}

func ageToday(c *fn.Call, args []types.Value) (types.Value, error) {
	z := firstArgumentZone(c)
	midnight, err := datetime.FromGo(c.Env.Now).Date(zoneOf(c)).At(0, z)
	if err != nil {
		return types.Null, err
	}
	return interval(midnight.Age(timestampOf(args[0]), z))
}

func series(c *fn.Call, args []types.Value, emit fn.Emit) error {
	t, stop, step := timestampOf(args[0]), timestampOf(args[1]), args[2].Interval()
	direction := step.Compare(datetime.Interval{})
	if direction == 0 {
		return mathfn.ErrZeroStep
	}
	z, row := firstArgumentZone(c), make([]types.Value, 1)
	for cmp.Compare(t, stop) != direction {
		row[0] = types.NewInt(int64(t))
		next, err := t.Add(step, z)
		if err := cmp.Or(err, c.Env.Host.Interrupted()); err != nil {
			return err
		}
		if err := emit(row); err != nil {
			return err
		}
		t = next
	}
	return nil
}

// A period's ends are of a type that is ordered as an integer. Either may be NULL.
type period struct{ start, end types.Value }

// ordered puts the earlier end first, or the only known one.
func (p period) ordered() period {
	if p.start.IsNull() || !p.end.IsNull() && p.start.Int() > p.end.Int() {
		return period{p.end, p.start}
	}
	return p
}

func overlaps(a, b period) types.Value {
	if a, b = a.ordered(), b.ordered(); a.start.IsNull() || b.start.IsNull() {
		return types.Null
	}
	if a.start.Int() > b.start.Int() {
		a, b = b, a
	}
	switch tied := a.start.Int() == b.start.Int(); {
	case !tied && !a.end.IsNull() && b.start.Int() < a.end.Int():
		return types.NewBool(true)
	case a.end.IsNull() || b.end.IsNull():
		return types.Null
	default:
		return types.NewBool(tied)
	}
}

// overlapsByLength makes the signatures in which a period is a start and an interval.
func overlapsByLength(t *types.Type, add shift) (rows []fn.Func) {
	iv := types.Interval
	for _, signature := range []fn.Args{{t, iv, t, iv}, {t, iv, t, t}, {t, t, t, iv}} {
		rows = append(rows, zoned("overlaps", signature, types.Bool, func(z datetime.Zone, args []types.Value) (_ types.Value, err error) {
			periods := [2]period{{args[0], args[1]}, {args[2], args[3]}}
			for i, p := range periods {
				switch {
				case signature[2*i+1] != iv:
				case p.start.IsNull() || p.end.IsNull():
					periods[i].end = types.Null
				default:
					if periods[i].end, err = add(z, p.start, p.end.Interval()); err != nil {
						return types.Null, err
					}
				}
			}
			return overlaps(periods[0], periods[1]), nil
		}).CalledOnNull())
	}
	return rows
}
