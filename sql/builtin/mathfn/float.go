package mathfn

import (
	"math"

	"github.com/memdb/memdb/sql/builtin/internal/precise"
	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// ErrOverflow reports an infinite result from finite floats.
var ErrOverflow = pgerr.New(pgerr.NumericValueOutOfRange, "value out of range: overflow")

var errUnderflow = pgerr.New(pgerr.NumericValueOutOfRange, "value out of range: underflow")

func registerFloats(r *fn.Registry) {
	f4, f8 := types.Float4, types.Float8
	for _, left := range []*types.Type{f4, f8} {
		for _, right := range []*types.Type{f4, f8} {
			result, p := f8, double
			if left == f4 && right == f4 {
				result, p = f4, single
			}
			r.Add(
				fn.Binary("+", left, right, result, p.add),
				fn.Binary("-", left, right, result, p.subtract),
				fn.Binary("*", left, right, result, p.multiply),
				fn.Binary("/", left, right, result, p.divide),
			)
		}
		addSigns(r, left, total(func(x float64) float64 { return -x }), total(math.Abs))
	}
	log10 := logarithm(precise.Log10)
	r.Add(
		floatRow("ceil", total(math.Ceil)),
		floatRow("ceiling", total(math.Ceil)),
		floatRow("floor", total(math.Floor)),
		floatRow("round", total(math.RoundToEven)),
		floatRow("trunc", total(math.Trunc)),
		floatRow("sign", total(floatSign)),
		floatRow("sqrt", floatSqrt),
		floatRow("|/", floatSqrt),
		floatRow("cbrt", total(math.Cbrt)),
		floatRow("||/", total(math.Cbrt)),
		floatRow("exp", floatExp),
		floatRow("ln", logarithm(precise.Log)),
		floatRow("log", log10),
		floatRow("log10", log10),
		fn.Binary("^", f8, f8, f8, floatPower),
		fn.Binary("pow", f8, f8, f8, floatPower),
		fn.Binary("power", f8, f8, f8, floatPower),
	)
}

func floatRow(name string, body fn.UnaryBody) fn.Func {
	return fn.Unary(name, types.Float8, types.Float8, body)
}

// total wraps a function that has a result for every argument.
func total(f func(float64) float64) fn.UnaryBody {
	return func(v types.Value) (types.Value, error) { return newFloat(f(v.Float())), nil }
}

// newFloat replaces Go's NaN by the one that C programs send in binary format.
func newFloat(f float64) types.Value {
	if math.IsNaN(f) {
		return types.NaN
	}
	return types.NewFloat(f)
}

// A precision is the arithmetic of one float type. A float4 is computed in 64 bits and then
// rounded, which for the four basic operations gives the same as computing in 32.
type precision bool

const (
	single precision = true
	double precision = false
)

// result rounds f. It is an error for it to be infinite or zero unless its operands account for that.
func (p precision) result(f float64, mayBeInf, mayBeZero bool) (types.Value, error) {
	if p == single {
		f = float64(float32(f))
	}
	switch {
	case IsInf(f) && !mayBeInf:
		return types.Null, ErrOverflow
	case f == 0 && !mayBeZero:
		return types.Null, errUnderflow
	}
	return types.NewFloat(f), nil
}

// IsInf is [math.IsInf] for either sign, in one comparison.
func IsInf(f float64) bool { return math.Abs(f) > math.MaxFloat64 }

func (p precision) add(a, b types.Value) (types.Value, error) {
	x, y := a.Float(), b.Float()
	return p.result(x+y, IsInf(x) || IsInf(y), true)
}

func (p precision) subtract(a, b types.Value) (types.Value, error) {
	x, y := a.Float(), b.Float()
	return p.result(x-y, IsInf(x) || IsInf(y), true)
}

func (p precision) multiply(a, b types.Value) (types.Value, error) {
	x, y := a.Float(), b.Float()
	return p.result(x*y, IsInf(x) || IsInf(y), x == 0 || y == 0)
}

func (p precision) divide(a, b types.Value) (types.Value, error) {
	x, y := a.Float(), b.Float()
	if y == 0 && !math.IsNaN(x) {
		return types.Null, decimal.ErrDivisionByZero
	}
	return p.result(x/y, IsInf(x), x == 0 || IsInf(y))
}

func floatSign(x float64) float64 {
	if x == 0 || math.IsNaN(x) {
		return 0
	}
	return math.Copysign(1, x)
}

func floatSqrt(v types.Value) (types.Value, error) {
	if v.Float() < 0 {
		return types.Null, decimal.ErrNegativeRoot
	}
	return types.NewFloat(math.Sqrt(v.Float())), nil
}

func floatExp(v types.Value) (types.Value, error) {
	x := v.Float()
	return double.result(precise.Exp(x), IsInf(x), IsInf(x))
}

func logarithm(log func(float64) float64) fn.UnaryBody {
	return func(v types.Value) (types.Value, error) {
		switch x := v.Float(); {
		case x == 0:
			return types.Null, decimal.ErrLogOfZero
		case x < 0:
			return types.Null, decimal.ErrLogOfNegative
		default:
			return newFloat(log(x)), nil
		}
	}
}

func floatPower(a, b types.Value) (types.Value, error) {
	x, y := a.Float(), b.Float()
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return newFloat(math.Pow(x, y)), nil
	case x == 0 && y < 0:
		return types.Null, decimal.ErrZeroPower
	case x < 0 && y != math.Floor(y):
		return types.Null, decimal.ErrComplexPower
	}
	unbounded := IsInf(x) || IsInf(y)
	return double.result(precise.Pow(x, y), unbounded, unbounded || x == 0)
}
