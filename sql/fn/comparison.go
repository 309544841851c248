package fn

import (
	"slices"

	"github.com/memdb/memdb/sql/types"
)

var symbols = [...]string{Eq: "=", Ne: "<>", Lt: "<", Le: "<=", Gt: ">", Ge: ">="}

// Symbol returns the operator that tests c.
func (c Comparison) Symbol() string { return symbols[c] }

// ComparisonOf is the inverse of [Comparison.Symbol]. For any other operator it is [NotComparison].
func ComparisonOf(symbol string) Comparison {
	return Comparison(max(slices.Index(symbols[:], symbol), 0))
}

// Mirrored returns what c becomes when its operands change places.
func (c Comparison) Mirrored() Comparison {
	return [...]Comparison{Eq: Eq, Ne: Ne, Lt: Gt, Le: Ge, Gt: Lt, Ge: Le}[c]
}

// Holds reports whether c is true of two values whose [types.Codec.Compare] is order.
func (c Comparison) Holds(order int) bool {
	switch c {
	case Eq:
		return order == 0
	case Ne:
		return order != 0
	case Lt:
		return order < 0
	case Le:
		return order <= 0
	case Gt:
		return order > 0
	}
	return order >= 0
}

// Comparisons makes the six operators that test an order, each marked with its [Comparison].
func Comparisons(left, right *types.Type, compare func(a, b types.Value) int) []Func {
	rows := make([]Func, 0, Ge)
	args := Args{left, right}
	for c := Eq; c <= Ge; c++ {
		rows = append(rows, Func{
			Name: c.Symbol(), Args: args, Result: types.Bool, Comparison: c,
			Binary: func(a, b types.Value) (types.Value, error) { return types.NewBool(c.Holds(compare(a, b))), nil },
		})
	}
	return rows
}
