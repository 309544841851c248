package timefn

import (
	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// registerZones adds the functions behind AT TIME ZONE.
func registerZones(r *fn.Registry) {
	type conversion = func(c *fn.Call, z datetime.Zone, v types.Value) (types.Value, error)
	add := func(from, to *types.Type, volatility fn.Volatility, convert conversion) {
		byName := fn.Prepared("timezone", fn.Args{types.Text, from}, to, func(c *fn.Call) fn.PreparedBody {
			find := callsite.RememberChecked(datetime.FindZone)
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

func toInstant(z datetime.Zone, v types.Value) (types.Value, error) {
	return integer(z.Instant(timestampOf(v)))
}

func toWall(z datetime.Zone, v types.Value) (types.Value, error) {
	return integer(z.Wall(timestampOf(v)))
}
