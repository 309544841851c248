// Package decimal is the arithmetic of SQL's numeric type: exact, with NaN and
// infinities, and with PostgreSQL's rules for the scale of each result. Numbers
// whose digits fit an int64 are computed without allocating, and math/big does
// the rest. It is memdb's own, not a supported API.
package decimal

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"

	"github.com/memdb/memdb/sql/pgerr"
)

// A Decimal is a coefficient times ten to the minus scale. The scale is never
// negative, and is the number of digits shown after the point: 1.50 has scale 2.
// The zero Decimal is 0. A Decimal is immutable.
type Decimal struct {
	small int64    // the coefficient, unless large is set; never math.MinInt64
	large *big.Int // the coefficient, only if small cannot hold it
	scale int32
	form  form
}

// A form tells finite numbers from the others. Forms are in the order in which numbers sort.
type form int8

const (
	negativeInfinity form = iota - 1
	finite
	positiveInfinity
	notANumber
)

// The limits of the type: digits before and after the point.
const (
	MaxIntegerDigits = 131072
	MaxScale         = 16383
)

// NaN is equal to itself and greater than every other Decimal.
var NaN = Decimal{form: notANumber}

// Errors that several operations share.
var (
	ErrOverflow       = pgerr.New(pgerr.NumericValueOutOfRange, "value overflows numeric format")
	ErrDivisionByZero = pgerr.New(pgerr.DivisionByZero, "division by zero")
)

// Inf returns the infinity with the sign of sign.
func Inf(sign int) Decimal {
	if sign < 0 {
		return Decimal{form: negativeInfinity}
	}
	return Decimal{form: positiveInfinity}
}

// FromInt returns n with scale 0.
func FromInt(n int64) Decimal { return New(n, 0) }

// New returns coefficient × 10^-scale. The scale must not be negative.
func New(coefficient int64, scale int) Decimal {
	if coefficient == math.MinInt64 {
		return Decimal{large: big.NewInt(math.MinInt64), scale: int32(scale)}
	}
	return Decimal{small: coefficient, scale: int32(scale)}
}

// FromBig returns coefficient × 10^-scale, and takes ownership of coefficient.
func FromBig(coefficient *big.Int, scale int) Decimal {
	if scale < 0 {
		coefficient, scale = shift(coefficient, -scale), 0
	}
	if coefficient.IsInt64() {
		return New(coefficient.Int64(), scale)
	}
	return Decimal{large: coefficient, scale: int32(scale)}
}

// IsFinite reports whether d is neither NaN nor an infinity.
func (d Decimal) IsFinite() bool { return d.form == finite }

// IsNaN reports whether d is NaN.
func (d Decimal) IsNaN() bool { return d.form == notANumber }

// IsInf reports whether d is an infinity.
func (d Decimal) IsInf() bool { return !d.IsFinite() && !d.IsNaN() }

// Scale is the number of digits after the point.
func (d Decimal) Scale() int { return int(d.scale) }

// Small returns the coefficient of a finite d, if it fits.
func (d Decimal) Small() (coefficient int64, ok bool) { return d.small, d.isSmall() }

func (d Decimal) isSmall() bool { return d.large == nil && d.form == finite }

// Coefficient returns the digits of a finite d as an integer, which must not be changed.
func (d Decimal) Coefficient() *big.Int {
	if d.large != nil {
		return d.large
	}
	return big.NewInt(d.small)
}

// Size estimates the bytes that d takes on the heap.
func (d Decimal) Size() int {
	const header = 32
	if d.large == nil {
		return header
	}
	return 2*header + d.large.BitLen()/8
}

// Sign is -1, 0 or 1. For NaN it is 1.
func (d Decimal) Sign() int {
	switch {
	case d.form != finite:
		return cmp.Compare(d.form, finite)
	case d.large != nil:
		return d.large.Sign()
	}
	return cmp.Compare(d.small, 0)
}

// Neg returns -d.
func (d Decimal) Neg() Decimal {
	switch {
	case d.IsInf():
		d.form = -d.form
	case d.large != nil:
		d.large = new(big.Int).Neg(d.large)
	default:
		d.small = -d.small
	}
	return d
}

