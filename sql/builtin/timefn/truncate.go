package timefn

import (
	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerTruncation(r *fn.Registry) {
	add := func(t *types.Type, body unitBody[types.Value]) {
		r.Add(byUnit("date_trunc", t, t, t, datetime.ParseTruncUnit, body))
	}
	add(types.Interval, func(_ *fn.Call, u datetime.Unit, v types.Value) (types.Value, error) {
		return interval(v.Interval().Truncate(u))
	})
	add(types.Timestamp, func(_ *fn.Call, u datetime.Unit, v types.Value) (types.Value, error) {
		return integer(timestampOf(v).Truncate(u, utc))
	})
	add(types.TimestampTZ, func(c *fn.Call, u datetime.Unit, v types.Value) (types.Value, error) {
		return integer(timestampOf(v).Truncate(u, zoneOf(c)))
	})
	r.Add(fn.Prepared("date_trunc", fn.Args{types.Text, types.TimestampTZ, types.Text}, types.TimestampTZ, truncateInZone).AsStable())
	for _, t := range []*types.Type{types.Timestamp, types.TimestampTZ} {
		r.Add(fn.Scalar("date_bin", fn.Args{types.Interval, t, t}, t, func(_ *fn.Call, args []types.Value) (types.Value, error) {
			return integer(timestampOf(args[1]).Bin(args[0].Interval(), timestampOf(args[2])))
		}))
	}
}

func truncateInZone(*fn.Call) fn.PreparedBody {
	unitOf, find := callsite.Remember(datetime.ParseTruncUnit), callsite.RememberChecked(datetime.FindZone)
	return func(args []types.Value) (types.Value, error) {
		z, err := find(args[2].Text())
		if err != nil {
			return passInfinity(types.TimestampTZ, args[1], err)
		}
		unit := unitOf(args[0].Text())
		t, err := timestampOf(args[1]).Truncate(unit, z)
		return integer(t, explainUnit(err, unit, args[0], types.TimestampTZ))
	}
}
