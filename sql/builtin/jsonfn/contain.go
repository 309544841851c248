package jsonfn

import (
	"slices"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/types"
)

// registerContainment adds the operators of containment and existence.
func registerContainment(r *fn.Registry) {
	add := func(symbol, name string, right *types.Type, test func(doc jsonb.Value, operand types.Value) bool) {
		f := fn.Binary(name, types.JSONB, right, types.Bool, func(a, b types.Value) (types.Value, error) {
			return types.NewBool(test(a.JSONB(), b)), nil
		})
		r.Add(f, operatorFor(symbol, f))
	}
	// anyKey reports whether the presence of some key is as given.
	anyKey := func(doc jsonb.Value, keys types.Value, present bool) bool {
		return slices.ContainsFunc(keys.Array().Values, func(key types.Value) bool { return !key.IsNull() && doc.Has(key.Text()) == present })
	}
	add("@>", "jsonb_contains", types.JSONB, func(doc jsonb.Value, part types.Value) bool { return doc.Contains(part.JSONB()) })
	add("<@", "jsonb_contained", types.JSONB, func(part jsonb.Value, doc types.Value) bool { return doc.JSONB().Contains(part) })
	add("?", "jsonb_exists", types.Text, func(doc jsonb.Value, key types.Value) bool { return doc.Has(key.Text()) })
	add("?|", "jsonb_exists_any", types.Text.Array, func(doc jsonb.Value, keys types.Value) bool { return anyKey(doc, keys, true) })
	add("?&", "jsonb_exists_all", types.Text.Array, func(doc jsonb.Value, keys types.Value) bool { return !anyKey(doc, keys, false) })
}
