package decimal

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

const spaces = " \t\n\r\v\f"

// Parse reads a number in any spelling that PostgreSQL's numeric takes, and fails as that does.
func Parse(text string) (Decimal, error) {
	s := strings.Trim(text, spaces)
	negative := strings.HasPrefix(s, "-")
	unsigned := s
	if negative || strings.HasPrefix(s, "+") {
		unsigned = s[1:]
	}
	d, err := parseUnsigned(unsigned)
	switch {
	case !errors.Is(err, strconv.ErrSyntax):
	case strings.EqualFold(s, "nan"):
		return NaN, nil
	case strings.EqualFold(unsigned, "infinity") || strings.EqualFold(unsigned, "inf"):
		d, err = Inf(1), nil
	default:
		err = pgerr.New(pgerr.InvalidTextRepresentation, `invalid input syntax for type numeric: "%s"`, text)
	}
	if negative {
		d = d.Neg()
	}
	return d, err
}

func parseUnsigned(s string) (Decimal, error) {
	whole, s := cutDigits(s)
	var fraction string
	if strings.HasPrefix(s, ".") {
		fraction, s = cutDigits(s[1:])
	}
	if whole == "" && fraction == "" {
		return Decimal{}, strconv.ErrSyntax
	}
	exponent, err := parseExponent(s)
	if err != nil {
		return Decimal{}, err
	}
	scale := len(fraction) - exponent
	if scale > MaxScale {
		return Decimal{}, ErrOverflow
	}
	if len(whole)+len(fraction) <= maxSmallDigits && scale >= 0 {
		return New(accumulate(accumulate(0, whole), fraction), scale), nil
	}
	digits := strings.TrimLeft(whole+fraction, "0")
	switch {
	case digits == "":
		return New(0, max(scale, 0)), nil
	case len(digits)-scale > MaxIntegerDigits:
		return Decimal{}, ErrOverflow
	}
	coefficient, _ := new(big.Int).SetString(digits, 10)
	return FromBig(coefficient, scale), nil
}

func parseExponent(s string) (int, error) {
	if s == "" {
		return 0, nil
	}
	exponent, err := strconv.ParseInt(strings.TrimLeft(s[1:], spaces), 10, 31)
	switch {
	case s[0] != 'e' && s[0] != 'E' || errors.Is(err, strconv.ErrSyntax):
		return 0, strconv.ErrSyntax
	case err != nil:
		return 0, ErrOverflow
	}
	return int(exponent), nil
}

func cutDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && '0' <= s[i] && s[i] <= '9' {
		i++
	}
	return s[:i], s[i:]
}

func accumulate(n int64, digits string) int64 {
	for i := range len(digits) {
		n = n*10 + int64(digits[i]-'0')
	}
	return n
}

// AppendDigits writes the coefficient of a finite d, without its sign.
func (d Decimal) AppendDigits(dst []byte) []byte {
	if d.large == nil {
		return strconv.AppendUint(dst, absolute(d.small), 10)
	}
	return append(dst, strings.TrimPrefix(d.large.String(), "-")...)
}

// Append writes d with all its decimals and no exponent.
func (d Decimal) Append(dst []byte) []byte {
	if d.Sign() < 0 {
		dst = append(dst, '-')
	}
	switch {
	case d.IsNaN():
		return append(dst, "NaN"...)
	case d.IsInf():
		return append(dst, "Infinity"...)
	case d.scale == 0:
		return d.AppendDigits(dst)
	}
	for range 1 - d.Magnitude() {
		dst = append(dst, '0')
	}
	dst = d.AppendDigits(dst)
	return slices.Insert(dst, len(dst)-d.Scale(), '.')
}

func (d Decimal) String() string { return string(d.Append(nil)) }

// Float64 returns the nearest float, which is an infinity or 0 if d is out of range.
func (d Decimal) Float64() float64 {
	const exactFloats = 1 << 53
	if d.isSmall() && absolute(d.small) < exactFloats && d.scale <= maxSmallDigits {
		return float64(d.small) / float64(smallPowers[d.scale])
	}
	f, _ := strconv.ParseFloat(d.String(), 64) // on a range error, f is the infinity
	return f
}

// FromFloat rounds f to so many significant digits, and drops trailing zeros.
func FromFloat(f float64, digits int) Decimal {
	if math.IsNaN(f) {
		return NaN
	}
	d, _ := Parse(strconv.FormatFloat(f, 'g', digits, 64)) // every float is within the limits
	return d
}
