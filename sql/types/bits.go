package types

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// MaxBits is the length of the longest bit string. Each bit is held as the
// character 0 or 1, which gives bit strings the order and the keys of text.
const MaxBits = 8 * maxCharLength

func bitsCodec(t *Type) Codec {
	c := textCodec()
	c.Parse, c.Receive, c.AppendBinary = parseBits, receiveBitString, appendBitString
	c.EncodeMod = func(args []int32) (int32, error) { return lengthMod(args, t.Name, MaxBits) }
	c.FormatMod = func(mod int32) string { return fmt.Sprintf("%s(%d)", t.SQLName, mod) }
	c.Fit = func(v Value, mod int32, explicit bool) (Value, error) {
		s, length := v.Text(), int(mod)
		switch {
		case length <= 0 || len(s) == length || t == Varbit && len(s) < length:
			return v, nil
		case explicit:
			return NewText(s[:min(len(s), length)] + strings.Repeat("0", max(length-len(s), 0))), nil
		case t == Varbit:
			return Null, pgerr.New(pgerr.StringDataRightTruncation, "bit string too long for type bit varying(%d)", length)
		}
		return Null, pgerr.New(pgerr.StringDataLengthMismatch, "bit string length %d does not match type bit(%d)", len(s), length)
	}
	return c
}

// parseBits reads binary digits, after an optional b, or hexadecimal digits after an x.
func parseBits(_ *Env, text string) (Value, error) {
	base, width := "binary", 1
	switch strings.ToLower(text[:min(1, len(text))]) {
	case "x":
		base, width, text = "hexadecimal", 4, text[1:]
	case "b":
		text = text[1:]
	}
	out := make([]byte, 0, len(text)*width)
	for _, r := range text {
		digit, ok := hexValue(r)
		if !ok || digit>>width != 0 {
			return Null, pgerr.New(pgerr.InvalidTextRepresentation, `"%c" is not a valid %s digit`, r, base)
		}
		out = appendBitDigits(out, digit, width)
	}
	return NewBytes(out), nil
}

func appendBitDigits(dst []byte, b byte, width int) []byte {
	for shift := width - 1; shift >= 0; shift-- {
		dst = append(dst, '0'+b>>shift&1)
	}
	return dst
}

func receiveBitString(_ *Env, src []byte) (Value, error) {
	if len(src) < 4 {
		return Null, checkBinarySize(src, 4)
	}
	length := binary.BigEndian.Uint32(src)
	if length > math.MaxInt32-8 {
		return Null, pgerr.New(pgerr.InvalidBinaryRepresentation, "invalid length in external bit string")
	}
	if err := checkBinarySize(src, 4+int(length+7)/8); err != nil {
		return Null, err
	}
	out := make([]byte, 0, length+7)
	for _, b := range src[4:] {
		out = appendBitDigits(out, b, 8)
	}
	return NewBytes(out[:length]), nil
}

func appendBitString(dst []byte, _ *Env, v Value) []byte {
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(v.Text())))
	for i, digit := range v.Bytes() {
		if i%8 == 0 {
			dst = append(dst, 0)
		}
		dst[len(dst)-1] |= (digit - '0') << (7 - i%8)
	}
	return dst
}
