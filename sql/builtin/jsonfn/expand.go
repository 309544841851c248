package jsonfn

import (
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/types"
)

func registerExpansions(r *fn.Registry, f format) {
	key, doc, text := fn.Column("key", types.Text), fn.Column("value", f.sqlType()), fn.Column("value", types.Text)
	r.Add(
		expansion(f, "each", jsonb.Object, key, doc),
		expansion(f, "each_text", jsonb.Object, key, text),
		expansion(f, "array_elements", jsonb.Array, doc),
		expansion(f, "array_elements_text", jsonb.Array, text),
		expansion(f, "object_keys", jsonb.Object, key).WithColumns().WithNames(),
	)
}

// wrongKind has the errors of the functions that expand a container: for a
// scalar, and for the other kind of container. A % stands for the function's name.
var wrongKind = map[string][2]string{
	"json_each":                 {"cannot deconstruct a scalar", "cannot deconstruct an array as an object"},
	"json_each_text":            {"cannot deconstruct a scalar", "cannot deconstruct an array as an object"},
	"json_array_elements":       {"cannot call % on a scalar", "cannot call % on a non-array"},
	"json_array_elements_text":  {"cannot call % on a scalar", "cannot call % on a non-array"},
	"json_object_keys":          {"cannot call % on a scalar", "cannot call % on an array"},
	"jsonb_each":                {"cannot call % on a non-object", "cannot call % on a non-object"},
	"jsonb_each_text":           {"cannot call % on a non-object", "cannot call % on a non-object"},
	"jsonb_array_elements":      {"cannot extract elements from a scalar", "cannot extract elements from an object"},
	"jsonb_array_elements_text": {"cannot extract elements from a scalar", "cannot extract elements from an object"},
	"jsonb_object_keys":         {"cannot call % on a scalar", "cannot call % on an array"},
}

// expansion makes a function that returns a row for each member, with its key, its value or both.
func expansion(f format, name string, kind jsonb.Kind, columns ...types.Field) fn.Func {
	name = named(f, name)
	result, last := types.Record, columns[len(columns)-1]
	if len(columns) == 1 {
		result = last.Type
	}
	return fn.Set(name, fn.Args{f.sqlType()}, result, func(_ *fn.Call, args []types.Value, emit fn.Emit) error {
		if actual := f.kind(args[0]); actual != kind {
			message := wrongKind[name][1]
			if actual.IsScalar() {
				message = wrongKind[name][0]
			}
			return invalid("%s", strings.Replace(message, "%", name, 1))
		}
		row := make([]types.Value, len(columns))
		return f.each(args[0], func(key string, member types.Value) (err error) {
			row[0] = types.NewText(key)
			switch {
			case last.Name == "key":
			case last.Type == types.Text:
				if row[len(row)-1], err = asText(f, member); err != nil {
					return err
				}
			default:
				row[len(row)-1] = member
			}
			return emit(row)
		})
	}).WithNames("from_json").WithColumns(columns...)
}
