package timefn

import (
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerConstructors(r *fn.Registry) {
	i4, f8 := types.Int4, types.Float8
	parts := fn.Args{i4, i4, i4, i4, i4, f8}
	names := []string{"year", "month", "mday", "hour", "min", "sec"}
	r.Add(
		fn.Scalar("make_date", parts[:3:3], types.Date, func(_ *fn.Call, args []types.Value) (types.Value, error) {
			return integer(makeDate(args))
		}).WithNames("year", "month", "day"),
		fn.Scalar("make_time", parts[3:], types.Time, func(_ *fn.Call, args []types.Value) (types.Value, error) {
			return integer(makeTime(args))
		}).WithNames(names[3:]...),
		zoned("make_timestamp", parts, types.Timestamp, makeTimestamp).WithNames(names...),
		zoned("make_timestamptz", parts, types.TimestampTZ, makeTimestamp).WithNames(names...),
		fn.Scalar("make_timestamptz", append(parts, types.Text), types.TimestampTZ, func(_ *fn.Call, args []types.Value) (types.Value, error) {
			z, err := datetime.MakeZone(args[6].Text())
			if err != nil {
				return types.Null, err
			}
			return makeTimestamp(z, args)
		}).WithNames(append(names, "timezone")...).AsStable(),
		fn.Scalar("make_interval", append(fn.Args{i4}, parts...), types.Interval, func(_ *fn.Call, a []types.Value) (types.Value, error) {
			return interval(datetime.MakeInterval(a[0].Int(), a[1].Int(), a[2].Int(), a[3].Int(), a[4].Int(), a[5].Int(), a[6].Float()))
		}).WithNames("years", "months", "weeks", "days", "hours", "mins", "secs").WithDefaults("0", "0", "0", "0", "0", "0", "0.0"),
		fn.Unary("to_timestamp", f8, types.TimestampTZ, func(v types.Value) (types.Value, error) { return integer(datetime.FromUnix(v.Float())) }),
	)
}

func makeDate(args []types.Value) (datetime.Date, error) {
	return datetime.MakeDate(int(args[0].Int()), int(args[1].Int()), int(args[2].Int()))
}

func makeTime(args []types.Value) (datetime.Time, error) {
	return datetime.MakeTime(int(args[0].Int()), int(args[1].Int()), args[2].Float())
}

func makeTimestamp(z datetime.Zone, args []types.Value) (types.Value, error) {
	date, err := makeDate(args)
	if err != nil {
		return types.Null, err
	}
	clock, err := makeTime(args[3:])
	if err != nil {
		return types.Null, err
	}
	return integer(date.At(clock, z))
}
