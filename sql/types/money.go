package types

import (
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/decimal"
)

// moneyCodec spells amounts as locale C does.
func moneyCodec() Codec {
	c := integerCodec(Money)
	c.Parse, c.AppendText = parseMoney, appendMoney
	return c
}

// parseMoney takes a minus sign on either side of the amount, or a parenthesis before it, as negative.
func parseMoney(_ *Env, text string) (Value, error) {
	skipSymbol := func(s string) string {
		return strings.TrimLeft(strings.TrimPrefix(strings.TrimLeft(s, Spaces), "$"), Spaces)
	}
	s, negative := skipSymbol(text), false
	if s != "" && strings.IndexByte("+-(", s[0]) >= 0 {
		s, negative = s[1:], s[0] != '+'
	}
	s = skipSymbol(s)
	after := strings.TrimLeft(s, "0123456789,.")
	amount, err := decimal.Parse("0" + strings.ReplaceAll(strings.TrimSuffix(s, after), ",", ""))
	if err != nil || strings.Trim(after, Spaces+")+-$") != "" {
		return Null, invalidInput(Money, text)
	}
	if negative || strings.Contains(after, "-") {
		amount = amount.Neg()
	}
	cents, fits := amount.Mul(decimal.FromInt(100)).Int64()
	if !fits {
		return Null, inputOutOfRange(Money, text)
	}
	return NewInt(cents), nil
}

func appendMoney(dst []byte, _ *Env, v Value) []byte {
	cents := uint64(v.Int())
	if v.Int() < 0 {
		dst, cents = append(dst, '-'), -cents
	}
	dst = append(dst, '$')
	whole := strconv.FormatUint(cents/100, 10)
	for i := range len(whole) {
		if i > 0 && (len(whole)-i)%3 == 0 {
			dst = append(dst, ',')
		}
		dst = append(dst, whole[i])
	}
	return append(dst, '.', byte('0'+cents/10%10), byte('0'+cents%10))
}
