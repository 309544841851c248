package types

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
)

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
			n, err := receiveUint(src, size)
			unused := 64 - 8*size
			return NewInt(int64(n) << unused >> unused), err
		},
		AppendBinary: uintAppender(size), Compare: compareInts, AppendKey: appendIntKey,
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

// receiveUint reads a big-endian number of exactly size bytes.
func receiveUint(src []byte, size int) (uint64, error) {
	if len(src) != size {
		return 0, checkBinarySize(src, size)
	}
	var n uint64
	for _, b := range src {
		n = n<<8 | uint64(b)
	}
	return n, nil
}

// uintAppender writes the low size bytes of a value, big-endian.
func uintAppender(size int) func([]byte, *Env, Value) []byte {
	return func(dst []byte, _ *Env, v Value) []byte {
		for shift := 8 * (size - 1); shift >= 0; shift -= 8 {
			dst = append(dst, byte(v.Int()>>shift))
		}
		return dst
	}
}
