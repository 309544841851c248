package types

import (
	"encoding/hex"
	"strings"
)

const uuidSize = 16

func uuidCodec() Codec {
	c := textCodec()
	c.Parse = parseUUID
	c.AppendText = func(dst []byte, _ *Env, v Value) []byte {
		b := v.Bytes()
		dst = hex.AppendEncode(dst, b[:4])
		for _, group := range [...][]byte{b[4:6], b[6:8], b[8:10], b[10:]} {
			dst = hex.AppendEncode(append(dst, '-'), group)
		}
		return dst
	}
	c.Receive = func(_ *Env, src []byte) (Value, error) { return NewText(string(src)), checkBinarySize(src, uuidSize) }
	return c
}

// parseUUID allows braces around the digits, and a hyphen after any four of them.
func parseUUID(_ *Env, text string) (Value, error) {
	s := text
	if strings.HasPrefix(s, "{") && strings.HasSuffix(s, "}") {
		s = s[1 : len(s)-1]
	}
	out := make([]byte, uuidSize)
	for i := 0; i < uuidSize; i += 2 {
		if i > 0 {
			s = strings.TrimPrefix(s, "-")
		}
		if len(s) < 4 {
			return Null, invalidInput(UUID, text)
		}
		if _, err := hex.Decode(out[i:], []byte(s[:4])); err != nil {
			return Null, invalidInput(UUID, text)
		}
		s = s[4:]
	}
	if s != "" {
		return Null, invalidInput(UUID, text)
	}
	return NewBytes(out), nil
}
