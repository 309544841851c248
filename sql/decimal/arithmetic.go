package decimal

import (
	"math"
	"math/big"
	"math/bits"
)

// Results that cannot be exact get at least minSignificant digits, and at most maxResultScale after the point.
const (
	minSignificant = 16
	maxResultScale = 1000
)

// Add returns d + e at the greater of their scales. Like Sub and Mul it leaves
// [Decimal.Checked] to the caller, so that intermediate results may be of any size.
func (d Decimal) Add(e Decimal) Decimal {
	scale := max(d.Scale(), e.Scale())
	if a, b, ok := alignSmall(d, e); ok {
		if sum := a + b; (sum > a) == (b > 0) {
			return New(sum, scale)
		}
	}
	switch {
	case d.IsFinite() && e.IsFinite():
		return FromBig(new(big.Int).Add(alignLarge(d, e)), scale)
	case d.IsFinite():
		return e
	case e.IsFinite() || d.form == e.form:
		return d
	}
	return NaN
}

// Sub returns d - e.
func (d Decimal) Sub(e Decimal) Decimal { return d.Add(e.Neg()) }

// Mul returns d × e at the sum of their scales.
func (d Decimal) Mul(e Decimal) Decimal {
	scale := d.Scale() + e.Scale()
	if d.isSmall() && e.isSmall() {
		if product, ok := mulSmall(d.small, e.small); ok {
			return New(product, scale)
		}
	}
	switch sign := d.Sign() * e.Sign(); {
	case d.IsFinite() && e.IsFinite():
		return FromBig(new(big.Int).Mul(d.Coefficient(), e.Coefficient()), scale)
	case d.IsNaN() || e.IsNaN() || sign == 0:
		return NaN
	default:
		return Inf(sign)
	}
}

// Div returns d / e, rounded to at least 16 significant digits and no fewer decimals than either has.
func (d Decimal) Div(e Decimal) (Decimal, error) {
	if !dividesPlainly(d, e) {
		return divideSpecial(d, e)
	}
	// PostgreSQL estimates the quotient's size from the leading base-10000 digits, which shows in its scale.
	dWeight, dLead := d.leadingGroup()
	eWeight, eLead := e.leadingGroup()
	weight := dWeight - eWeight
	if dLead <= eLead {
		weight--
	}
	scale := max(minSignificant-weight*groupDigits, d.Scale(), e.Scale())
	return d.quotient(e, min(scale, maxResultScale), true).Checked()
}

// DivTrunc returns the integer part of d / e.
func (d Decimal) DivTrunc(e Decimal) (Decimal, error) {
	if !dividesPlainly(d, e) {
		return divideSpecial(d, e)
	}
	return d.quotient(e, 0, false).Checked()
}

// Mod returns the remainder of [Decimal.DivTrunc], which has the sign of d.
func (d Decimal) Mod(e Decimal) (Decimal, error) {
	switch {
	case d.IsNaN() || e.IsNaN():
		return NaN, nil
	case e.Sign() == 0:
		return Decimal{}, ErrDivisionByZero
	case d.IsInf():
		return NaN, nil
	case e.IsInf():
		return d, nil
	}
	scale := max(d.Scale(), e.Scale())
	if a, b, ok := alignSmall(d, e); ok {
		return New(a%b, scale), nil
	}
	return FromBig(new(big.Int).Rem(alignLarge(d, e)), scale), nil
}

// GCD returns the greatest number that divides both d and e.
func (d Decimal) GCD(e Decimal) Decimal {
	if !d.IsFinite() || !e.IsFinite() {
		return NaN
	}
	a, b := alignLarge(d, e)
	return FromBig(new(big.Int).GCD(nil, nil, a, b), max(d.Scale(), e.Scale()))
}

func dividesPlainly(d, e Decimal) bool { return d.IsFinite() && e.IsFinite() && e.Sign() != 0 }

