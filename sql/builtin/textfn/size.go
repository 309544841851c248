package textfn

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// sizeUnits are each 1024 times the one before.
var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

func registerSizes(r *fn.Registry) {
	const name = "pg_size_pretty"
	r.Add(
		fn.Unary(name, types.Int8, types.Text, func(v types.Value) (types.Value, error) { return prettySize(decimal.FromInt(v.Int())) }),
		fn.Unary(name, types.Numeric, types.Text, func(v types.Value) (types.Value, error) { return prettySize(v.Numeric()) }),
		fn.Unary("pg_size_bytes", types.Text, types.Int8, parseSize),
		fn.Scalar("pg_column_size", fn.Args{types.Any}, types.Int4, columnSize).AsStable(),
	)
}

// columnSize is a type's fixed size, or else that of a length word and the value as memdb stores it, never compressed.
func columnSize(c *fn.Call, args []types.Value) (types.Value, error) {
	const lengthWord = 4
	switch t := c.Args[0]; {
	case t.Len > 0:
		return newInt(int(t.Len)), nil
	case t.Repr == types.ReprBytes:
		return newInt(lengthWord + len(args[0].Text())), nil
	default:
		return newInt(lengthWord + len(t.AppendStored(nil, args[0]))), nil
	}
}

// prettySize takes the first unit in which the size rounds to less than 10240.
func prettySize(bytes decimal.Decimal) (types.Value, error) {
	size, unit := bytes, 0
	for ; unit < len(sizeUnits)-1 && size.Abs().Cmp(decimal.FromInt(10240)) >= 0; unit++ {
		halves, err := bytes.DivTrunc(decimal.FromInt(512 << (10 * unit)))
		if err != nil {
			return types.Null, err
		}
		size = halves.Mul(decimal.New(5, 1)).Round(0)
	}
	return types.NewText(size.String() + " " + sizeUnits[unit]), nil
}

func parseSize(v types.Value) (types.Value, error) {
	invalid := pgerr.New(pgerr.InvalidParameterValue, `invalid size: "%s"`, v.Text())
	s := strings.Trim(v.Text(), types.Spaces)
	end := strings.LastIndexAny(s, "0123456789.") + 1
	size, err := decimal.Parse(s[:end])
	if err != nil {
		return types.Null, invalid
	}
	if name := strings.TrimLeft(s[end:], types.Spaces); name != "" {
		unit := slices.IndexFunc(sizeUnits, func(u string) bool { return strings.EqualFold(u, name) })
		if unit < 0 {
			return types.Null, invalid.WithDetail(`Invalid size unit: "%s".`, name).
				WithHint(`Valid units are "bytes", "kB", "MB", "GB", "TB", and "PB".`)
		}
		size = size.Mul(decimal.FromInt(1 << (10 * unit)))
	}
	n, ok := size.Int64()
	if !ok {
		return types.Null, types.OutOfRange(types.Int8)
	}
	return types.NewInt(n), nil
}
