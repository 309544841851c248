package types

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// AppendOrderedKey appends one column of an index or sort key. Concatenated
// columns compare bytewise as an ORDER BY with the same options would.
func AppendOrderedKey(dst []byte, t *Type, v Value, desc, nullsFirst bool) []byte {
	switch {
	case v.IsNull() && nullsFirst:
		return append(dst, 0x00)
	case v.IsNull():
		return append(dst, 0xFF)
	}
	start := len(dst)
	dst = t.AppendKey(dst, v)
	if desc {
		complement(dst[start:])
	}
	return dst
}

func complement(key []byte) {
	for i := range key {
		key[i] = ^key[i]
	}
}

// AppendIntKey appends the key of an integer: a tag that gives its sign and
// length, then as few big-endian bytes as it needs. Below 2^56 that is at most
// eight bytes, which the trees compare as one word.
func AppendIntKey(dst []byte, n int64) []byte {
	size := (bits.Len64(uint64(n^n>>63)) + 7) / 8
	tag := 0x80 + size
	if n < 0 {
		tag = 0x7F - size
	}
	dst = append(dst, byte(tag))
	for shift := 8 * (size - 1); shift >= 0; shift -= 8 {
		dst = append(dst, byte(n>>shift))
	}
	return dst
}

func appendIntKey(dst []byte, v Value) []byte { return AppendIntKey(dst, v.Int()) }

// appendFloatKey turns sign and magnitude into an unsigned order. That order
// reaches into both bytes that stand for NULL, so a tag comes first.
func appendFloatKey(dst []byte, v Value) []byte {
	const sign = 1 << 63
	var image uint64
	switch f := v.Float(); {
	case math.IsNaN(f):
		image = math.MaxUint64
	case f < 0:
		image = ^math.Float64bits(f)
	default:
		image = math.Float64bits(f) | sign // which makes -0 and 0 alike
	}
	return binary.BigEndian.AppendUint64(append(dst, 0x80), image)
}

// A string's key ends in keyEnd, which sorts below every byte of a longer
// string. Bytes up to keyLowEscape and from keyHighEscape follow that escape.
// Text hardly has any, so its key is the text itself and one more byte.
const (
	keyEnd        = 0x01
	keyLowEscape  = 0x02
	keyHighEscape = 0xFE
)

// AppendPrefixKey appends the bytes that begin the key of every text, varchar,
// name or bytea value that starts with prefix, and of no other.
func AppendPrefixKey(dst []byte, prefix string) []byte {
	start := 0
	for i := plainWords(prefix); i < len(prefix); i++ {
		if b := prefix[i]; b <= keyLowEscape || b >= keyHighEscape {
			dst = append(append(dst, prefix[start:i]...), min(max(b, keyLowEscape), keyHighEscape))
			start = i
		}
	}
	return append(dst, prefix[start:]...)
}

// plainWords skips, eight bytes at a time, what is ASCII above keyLowEscape and so needs no escape.
func plainWords(s string) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	odd := func(eight string) uint64 {
		word := binary.LittleEndian.Uint64([]byte(eight))
		return (word | (word - (keyLowEscape+1)*ones)) & highBits
	}
	rest := s
	for len(rest) >= 32 && odd(rest[:8])|odd(rest[8:16])|odd(rest[16:24])|odd(rest[24:32]) == 0 {
		rest = rest[32:]
	}
	for len(rest) >= 8 && odd(rest[:8]) == 0 {
		rest = rest[8:]
	}
	if len(rest) < 8 && len(s) >= 8 && odd(s[len(s)-8:]) == 0 {
		return len(s)
	}
	return len(s) - len(rest)
}

// appendStringKey appends the key of a string of any bytes.
func appendStringKey(dst []byte, s string) []byte { return append(AppendPrefixKey(dst, s), keyEnd) }

func appendTextKey(dst []byte, v Value) []byte { return appendStringKey(dst, v.Text()) }
