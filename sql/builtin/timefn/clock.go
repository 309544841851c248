package timefn

import (
	"time"

	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerClocks(r *fn.Registry) {
	clock := func(name string, read func(*fn.Env) time.Time) fn.Func {
		return fn.Scalar(name, nil, types.TimestampTZ, func(c *fn.Call, _ []types.Value) (types.Value, error) {
			return integer(datetime.FromGo(read(c.Env)), nil)
		}).AsStable()
	}
	now := clock("now", func(e *fn.Env) time.Time { return e.Now })
	r.Add(
		now, now.Renamed("transaction_timestamp"),
		clock("statement_timestamp", func(e *fn.Env) time.Time { return e.StatementStart }),
		clock("clock_timestamp", func(*fn.Env) time.Time { return time.Now() }).AsVolatile(),
		fn.Scalar("timeofday", nil, types.Text, func(c *fn.Call, _ []types.Value) (types.Value, error) {
			return types.NewText(time.Now().In(c.Env.Zone).Format("Mon Jan 02 15:04:05.000000 2006 MST")), nil
		}).AsVolatile(),
	)
}
