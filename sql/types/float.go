package types

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

func floatCodec(t *Type, bits int) Codec {
	return Codec{
		Parse: func(_ *Env, text string) (Value, error) { return parseFloat(t, bits, text) },
		AppendText: func(dst []byte, env *Env, v Value) []byte {
			return appendFloat(dst, v.Float(), bits, env.ExtraFloatDigits)
		},
		Receive: func(_ *Env, src []byte) (Value, error) {
			image, err := receiveUint(src, bits/8)
			if bits == 32 {
				return NewFloat(float64(math.Float32frombits(uint32(image)))), err
			}
			return NewFloat(math.Float64frombits(image)), err
		},
		AppendBinary: func(dst []byte, _ *Env, v Value) []byte {
			if bits == 32 {
				return binary.BigEndian.AppendUint32(dst, math.Float32bits(float32(v.Float())))
			}
			return binary.BigEndian.AppendUint64(dst, math.Float64bits(v.Float()))
		},
		Compare:   func(a, b Value) int { return compareFloats(a.Float(), b.Float()) },
		AppendKey: appendFloatKey,
	}
}

// compareFloats orders floats as SQL does: NaN equals itself and is greater than all else.
func compareFloats(a, b float64) int {
	return cmp.Compare(-b, -a) // cmp puts NaN first; mirroring twice moves only NaN
}

func parseFloat(t *Type, bits int, text string) (Value, error) {
	s := strings.Trim(text, Spaces)
	unsigned := s
	if s != "" && (s[0] == '+' || s[0] == '-') {
		unsigned = s[1:]
	}
	if strings.EqualFold(unsigned, "nan") {
		return NaN, nil
	}
	exponentMarks := "eE"
	if len(unsigned) > 2 && strings.EqualFold(unsigned[:2], "0x") {
		if exponentMarks = "pP"; !strings.ContainsAny(s, exponentMarks) {
			s += "p0"
		}
	}
	f, err := strconv.ParseFloat(s, bits)
	if errors.Is(err, strconv.ErrSyntax) || strings.Contains(s, "_") {
		return Null, invalidInput(t, text)
	}
	if i := strings.IndexAny(s, exponentMarks); i >= 0 {
		s = s[:i]
	}
	if underflow := f == 0 && strings.Trim(s, "+-0.xX") != ""; underflow || err != nil {
		return Null, pgerr.New(pgerr.NumericValueOutOfRange, `"%s" is out of range for type %s`, strings.Trim(text, Spaces), t.SQLName)
	}
	return NewFloat(f), nil
}

// NaN is the float that is not a number, with the bits that C libraries give it, and so clients expect.
var NaN = NewFloat(math.Float64frombits(0x7FF8 << 48))

// appendFloat writes the shortest text that reads back exactly or, if
// extra_float_digits is not positive, a fixed number of digits.
func appendFloat(dst []byte, f float64, bits, extraDigits int) []byte {
	switch {
	case math.IsNaN(f):
		return append(dst, "NaN"...)
	case math.IsInf(f, 1):
		return append(dst, "Infinity"...)
	case math.IsInf(f, -1):
		return append(dst, "-Infinity"...)
	}
	digits := 15
	if bits == 32 {
		digits = 6
	}
	if extraDigits <= 0 {
		return strconv.AppendFloat(dst, f, 'g', max(digits+extraDigits, 1), 64)
	}
	start := len(dst)
	dst = strconv.AppendFloat(dst, f, 'e', -1, bits)
	for decimals := 0; isAmbiguous(dst[start:], f, bits); decimals++ {
		dst = strconv.AppendFloat(dst[:start], f, 'e', decimals, bits)
	}
	exponent, _ := strconv.Atoi(string(dst[bytes.LastIndexByte(dst, 'e')+1:]))
	if exponent < -4 || exponent >= digits {
		return dst
	}
	return strconv.AppendFloat(dst[:start], f, 'f', -1, bits)
}

// isAmbiguous reports whether text is at least as near to another float as to f.
// Package strconv relies on ties being read to even, so that it writes 1e+23;
// PostgreSQL does not. Ties need floats that are more than 1 apart.
func isAmbiguous(text []byte, f float64, bits int) bool {
	f = math.Abs(f)
	below, above := math.Nextafter(f, 0), math.Nextafter(f, math.Inf(1))
	if bits == 32 {
		below, above = float64(math.Nextafter32(float32(f), 0)), float64(math.Nextafter32(float32(f), float32(math.Inf(1))))
	}
	if above-f <= 1 {
		return false
	}
	exact, _ := new(big.Rat).SetString(strings.TrimPrefix(string(text), "-"))
	offset := exact.Sub(exact, new(big.Rat).SetFloat64(f))
	limit := (f - below) / 2
	if offset.Sign() > 0 && !math.IsInf(above, 1) {
		limit = (above - f) / 2
	}
	return offset.Abs(offset).Cmp(new(big.Rat).SetFloat64(limit)) >= 0
}
