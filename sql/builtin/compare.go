package builtin

import (
	"slices"

	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// registerComparisons gives operators to the types that have them in PostgreSQL.
// The others, such as varchar and regclass, borrow them through an implicit cast.
func registerComparisons(r *fn.Registry) {
	for _, family := range [][]*types.Type{
		{types.Int4, types.Int8, types.Int2}, {types.Text, types.Name}, {types.Numeric}, {types.Float8, types.Float4},
		{types.Bpchar}, {types.Bool}, {types.Oid}, {types.Char}, {types.Bytea}, {types.UUID}, {types.AnyEnum},
		{types.Date}, {types.Time}, {types.TimeTZ}, {types.Timestamp}, {types.TimestampTZ}, {types.Interval},
		{types.JSONB}, {types.Bit}, {types.Varbit}, {types.Inet}, {types.Tid}, {types.Xid8}, {types.Money},
	} {
		for _, left := range family {
			for _, right := range family {
				r.Add(comparisons(left, right)...)
			}
		}
	}
	// These have equality but no order.
	r.Add(someComparisons(types.Xid, types.Xid, fn.Eq, fn.Ne)...)
	r.Add(someComparisons(types.Xid, types.Int4, fn.Eq, fn.Ne)...)
	r.Add(someComparisons(types.Cid, types.Cid, fn.Eq)...)
	r.Add(someComparisons(types.ACLItem, types.ACLItem, fn.Eq)...)

	for c := fn.Eq; c <= fn.Ge; c++ {
		r.Add(compareArrays(c), compareRecords(c))
	}
	r.Add(
		fn.Scalar("num_nulls", fn.Args{types.Any}, types.Int4, countArguments(true)).WithVariadic().CalledOnNull(),
		fn.Scalar("num_nonnulls", fn.Args{types.Any}, types.Int4, countArguments(false)).WithVariadic().CalledOnNull(),
	)
	// The operators of text_pattern_ops compare bytes, as all comparisons of text do here.
	for _, t := range []*types.Type{types.Text, types.Bpchar} {
		for _, row := range someComparisons(t, t, fn.Lt, fn.Le, fn.Gt, fn.Ge) {
			row.Comparison = fn.NotComparison
			r.Add(row.Renamed("~" + row.Name + "~"))
		}
	}
}

// comparisons makes the six operators, in the order of [fn.Comparison]. Those of integers and texts do without a call to the codec.
func comparisons(left, right *types.Type) []fn.Func {
	rows := fn.Comparisons(left, right, left.Compare)
	switch {
	case left.Repr.IsInt() || left == types.AnyEnum:
		for i := range rows {
			rows[i].Binary = integerTests[i]
		}
	case left == types.Text || left == types.Name:
		rows[0].Binary = func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Text() == b.Text()), nil }
		rows[1].Binary = func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Text() != b.Text()), nil }
	}
	return rows
}

func someComparisons(left, right *types.Type, wanted ...fn.Comparison) []fn.Func {
	return slices.DeleteFunc(comparisons(left, right), func(f fn.Func) bool { return !slices.Contains(wanted, f.Comparison) })
}

var integerTests = [...]fn.BinaryBody{
	func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Int() == b.Int()), nil },
	func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Int() != b.Int()), nil },
	func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Int() < b.Int()), nil },
	func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Int() <= b.Int()), nil },
	func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Int() > b.Int()), nil },
	func(a, b types.Value) (types.Value, error) { return types.NewBool(a.Int() >= b.Int()), nil },
}

func genericComparison(c fn.Comparison, t *types.Type, body fn.ScalarBody) fn.Func {
	return fn.Func{Name: c.Symbol(), Args: fn.Args{t, t}, Result: types.Bool, Comparison: c, Scalar: body}
}

func compareArrays(c fn.Comparison) fn.Func {
	return genericComparison(c, types.AnyArray, func(call *fn.Call, args []types.Value) (types.Value, error) {
		t := call.Args[0]
		if t.Compare != nil {
			return types.NewBool(c.Holds(t.Compare(args[0], args[1]))), nil
		}
		if c == fn.Eq || c == fn.Ne {
			return types.Null, types.NoEquality(t.Elem)
		}
		return types.Null, types.NoOrder(t.Elem)
	})
}

func compareRecords(c fn.Comparison) fn.Func {
	return genericComparison(c, types.Record, func(_ *fn.Call, args []types.Value) (types.Value, error) {
		if err := types.CheckComparable(args[0].Row(), args[1].Row()); err != nil {
			return types.Null, err
		}
		return types.NewBool(c.Holds(types.Record.Compare(args[0], args[1]))), nil
	})
}

func countArguments(nulls bool) fn.ScalarBody {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		list, ok := callsite.Variadic(c, args, 0)
		if !ok {
			return types.Null, nil
		}
		var n int64
		for _, v := range list.Values {
			if v.IsNull() == nulls {
				n++
			}
		}
		return types.NewInt(n), nil
	}
}
