package types

import (
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

func byteaCodec() Codec {
	c := textCodec()
	c.Parse = func(_ *Env, text string) (Value, error) {
		if digits, ok := strings.CutPrefix(text, `\x`); ok {
			return DecodeHex(digits)
		}
		return DecodeEscapes(text)
	}
	c.AppendText = appendByteaText
	c.Receive = func(_ *Env, src []byte) (Value, error) { return NewText(string(src)), nil }
	return c
}

func appendByteaText(dst []byte, env *Env, v Value) []byte {
	if !env.ByteaEscape {
		return hex.AppendEncode(append(dst, `\x`...), v.Bytes())
	}
	for _, b := range v.Bytes() {
		switch {
		case b == '\\':
			dst = append(dst, b, b)
		case b < ' ' || b > '~':
			dst = AppendOctalEscape(dst, b)
		default:
			dst = append(dst, b)
		}
	}
	return dst
}

// AppendOctalEscape writes b as a backslash and three octal digits.
func AppendOctalEscape(dst []byte, b byte) []byte {
	return append(dst, '\\', '0'+b>>6, '0'+b>>3&7, '0'+b&7)
}

// DecodeHex reads a bytea from pairs of hexadecimal digits, with any white space between the pairs.
func DecodeHex(text string) (Value, error) {
	out := make([]byte, 0, len(text)/2)
	half := false
	for _, r := range text {
		digit, ok := hexValue(r)
		switch {
		case ok && half:
			out[len(out)-1] |= digit
			half = false
		case ok:
			out = append(out, digit<<4)
			half = true
		case half || !strings.ContainsRune(" \t\n\r", r):
			return Null, pgerr.New(pgerr.InvalidParameterValue, `invalid hexadecimal digit: "%c"`, r)
		}
	}
	if half {
		return Null, pgerr.New(pgerr.InvalidParameterValue, "invalid hexadecimal data: odd number of digits")
	}
	return NewBytes(out), nil
}

func hexValue(r rune) (byte, bool) {
	if '0' <= r && r <= '9' {
		return byte(r - '0'), true
	}
	r |= 'a' - 'A'
	return byte(r - 'a' + 10), 'a' <= r && r <= 'f'
}

// DecodeEscapes reads a bytea in the escape format.
func DecodeEscapes(text string) (Value, error) {
	var out []byte
	for {
		plain, rest, found := strings.Cut(text, `\`)
		out = append(out, plain...)
		if !found {
			return NewBytes(out), nil
		}
		if strings.HasPrefix(rest, `\`) {
			out, text = append(out, '\\'), rest[1:]
			continue
		}
		n, err := strconv.ParseUint(rest[:min(3, len(rest))], 8, 8)
		if err != nil || len(rest) < 3 {
			return Null, pgerr.New(pgerr.InvalidTextRepresentation, "invalid input syntax for type bytea")
		}
		out, text = append(out, byte(n)), rest[3:]
	}
}
