package jsonfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/types"
)

// registerCasts builds on the casts from numeric, which r must have already.
func registerCasts(r *fn.Registry) {
	r.AddTextCast(types.JSON, types.JSONB, fn.Assignment)
	r.AddTextCast(types.JSONB, types.JSON, fn.Assignment)
	r.AddCast(types.JSONB, types.Bool, fn.Explicit, func(v types.Value) (types.Value, error) {
		kind := v.JSONB().Kind()
		if kind != jsonb.True && kind != jsonb.False {
			return types.Null, errCast(kind, types.Bool)
		}
		return types.NewBool(kind == jsonb.True), nil
	})
	for _, t := range []*types.Type{types.Numeric, types.Int2, types.Int4, types.Int8, types.Float4, types.Float8} {
		fromNumeric, _ := r.FindCast(types.Numeric, t, fn.Explicit)
		r.AddCast(types.JSONB, t, fn.Explicit, func(v types.Value) (types.Value, error) {
			if kind := v.JSONB().Kind(); kind != jsonb.Number {
				return types.Null, errCast(kind, t)
			}
			number := types.NewNumeric(v.JSONB().Number())
			if t == types.Numeric {
				return number, nil
			}
			return fromNumeric.Func.Unary(number)
		})
	}
}

func errCast(kind jsonb.Kind, t *types.Type) error {
	name := kind.String()
	if kind == jsonb.Number {
		name = "numeric"
	}
	return invalid("cannot cast jsonb %s to type %s", name, t.SQLName)
}