// Abs returns the magnitude of d.
func (d Decimal) Abs() Decimal {
	if d.Sign() < 0 {
		return d.Neg()
	}
	return d
}

// Cmp compares values, whatever their scales.
func (d Decimal) Cmp(e Decimal) int {
	if a, b, ok := alignSmall(d, e); ok {
		return cmp.Compare(a, b)
	}
	if d.form != finite || e.form != finite {
		return cmp.Compare(d.form, e.form)
	}
	a, b := alignLarge(d, e)
	return a.Cmp(b)
}

// Int64 rounds d to an integer, halves away from zero, and reports whether that fits.
func (d Decimal) Int64() (int64, bool) {
	if d = d.Round(0); d.large != nil {
		return d.large.Int64(), d.large.IsInt64()
	}
	return d.small, d.IsFinite()
}

// isInteger reports whether d has no fraction. An infinity has none.
func (d Decimal) isInteger() bool { return !d.IsNaN() && d.Trunc(0).Cmp(d) == 0 }

// Magnitude is the number of digits before the point, or minus the number of
// zeros right after it: 10^(m-1) <= |d| < 10^m. It needs a finite d other than 0.
func (d Decimal) Magnitude() int {
	if d.large == nil {
		return countDigits(absolute(d.small)) - d.Scale()
	}
	digits := int(float64(d.large.BitLen()-1)*log10Of2) + 1
	if d.large.CmpAbs(pow10(digits)) >= 0 {
		digits++
	}
	return digits - d.Scale()
}

// Checked returns d, or [ErrOverflow] if it is beyond the limits of the type.
func (d Decimal) Checked() (Decimal, error) {
	const safeBits = 3 * MaxIntegerDigits
	if d.scale > MaxScale || d.large != nil && d.large.BitLen() > safeBits && d.Magnitude() > MaxIntegerDigits {
		return Decimal{}, ErrOverflow
	}
	return d, nil
}

const (
	log10Of2       = math.Ln2 / math.Ln10
	maxSmallDigits = 18 // any so many digits fit an int64
)

var smallPowers = [maxSmallDigits + 1]int64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
}

func countDigits(n uint64) int {
	digits := 1
	for digits <= maxSmallDigits && n >= uint64(smallPowers[digits]) {
		digits++
	}
	return digits
}

func absolute(n int64) uint64 { return uint64(max(n, -n)) }

func pow10(n int) *big.Int {
	if n <= maxSmallDigits {
		return big.NewInt(smallPowers[n])
	}
	return new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(n)), nil)
}

// shift returns n × 10^places, truncated. It is n itself if places is 0.
func shift(n *big.Int, places int) *big.Int {
	switch {
	case places > 0:
		return new(big.Int).Mul(n, pow10(places))
	case places < 0:
		return new(big.Int).Quo(n, pow10(-places))
	}
	return n
}

func mulSmall(a, b int64) (int64, bool) {
	high, low := bits.Mul64(absolute(a), absolute(b))
	return a * b, high == 0 && low <= math.MaxInt64
}

func shiftSmall(n int64, places int32) (int64, bool) {
	if places > maxSmallDigits {
		return 0, n == 0
	}
	return mulSmall(n, smallPowers[places])
}

// alignSmall returns the coefficients of d and e at the greater of their scales, if both fit.
func alignSmall(d, e Decimal) (a, b int64, ok bool) {
	a, b, ok = d.small, e.small, d.isSmall() && e.isSmall()
	switch {
	case !ok:
	case d.scale < e.scale:
		a, ok = shiftSmall(a, e.scale-d.scale)
	case d.scale > e.scale:
		b, ok = shiftSmall(b, d.scale-e.scale)
	}
	return a, b, ok
}

func alignLarge(d, e Decimal) (a, b *big.Int) {
	scale := max(d.Scale(), e.Scale())
	return shift(d.Coefficient(), scale-d.Scale()), shift(e.Coefficient(), scale-e.Scale())
}
