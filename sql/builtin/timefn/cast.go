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
		cast(types.Date, t, fn.Implicit, func(z datetime.Zone, v types.Value) (types.Value, error) { return integer(dateOf(v).At(0, z)) })
		cast(t, types.Date, fn.Assignment, func(z datetime.Zone, v types.Value) (types.Value, error) { return integer(timestampOf(v).Date(z), nil) })
		cast(t, types.Time, fn.Assignment, func(z datetime.Zone, v types.Value) (types.Value, error) {
			if !timestampOf(v).IsFinite() {
				return types.Null, nil
			}
			return integer(timestampOf(v).Clock(z).Time, nil)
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
		return integer(datetime.Time(0).Add(v.Interval().Micros), nil)
	})
	r.AddCast(types.TimeTZ, types.Time, fn.Assignment, func(v types.Value) (types.Value, error) { return integer(v.TimeTZ().Time, nil) })
	r.AddCastFunc(fn.Implicit, fn.Scalar("timetz", fn.Args{types.Time}, types.TimeTZ, func(c *fn.Call, args []types.Value) (types.Value, error) {
		return timeTZ(timeOf(args[0]).WithOffset(c.Env.Calendar()))
	}).AsStable())
}
