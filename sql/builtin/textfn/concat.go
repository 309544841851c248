package textfn

import (
	"strconv"

	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// registerConcatenations adds the functions that join values of any type.
func registerConcatenations(r *fn.Registry) {
	text := types.Text
	r.Add(
		fn.Scalar("||", fn.Args{text, types.AnyNonArray}, text, concatenateAny).AsStableByText(),
		fn.Scalar("||", fn.Args{types.AnyNonArray, text}, text, concatenateAny).AsStableByText(),
		fn.Scalar("concat", fn.Args{types.Any}, text, concat).WithVariadic().CalledOnNull().AsStable(),
		fn.Scalar("concat_ws", fn.Args{text, types.Any}, text, concatWithSeparator).WithVariadic().CalledOnNull().AsStable(),
	)
}

// appendAsText writes argument i as a cast to text does, which for a few types is not their text format.
func appendAsText(dst []byte, c *fn.Call, i int, v types.Value) []byte {
	switch t := c.Args[i].Underlying(); t {
	case types.Bool:
		return strconv.AppendBool(dst, v.Bool())
	case types.Bpchar:
		return append(dst, types.TrimPadding(v.Text())...)
	case types.Inet:
		return types.AppendInet(dst, v.Inet(), true)
	default:
		return t.AppendText(dst, &c.Env.Env, v)
	}
}

func concatenateAny(c *fn.Call, args []types.Value) (types.Value, error) {
	out := appendAsText(appendAsText(make([]byte, 0, 32), c, 0, args[0]), c, 1, args[1])
	return types.NewBytes(out), c.Env.CheckRoom(int64(len(out)))
}

func concat(c *fn.Call, args []types.Value) (types.Value, error) { return join(c, args, 0, "") }

func concatWithSeparator(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	return join(c, args, 1, args[0].Text())
}

// join writes the arguments from first on, but for those that are NULL.
func join(c *fn.Call, args []types.Value, first int, separator string) (types.Value, error) {
	items, ok := callsite.Variadic(c, args, first)
	if !ok {
		return types.Null, nil
	}
	out, lead := make([]byte, 0, 32), ""
	for i, v := range items.Values {
		if v.IsNull() {
			continue
		}
		out, lead = items.Type(i).AppendText(append(out, lead...), &c.Env.Env, v), separator
		if err := c.Env.CheckRoom(int64(len(out))); err != nil {
			return types.Null, err
		}
	}
	return types.NewBytes(out), nil
}
