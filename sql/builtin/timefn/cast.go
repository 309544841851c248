package timefn

import (
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerCasts(r *fn.Registry) {
	cast := func(from, to *types.Type, context fn.Context, convert func(datetime.Zone, types.Value) (types.Value, error)) {
		r.AddCastFunc(context, zoned(to.Name, fn.Args{from}, to, func(z datetime.Zone, args []types.Value) (types.Value, error) {
			return convert(z, args[0])
		}))
	}
	for _, t := range []*types.Type{types.Timestamp, types.TimestampTZ} {
		cast(types.Date, t, fn.Implicit, func(z datetime.Zone, v types.Value) (types.Value, error) { return count(dateOf(v).At(0, z)) })
		cast(t, types.Date, fn.Assignment, func(z datetime.Zone, v types.Value) (types.Value, error) { return count(timestampOf(v).Date(z), nil) })
		cast(t, types.Time, fn.Assignment, func(z datetime.Zone, v types.Value) (types.Value, error) {
			if !timestampOf(v).IsFinite() {
				return types.Null, nil
			}
			return count(timestampOf(v).Clock(z).Time, nil)
		})
	}
	cast(types.Timestamp, types.TimestampTZ, fn.Implicit, toInstant)
	cast(types.TimestampTZ, types.Timestamp, fn.Assignment, toWall)
	cast(types.TimestampTZ, types.TimeTZ, fn.Assignment, func(z datetime.Zone, v types.Value) (types.Value, error) {
		if !timestampOf(v).IsFinite() {
			return types.Null, nil
		}
		return timeTZ(timestampOf(v).Clock(z))
	})
	r.AddCast(types.Time, types.Interval, fn.Implicit, func(v types.Value) (types.Value, error) {
		return interval(datetime.Interval{Micros: v.Int()}, nil)
	})
	r.AddCast(types.Interval, types.Time, fn.Assignment, func(v types.Value) (types.Value, error) {
		return count(datetime.Time(0).Add(v.Interval().Micros), nil)
	})
	r.AddCast(types.TimeTZ, types.Time, fn.Assignment, func(v types.Value) (types.Value, error) { return count(v.TimeTZ().Time, nil) })
	r.AddCastFunc(fn.Implicit, fn.Scalar("timetz", fn.Args{types.Time}, types.TimeTZ, func(c *fn.Call, args []types.Value) (types.Value, error) {
		return timeTZ(timeOf(args[0]).WithOffset(c.Env.Calendar()))
	}).AsStable())
}

func toInstant(z datetime.Zone, v types.Value) (types.Value, error) {
	return count(z.Instant(timestampOf(v)))
}

func toWall(z datetime.Zone, v types.Value) (types.Value, error) {
	return count(z.Wall(timestampOf(v)))
}

// registerZones adds the functions behind AT TIME ZONE.
func registerZones(r *fn.Registry) {
	type conversion = func(c *fn.Call, z datetime.Zone, v types.Value) (types.Value, error)
	add := func(from, to *types.Type, volatility fn.Volatility, convert conversion) {
		byName := fn.Prepared("timezone", fn.Args{types.Text, from}, to, func(c *fn.Call) fn.PreparedBody {
			find := zoneFinder()
			return func(args []types.Value) (types.Value, error) {
				z, err := find(args[0].Text())
				if err != nil {
					return passInfinity(from, args[1], err)
				}
				return convert(c, z, args[1])
			}
		})
		byName.Volatility = volatility
		r.Add(byName, fn.Scalar("timezone", fn.Args{types.Interval, from}, to, func(c *fn.Call, args []types.Value) (types.Value, error) {
			z, err := datetime.IntervalZone(args[0].Interval(), c.Env.IntervalStyle)
			if err != nil {
				return passInfinity(from, args[1], err)
			}
			return convert(c, z, args[1])
		}))
	}
	add(types.Timestamp, types.TimestampTZ, fn.Immutable, func(_ *fn.Call, z datetime.Zone, v types.Value) (types.Value, error) { return toInstant(z, v) })
	add(types.TimestampTZ, types.Timestamp, fn.Immutable, func(_ *fn.Call, z datetime.Zone, v types.Value) (types.Value, error) { return toWall(z, v) })
	add(types.TimeTZ, types.TimeTZ, fn.Stable, func(c *fn.Call, z datetime.Zone, v types.Value) (types.Value, error) {
		return timeTZ(v.TimeTZ().In(z.OffsetAt(datetime.FromGo(c.Env.Now))))
	})
}

// passInfinity reports a bad zone, unless the value is infinite and so needs none.
func passInfinity(t *types.Type, v types.Value, err error) (types.Value, error) {
	if t != types.TimeTZ && !timestampOf(v).IsFinite() {
		return v, nil
	}
	return types.Null, err
}

// zoneFinder returns a [datetime.FindZone] for one call site.
func zoneFinder() func(string) (datetime.Zone, error) {
	type outcome struct {
		zone datetime.Zone
		err  error
	}
	find := remember(func(name string) outcome {
		z, err := datetime.FindZone(name)
		return outcome{z, err}
	})
	return func(name string) (datetime.Zone, error) {
		o := find(name)
		return o.zone, o.err
	}
}
