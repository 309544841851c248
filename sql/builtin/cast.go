package builtin

import (
	"math"
	"strconv"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerCasts(r *fn.Registry) {
	registerStringCasts(r)
	registerOIDCasts(r)
	r.AddCast(types.Bool, types.Int4, fn.Explicit, identity)
	r.AddCast(types.Int4, types.Bool, fn.Explicit, func(v types.Value) (types.Value, error) { return types.NewBool(v.Int() != 0), nil })
	r.AddCast(types.Char, types.Int4, fn.Explicit, func(v types.Value) (types.Value, error) { return types.NewInt(int64(int8(v.Int()))), nil })
	r.AddCast(types.Int4, types.Char, fn.Explicit, func(v types.Value) (types.Value, error) {
		if v.Int() != int64(int8(v.Int())) {
			return types.Null, types.OutOfRange(types.Char)
		}
		return types.NewInt(int64(uint8(v.Int()))), nil
	})
	r.AddCast(types.Xid8, types.Xid, fn.Explicit, toUnsigned)
}

func identity(v types.Value) (types.Value, error) { return v, nil }

func registerStringCasts(r *fn.Registry) {
	text, varchar, bpchar := types.Text, types.Varchar, types.Bpchar
	unpad := func(v types.Value) (types.Value, error) { return types.NewText(types.TrimPadding(v.Text())), nil }
	r.AddCast(text, varchar, fn.Implicit, nil)
	r.AddCast(text, bpchar, fn.Implicit, nil)
	r.AddCast(varchar, text, fn.Implicit, nil)
	r.AddCast(varchar, bpchar, fn.Implicit, nil)
	r.AddCast(bpchar, text, fn.Implicit, unpad)
	r.AddCast(bpchar, varchar, fn.Implicit, unpad)
	r.AddCast(types.PgNodeTree, text, fn.Implicit, nil)
	for _, t := range []*types.Type{text, varchar, bpchar} {
		fromInternal := fn.Assignment
		if t == text {
			fromInternal = fn.Implicit
		}
		r.AddCast(types.Name, t, fromInternal, identity)
		r.AddCast(types.Char, t, fromInternal, func(v types.Value) (types.Value, error) {
			return types.NewBytes(types.Char.AppendText(nil, nil, v)), nil
		})
		r.AddCast(types.Bool, t, fn.Assignment, func(v types.Value) (types.Value, error) {
			return types.NewText(strconv.FormatBool(v.Bool())), nil
		})
		r.AddCast(t, types.Char, fn.Assignment, func(v types.Value) (types.Value, error) { return types.Char.Parse(nil, v.Text()) })
		r.AddCast(t, types.Name, fn.Implicit, func(v types.Value) (types.Value, error) {
			name := types.TruncateName(v.Text())
			if t == bpchar {
				name = types.TrimPadding(name)
			}
			return types.NewText(name), nil
		})
	}
}

func registerOIDCasts(r *fn.Registry) {
	for _, t := range append(types.RegTypes(), types.Oid) {
		r.AddCast(types.Int2, t, fn.Implicit, toUnsigned)
		r.AddCast(types.Int4, t, fn.Implicit, toUnsigned)
		r.AddCast(types.Int8, t, fn.Implicit, bigintToOID)
		r.AddCast(t, types.Int4, fn.Assignment, func(v types.Value) (types.Value, error) { return types.NewInt(int64(int32(v.Int()))), nil })
		r.AddCast(t, types.Int8, fn.Assignment, identity)
		if t != types.Oid {
			r.AddCast(t, types.Oid, fn.Implicit, nil)
			r.AddCast(types.Oid, t, fn.Implicit, nil)
		}
	}
	for _, pair := range [][2]*types.Type{{types.Regproc, types.Regprocedure}, {types.Regoper, types.Regoperator}} {
		r.AddCast(pair[0], pair[1], fn.Implicit, nil)
		r.AddCast(pair[1], pair[0], fn.Implicit, nil)
	}
	for _, t := range []*types.Type{types.Text, types.Varchar} {
		r.AddCastFunc(fn.Implicit, fn.Scalar("regclass", fn.Args{t}, types.Regclass, relationNamed).AsStable())
	}
}

// relationNamed takes even digits for a name, where a literal would be an OID.
func relationNamed(c *fn.Call, args []types.Value) (types.Value, error) {
	return c.Env.Lookup(types.Regclass, args[0].Text())
}

func toUnsigned(v types.Value) (types.Value, error) { return types.NewInt(int64(uint32(v.Int()))), nil }

func bigintToOID(v types.Value) (types.Value, error) {
	if v.Int() < 0 || v.Int() > math.MaxUint32 {
		return types.Null, pgerr.New(pgerr.NumericValueOutOfRange, "OID out of range")
	}
	return v, nil
}
