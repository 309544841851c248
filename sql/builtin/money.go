package builtin

import (
	"math"

	"github.com/memdb/memdb/sql/builtin/aggfn"
	"github.com/memdb/memdb/sql/builtin/mathfn"
	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerMoney(r *fn.Registry) {
	money, hundred := types.Money, decimal.FromInt(100)
	add, times := exactCents(decimal.Decimal.Add), exactCents(decimal.Decimal.Mul)
	r.Add(
		fn.Binary("+", money, money, money, add),
		fn.Binary("-", money, money, money, exactCents(decimal.Decimal.Sub)),
		fn.Binary("/", money, money, types.Float8, moneyRatio),
		aggfn.Fold("sum", money, add),
	)
	scaling := func(factor *types.Type, multiply, divide fn.BinaryBody) {
		r.Add(
			fn.Binary("*", money, factor, money, multiply),
			fn.Binary("*", factor, money, money, func(a, b types.Value) (types.Value, error) { return multiply(b, a) }),
			fn.Binary("/", money, factor, money, divide),
		)
	}
	for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8} {
		scaling(t, times, divideMoney)
	}
	for _, t := range []*types.Type{types.Float4, types.Float8} {
		scaling(t, multiplyMoneyByFloat, divideMoneyByFloat)
	}
	for _, t := range []*types.Type{types.Int4, types.Int8} {
		r.AddCast(t, money, fn.Assignment, func(v types.Value) (types.Value, error) { return times(v, types.NewInt(100)) })
	}
	r.AddCast(types.Numeric, money, fn.Assignment, func(v types.Value) (types.Value, error) {
		if !v.Numeric().IsFinite() {
			return types.Null, mathfn.NotAnInteger(v.Numeric(), types.Int8)
		}
		return cents(v.Numeric().Mul(hundred))
	})
	r.AddCast(money, types.Numeric, fn.Assignment, func(v types.Value) (types.Value, error) {
		return types.NewNumeric(decimal.New(v.Int(), 2)), nil
	})
}

func cents(d decimal.Decimal) (types.Value, error) {
	if n, fits := d.Int64(); fits {
		return types.NewInt(n), nil
	}
	return types.Null, types.OutOfRange(types.Money)
}

func exactCents(op func(a, b decimal.Decimal) decimal.Decimal) fn.BinaryBody {
	return func(a, b types.Value) (types.Value, error) {
		return cents(op(decimal.FromInt(a.Int()), decimal.FromInt(b.Int())))
	}
}

func roundedCents(f float64) (types.Value, error) {
	if f = math.RoundToEven(f); -0x1p63 <= f && f < 0x1p63 {
		return types.NewInt(int64(f)), nil
	}
	return types.Null, types.OutOfRange(types.Money)
}

func divideMoney(a, b types.Value) (types.Value, error) {
	quotient, err := decimal.FromInt(a.Int()).DivTrunc(decimal.FromInt(b.Int()))
	if err != nil {
		return types.Null, err
	}
	return cents(quotient)
}

func multiplyMoneyByFloat(a, b types.Value) (types.Value, error) {
	return roundedCents(float64(a.Int()) * b.Float())
}

func divideMoneyByFloat(a, b types.Value) (types.Value, error) {
	if b.Float() == 0 {
		return types.Null, decimal.ErrDivisionByZero
	}
	return roundedCents(float64(a.Int()) / b.Float())
}

func moneyRatio(a, b types.Value) (types.Value, error) {
	if b.Int() == 0 {
		return types.Null, decimal.ErrDivisionByZero
	}
	return types.NewFloat(float64(a.Int()) / float64(b.Int())), nil
}
