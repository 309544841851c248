package types

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
)

func boolCodec() Codec {
	return Codec{
		Parse: func(_ *Env, text string) (Value, error) {
			b, ok := ParseBool(strings.Trim(text, Spaces))
			if !ok {
				return Null, invalidInput(Bool, text)
			}
			return NewBool(b), nil
		},
		AppendText: func(dst []byte, _ *Env, v Value) []byte { return append(dst, "ft"[v.Int()]) },
		Receive: func(_ *Env, src []byte) (Value, error) {
			n, err := receiveBits(src, 1)
			return NewBool(n != 0), err
		},
		AppendBinary: bitsAppender(1), Compare: compareInts, AppendKey: appendIntKey,
	}
}

// ParseBool reads 1, 0, or any unambiguous start of true, false, yes, no, on or off.
func ParseBool(s string) (value, ok bool) {
	starts := func(word string, least int) bool {
		return least <= len(s) && len(s) <= len(word) && strings.EqualFold(s, word[:len(s)])
	}
	if s == "1" || starts("true", 1) || starts("yes", 1) || starts("on", 2) {
		return true, true
	}
	return false, s == "0" || starts("false", 1) || starts("no", 1) || starts("off", 2)
}

func integerCodec(t *Type) Codec {
	size := int(t.Len)
	return Codec{
		Parse: func(_ *Env, text string) (Value, error) {
			n, err := strconv.ParseInt(text, 10, 8*size)
			if err != nil {
				n, err = strconv.ParseInt(strings.Trim(text, Spaces), 10, 8*size)
			}
			if err != nil {
				return Null, integerError(t, text, err)
			}
			return NewInt(n), nil
		},
		AppendText: appendIntText,
		Receive: func(_ *Env, src []byte) (Value, error) {
			n, err := receiveBits(src, size)
			unused := 64 - 8*size
			return NewInt(int64(n) << unused >> unused), err
		},
		AppendBinary: bitsAppender(size), Compare: compareInts, AppendKey: appendIntKey,
	}
}

func integerError(t *Type, text string, err error) error {
	if errors.Is(err, strconv.ErrRange) {
		return inputOutOfRange(t, text)
	}
	return invalidInput(t, text)
}

func appendIntText(dst []byte, _ *Env, v Value) []byte { return strconv.AppendInt(dst, v.Int(), 10) }

func compareInts(a, b Value) int { return cmp.Compare(a.Int(), b.Int()) }

// receiveBits reads a big-endian number of exactly size bytes.
func receiveBits(src []byte, size int) (uint64, error) {
	if len(src) != size {
		return 0, checkBinarySize(src, size)
	}
	var n uint64
	for _, b := range src {
		n = n<<8 | uint64(b)
	}
	return n, nil
}

// bitsAppender writes the low size bytes of a value, big-endian.
func bitsAppender(size int) func([]byte, *Env, Value) []byte {
	return func(dst []byte, _ *Env, v Value) []byte {
		for shift := 8 * (size - 1); shift >= 0; shift -= 8 {
			dst = append(dst, byte(v.Int()>>shift))
		}
		return dst
	}
}
