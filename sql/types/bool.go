package types

import "strings"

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
			n, err := receiveUint(src, 1)
			return NewBool(n != 0), err
		},
		AppendBinary: uintAppender(1), Compare: compareInts, AppendKey: appendIntKey,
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
