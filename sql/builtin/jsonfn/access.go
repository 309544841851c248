package jsonfn

import (
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/types"
)

func registerAccessors(r *fn.Registry, f format) {
	t := f.sqlType()
	// Each accessor also comes in a form that returns text.
	add := func(symbol, name string, by *types.Type, byName string, get fn.BinaryBody) {
		asJSON := fn.Binary(named(f, name), t, by, t, get)
		plain := fn.Binary(named(f, name+"_text"), t, by, types.Text, func(doc, key types.Value) (types.Value, error) {
			member, err := get(doc, key)
			if err != nil {
				return types.Null, err
			}
			return asText(f, member)
		})
		r.Add(operatorFor(symbol, asJSON), operatorFor(symbol+">", plain))
		for _, row := range []fn.Func{asJSON, plain} {
			row.Variadic = by.Kind == types.KindArray
			r.Add(row.WithNames("from_json", byName))
		}
	}
	add("->", "object_field", types.Text, "field_name", func(doc, key types.Value) (types.Value, error) { return f.field(doc, key.Text()) })
	add("->", "array_element", types.Int4, "element_index", func(doc, i types.Value) (types.Value, error) { return f.index(doc, int(i.Int())) })
	add("#>", "extract_path", types.Text.Array, "path_elems", func(doc, path types.Value) (_ types.Value, err error) {
		if t == types.JSON {
			doc = types.NewText(strings.Trim(doc.Text(), types.Spaces))
		}
		for _, step := range path.Array().Values {
			if step.IsNull() {
				return types.Null, nil
			}
			if doc, err = f.step(doc, step.Text()); err != nil || doc.IsNull() {
				break
			}
		}
		return doc, err
	})
	r.Add(
		fn.Unary(named(f, "typeof"), t, types.Text, func(doc types.Value) (types.Value, error) { return types.NewText(f.kind(doc).String()), nil }),
		fn.Unary(named(f, "array_length"), t, types.Int4, func(doc types.Value) (types.Value, error) { return arrayLength(f, doc) }),
	)
}

func arrayLength(f format, doc types.Value) (types.Value, error) {
	switch kind := f.kind(doc); {
	case kind.IsScalar():
		return types.Null, invalid("cannot get array length of a scalar")
	case kind == jsonb.Object:
		return types.Null, invalid("cannot get array length of a non-array")
	case f.sqlType() == types.JSONB:
		return types.NewInt(int64(doc.JSONB().Len())), nil
	}
	var n int64
	err := f.each(doc, func(string, types.Value) error {
		n++
		return nil
	})
	return types.NewInt(n), err
}