func divideSpecial(d, e Decimal) (Decimal, error) {
	switch {
	case d.IsNaN() || e.IsNaN() || d.IsInf() && e.IsInf():
		return NaN, nil
	case e.Sign() == 0:
		return Decimal{}, ErrDivisionByZero
	case d.IsInf():
		return Inf(d.Sign() * e.Sign()), nil
	}
	return Decimal{}, nil
}

// groupDigits is how many decimal digits make one digit of PostgreSQL's own format.
const groupDigits = 4

// weight is the power of 10000 of the leading group of digits.
func (d Decimal) weight() int {
	if d.Sign() == 0 {
		return 0
	}
	return (d.Magnitude() - 1) >> 2 // a division by groupDigits that rounds down
}

func (d Decimal) leadingGroup() (weight int, group int64) {
	weight = d.weight()
	switch places := d.Scale() + weight*groupDigits; {
	case d.Sign() == 0:
		return 0, 0
	case d.large != nil:
		group = shift(d.large, -places).Int64()
	case places >= 0:
		group = d.small / smallPowers[places]
	default:
		group = d.small * smallPowers[-places]
	}
	return weight, max(group, -group)
}

// quotient divides finite numbers to a given scale, rounding or truncating.
func (d Decimal) quotient(e Decimal, scale int, round bool) Decimal {
	places := scale + e.Scale() - d.Scale()
	if d.isSmall() && e.isSmall() && 0 <= places && places <= maxSmallDigits {
		high, low := bits.Mul64(absolute(d.small), uint64(smallPowers[places]))
		if divisor := absolute(e.small); high < divisor {
			if q, rest := bits.Div64(high, low, divisor); q < math.MaxInt64 {
				if round && 2*rest >= divisor {
					q++
				}
				return New(int64(q)*int64(d.Sign()*e.Sign()), scale)
			}
		}
	}
	return FromBig(divideLarge(shift(d.Coefficient(), max(places, 0)), shift(e.Coefficient(), max(-places, 0)), round), scale)
}

func divideLarge(a, b *big.Int, round bool) *big.Int {
	q, rest := new(big.Int).QuoRem(a, b, new(big.Int))
	if round && rest.Lsh(rest, 1).CmpAbs(b) >= 0 {
		q.Add(q, big.NewInt(int64(a.Sign()*b.Sign())))
	}
	return q
}

// Round returns d with so many decimals, halves away from zero. A negative scale rounds before the point.
func (d Decimal) Round(scale int) Decimal { return d.rescale(scale, true) }

// Trunc is like [Decimal.Round], but towards zero.
func (d Decimal) Trunc(scale int) Decimal { return d.rescale(scale, false) }

func (d Decimal) rescale(scale int, round bool) Decimal {
	dropped := d.Scale() - scale
	switch {
	case dropped == 0 || !d.IsFinite():
		return d
	case dropped < 0:
		return d.Add(New(0, scale))
	case d.large == nil && dropped <= maxSmallDigits && scale >= 0:
		unit := smallPowers[dropped]
		q := d.small / unit
		if round && 2*absolute(d.small%unit) >= uint64(unit) {
			q += int64(d.Sign())
		}
		return New(q, scale)
	}
	return FromBig(divideLarge(d.Coefficient(), pow10(dropped), round), scale)
}

// Floor returns the greatest integer that is not above d.
func (d Decimal) Floor() Decimal {
	whole := d.Trunc(0)
	if whole.Cmp(d) > 0 {
		return whole.Sub(FromInt(1))
	}
	return whole
}

// Ceil returns the least integer that is not below d.
func (d Decimal) Ceil() Decimal { return d.Neg().Floor().Neg() }

// TrimScale drops the zeros at the end of the fraction.
func (d Decimal) TrimScale() Decimal {
	if d.Sign() == 0 {
		return Decimal{}
	}
	digits, scale := d.AppendDigits(nil), d.Scale()
	for last := len(digits) - 1; scale > 0 && digits[last] == '0'; last-- {
		scale--
	}
	return d.Trunc(scale)
}
