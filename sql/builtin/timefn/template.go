package timefn

import (
	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// byTemplate makes a function of a value and a format.
func byTemplate(name string, arg, result *types.Type, body func(*fn.Call, datetime.Template, types.Value) (types.Value, error)) fn.Func {
	return fn.Prepared(name, fn.Args{arg, types.Text}, result, func(c *fn.Call) fn.PreparedBody {
		parse := callsite.Remember(datetime.ParseTemplate)
		return func(args []types.Value) (types.Value, error) {
			if result == types.Text && args[1].Text() == "" {
				return types.Null, nil
			}
			return body(c, parse(args[1].Text()), args[0])
		}
	}).AsStable()
}

func text(b []byte, err error) (types.Value, error) { return types.NewBytes(b), err }

// buffer is room for what a template usually writes.
func buffer(t datetime.Template) []byte { return make([]byte, 0, 3*len(t)) }

func registerTemplates(r *fn.Registry) {
	r.Add(
		byTemplate("to_char", types.Timestamp, types.Text, func(_ *fn.Call, t datetime.Template, v types.Value) (types.Value, error) {
			if !timestampOf(v).IsFinite() {
				return types.Null, nil
			}
			return text(t.AppendWall(buffer(t), timestampOf(v)))
		}),
		byTemplate("to_char", types.TimestampTZ, types.Text, func(c *fn.Call, t datetime.Template, v types.Value) (types.Value, error) {
			if !timestampOf(v).IsFinite() {
				return types.Null, nil
			}
			return text(t.AppendInstant(buffer(t), timestampOf(v), zoneOf(c)))
		}),
		byTemplate("to_char", types.Interval, types.Text, func(_ *fn.Call, t datetime.Template, v types.Value) (types.Value, error) {
			return text(t.AppendInterval(buffer(t), v.Interval()))
		}),
		byTemplate("to_date", types.Text, types.Date, func(_ *fn.Call, t datetime.Template, v types.Value) (types.Value, error) {
			return integer(t.ParseDate(v.Text()))
		}),
		byTemplate("to_timestamp", types.Text, types.TimestampTZ, func(c *fn.Call, t datetime.Template, v types.Value) (types.Value, error) {
			return integer(t.ParseInstant(v.Text(), zoneOf(c)))
		}),
	)
}
