package mathfn

import (
	"math"
	"math/bits"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// A width is the arithmetic of one integer type. It computes in 64 bits, and checks that the result fits.
type width struct {
	t          *types.Type
	unused     uint // high bits of an int64
	outOfRange error
}

var (
	smallint = newWidth(types.Int2)
	integer  = newWidth(types.Int4)
	bigint   = newWidth(types.Int8)
	widths   = []*width{smallint, integer, bigint}
)

func newWidth(t *types.Type) *width {
	return &width{t, uint(64 - 8*t.Len), types.OutOfRange(t)}
}

func registerIntegers(r *fn.Registry) {
	for i, w := range widths {
		for j, other := range widths {
			result := widths[max(i, j)]
			r.Add(
				fn.Binary("+", w.t, other.t, result.t, result.add),
				fn.Binary("-", w.t, other.t, result.t, result.subtract),
				fn.Binary("*", w.t, other.t, result.t, result.multiply),
				fn.Binary("/", w.t, other.t, result.t, result.divide),
			)
		}
		t := w.t
		addSigns(r, t, w.negate, w.abs)
		r.Add(
			fn.Binary("%", t, t, t, remainder),
			fn.Binary("mod", t, t, t, remainder),
			fn.Binary("&", t, t, t, func(a, b types.Value) (types.Value, error) { return types.NewInt(a.Int() & b.Int()), nil }),
			fn.Binary("|", t, t, t, func(a, b types.Value) (types.Value, error) { return types.NewInt(a.Int() | b.Int()), nil }),
			fn.Binary("#", t, t, t, func(a, b types.Value) (types.Value, error) { return types.NewInt(a.Int() ^ b.Int()), nil }),
			fn.Unary("~", t, t, func(a types.Value) (types.Value, error) { return types.NewInt(^a.Int()), nil }),
			fn.Binary("<<", t, types.Int4, t, w.shiftLeft),
			fn.Binary(">>", t, types.Int4, t, w.shiftRight),
		)
		if w != smallint {
			r.Add(fn.Binary("gcd", t, t, t, w.gcd), fn.Binary("lcm", t, t, t, w.lcm))
		}
	}
}

// wrap keeps the low bits of n that the type has.
func (w *width) wrap(n int64) int64 { return n << (w.unused & 63) >> (w.unused & 63) }

// result makes a value of n, which is only right if the computation did not overflow 64 bits.
func (w *width) result(n int64, overflowed bool) (types.Value, error) {
	if overflowed || w.wrap(n) != n {
		return types.Null, w.outOfRange
	}
	return types.NewInt(n), nil
}

// add has overflowed if the sign of the sum is that of neither operand.
func (w *width) add(a, b types.Value) (types.Value, error) {
	sum := a.Int() + b.Int()
	return w.result(sum, (a.Int()^sum)&(b.Int()^sum) < 0)
}

func (w *width) subtract(a, b types.Value) (types.Value, error) {
	difference := a.Int() - b.Int()
	return w.result(difference, (a.Int()^b.Int())&(a.Int()^difference) < 0)
}

func (w *width) multiply(a, b types.Value) (types.Value, error) {
	x, y := a.Int(), b.Int()
	high, low := bits.Mul64(uint64(x), uint64(y))
	// Read as unsigned, a negative factor is 2^64 too large, which adds the other factor to the high word.
	signedHigh := int64(high) - (x>>63)&y - (y>>63)&x
	return w.result(int64(low), signedHigh != int64(low)>>63)
}

func (w *width) divide(a, b types.Value) (types.Value, error) {
	if b.Int() == 0 {
		return types.Null, decimal.ErrDivisionByZero
	}
	return w.result(a.Int()/b.Int(), a.Int() == math.MinInt64 && b.Int() == -1)
}

func remainder(a, b types.Value) (types.Value, error) {
	if b.Int() == 0 {
		return types.Null, decimal.ErrDivisionByZero
	}
	if uint64(a.Int()|b.Int()) <= math.MaxUint32 { // the narrow division is faster
		return types.NewInt(int64(uint32(a.Int()) % uint32(b.Int()))), nil
	}
	return types.NewInt(a.Int() % b.Int()), nil
}

func (w *width) negate(a types.Value) (types.Value, error) {
	return w.result(-a.Int(), a.Int() == math.MinInt64)
}

func (w *width) abs(a types.Value) (types.Value, error) {
	if a.Int() < 0 {
		return w.negate(a)
	}
	return a, nil
}

// shiftCount wraps around as the processor's does; a smallint is shifted as an integer.
func (w *width) shiftCount(count types.Value) int64 {
	if w == bigint {
		return count.Int() & 63
	}
	return count.Int() & 31
}

func (w *width) shiftLeft(a, count types.Value) (types.Value, error) {
	return types.NewInt(w.wrap(a.Int() << w.shiftCount(count))), nil
}

func (w *width) shiftRight(a, count types.Value) (types.Value, error) {
	return types.NewInt(a.Int() >> w.shiftCount(count)), nil
}

func (w *width) gcd(a, b types.Value) (types.Value, error) {
	return w.abs(types.NewInt(commonDivisor(a.Int(), b.Int())))
}

func (w *width) lcm(a, b types.Value) (types.Value, error) {
	if a.Int() == 0 || b.Int() == 0 {
		return types.NewInt(0), nil
	}
	multiple, err := w.multiply(types.NewInt(a.Int()/commonDivisor(a.Int(), b.Int())), b)
	if err != nil {
		return types.Null, err
	}
	return w.abs(multiple)
}

// commonDivisor returns the greatest, with either sign.
func commonDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
