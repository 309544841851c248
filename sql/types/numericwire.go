package types

import (
	"bytes"
	"encoding/binary"
	"math/big"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/pgerr"
)

// In binary format a numeric is a list of 16-bit words: the number of groups,
// the weight of the first, the sign, the scale, then the groups, which are
// digits in base 10000.
const (
	wireHeaderSize  = 8
	wireGroupDigits = 4
	wireGroupBase   = 10000

	wirePositive    = 0x0000
	wireNegative    = 0x4000
	wireNaN         = 0xC000
	wirePositiveInf = 0xD000
	wireNegativeInf = 0xF000

	wireInfScale = 0x20 // meaningless, but what PostgreSQL sends
)

func appendNumericHeader(dst []byte, groups, weight, sign, scale int) []byte {
	for _, word := range [...]int{groups, weight, sign, scale} {
		dst = binary.BigEndian.AppendUint16(dst, uint16(word))
	}
	return dst
}

func appendNumericBinary(dst []byte, _ *Env, v Value) []byte {
	d, sign := v.Numeric(), wirePositive
	switch numericClass(d) {
	case numericNaN:
		return appendNumericHeader(dst, 0, 0, wireNaN, 0)
	case numericPositiveInf:
		return appendNumericHeader(dst, 0, 0, wirePositiveInf, wireInfScale)
	case numericNegativeInf:
		return appendNumericHeader(dst, 0, 0, wireNegativeInf, wireInfScale)
	case numericZero:
		return appendNumericHeader(dst, 0, 0, sign, d.Scale())
	case numericNegative:
		sign = wireNegative
	}
	// Zeros go before and after the digits, so that the point falls between two groups.
	var scratch [32]byte
	magnitude := d.Magnitude()
	padding := -magnitude & (wireGroupDigits - 1)
	digits := d.AppendDigits(append(scratch[:0], "000"[:padding]...))
	digits = append(bytes.TrimRight(digits, "0"), "000"...)
	dst = appendNumericHeader(dst, len(digits)/wireGroupDigits, (magnitude+padding)/wireGroupDigits-1, sign, d.Scale())
	for ; len(digits) >= wireGroupDigits; digits = digits[wireGroupDigits:] {
		var group uint16
		for _, digit := range digits[:wireGroupDigits] {
			group = group*10 + uint16(digit-'0')
		}
		dst = binary.BigEndian.AppendUint16(dst, group)
	}
	return dst
}

func receiveNumeric(_ *Env, src []byte) (Value, error) {
	if len(src) < wireHeaderSize {
		return Null, checkBinarySize(src, wireHeaderSize)
	}
	word := func(i int) int { return int(binary.BigEndian.Uint16(src[2*i:])) }
	groups, weight, sign, scale := word(0), int(int16(word(1))), word(2), word(3)
	if err := checkBinarySize(src, wireHeaderSize+2*groups); err != nil {
		return Null, err
	}
	switch {
	case sign == wireNaN:
		return NewNumeric(decimal.NaN), nil
	case sign == wirePositiveInf:
		return NewNumeric(decimal.Inf(1)), nil
	case sign == wireNegativeInf:
		return NewNumeric(decimal.Inf(-1)), nil
	case sign != wirePositive && sign != wireNegative:
		return Null, invalidWireNumeric("sign")
	case scale > decimal.MaxScale:
		return Null, invalidWireNumeric("scale")
	}
	coefficient, base, group := new(big.Int), big.NewInt(wireGroupBase), new(big.Int)
	for i := range groups {
		digit := word(wireHeaderSize/2 + i)
		if digit >= wireGroupBase {
			return Null, invalidWireNumeric("digit")
		}
		coefficient.Add(coefficient.Mul(coefficient, base), group.SetInt64(int64(digit)))
	}
	if sign == wireNegative {
		coefficient.Neg(coefficient)
	}
	return NewNumeric(decimal.FromBig(coefficient, (groups-1-weight)*wireGroupDigits).Trunc(scale)), nil
}

func invalidWireNumeric(part string) error {
	return pgerr.New(pgerr.InvalidBinaryRepresentation, `invalid %s in external "numeric" value`, part)
}
