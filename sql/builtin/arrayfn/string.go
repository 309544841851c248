package arrayfn

import (
	"iter"
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// registerStrings adds each function with and without the text that stands for NULL.
func registerStrings(r *fn.Registry) {
	text := types.Text
	for _, tail := range []fn.Args{{text}, {text, text}} {
		r.Add(
			fn.Scalar("array_to_string", append(fn.Args{types.AnyArray}, tail...), text, join).CalledOnNull().AsStable(),
			fn.Scalar("string_to_array", append(fn.Args{text}, tail...), text.Array, splitToArray).CalledOnNull(),
			fn.Set("string_to_table", append(fn.Args{text}, tail...), text, splitToTable).CalledOnNull(),
		)
	}
}

// nullText returns the optional third argument.
func nullText(args []types.Value) types.Value {
	if len(args) > 2 {
		return args[2]
	}
	return types.Null
}

func join(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() || args[1].IsNull() {
		return types.Null, nil
	}
	a, delimiter, null := args[0].Array(), args[1].Text(), nullText(args)
	if err := c.Env.CheckRoom(int64(len(a.Values)) * int64(len(delimiter)+len(null.Text()))); err != nil {
		return types.Null, err
	}
	var out []byte
	separator := ""
	for _, v := range a.Values {
		switch {
		case !v.IsNull():
			out = a.Elem.AppendText(append(out, separator...), &c.Env.Env, v)
		case !null.IsNull():
			out = append(append(out, separator...), null.Text()...)
		default:
			continue
		}
		separator = delimiter
	}
	return types.NewBytes(out), nil
}

// split cuts at a delimiter. A NULL one cuts between all characters, and an empty one nowhere.
func split(args []types.Value) iter.Seq[types.Value] {
	text, delimiter, null := args[0].Text(), args[1], nullText(args)
	parts := strings.SplitSeq(text, delimiter.Text())
	if !delimiter.IsNull() && delimiter.Text() == "" {
		parts = slices.Values([]string{text})
	}
	return func(yield func(types.Value) bool) {
		if text == "" {
			return
		}
		for part := range parts {
			v := types.NewText(part)
			if !null.IsNull() && part == null.Text() {
				v = types.Null
			}
			if !yield(v) {
				return
			}
		}
	}
}

func splitToArray(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	n := strings.Count(args[0].Text(), args[1].Text()) + 1
	if err := c.Env.CheckRoom(int64(n) * types.ValueSize); err != nil {
		return types.Null, err
	}
	return types.NewList(types.Text, slices.AppendSeq(make([]types.Value, 0, n), split(args))), nil
}

func splitToTable(_ *fn.Call, args []types.Value, emit fn.Emit) error {
	row := make([]types.Value, 1)
	for row[0] = range split(args) {
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}
