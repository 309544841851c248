// Package timefn holds the functions, operators and casts of dates, times and
// intervals. It is memdb's own, not a supported API.
package timefn

import (
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	registerClocks(r)
	registerCasts(r)
	registerOperators(r)
	registerComparisons(r)
	registerFields(r)
	registerTruncation(r)
	registerConstructors(r)
	registerZones(r)
	registerZoneLists(r)
	registerPeriods(r)
	registerTemplates(r)
	registerAggregates(r)
}

// utc also serves values without a zone, whose wall clock never jumps.
var utc datetime.Zone

func zoneOf(c *fn.Call) datetime.Zone { return datetime.In(c.Env.Zone) }

func dateOf(v types.Value) datetime.Date           { return datetime.Date(v.Int()) }
func timeOf(v types.Value) datetime.Time           { return datetime.Time(v.Int()) }
func timestampOf(v types.Value) datetime.Timestamp { return datetime.Timestamp(v.Int()) }

// integer makes a value of a type that counts days or microseconds.
func integer[T ~int32 | ~int64](n T, err error) (types.Value, error) {
	return types.NewInt(int64(n)), err
}

func interval(iv datetime.Interval, err error) (types.Value, error) {
	return types.NewInterval(iv), err
}

func timeTZ(t datetime.TimeTZ) (types.Value, error) {
	if !t.Valid() {
		return types.Null, datetime.ErrOffsetRange
	}
	return types.NewTimeTZ(t), nil
}

// A zonedBody is a function whose result depends on a zone.
type zonedBody = func(z datetime.Zone, args []types.Value) (types.Value, error)

// zoned makes a function that works in the connection's zone if it takes or
// returns a timestamp with time zone, and otherwise in none.
func zoned(name string, args fn.Args, result *types.Type, body zonedBody) fn.Func {
	for _, t := range append(fn.Args{result}, args...) {
		if t == types.TimestampTZ {
			return fn.Scalar(name, args, result, func(c *fn.Call, values []types.Value) (types.Value, error) {
				return body(zoneOf(c), values)
			}).AsStable()
		}
	}
	return fn.Scalar(name, args, result, func(_ *fn.Call, values []types.Value) (types.Value, error) { return body(utc, values) })
}
