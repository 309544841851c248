package indextest

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
)

// A shape is a kind of key that stresses some part of a node's layout.
type shape struct {
	name string
	draw func(*rand.Rand) []byte
}

var shapes = []shape{
	{"integer", integerKey},
	{"tiny", tinyKey},
	{"shared-prefix", sharedPrefixKey},
	{"long", longKey},
}

var mixedShape = shape{"mixed", func(r *rand.Rand) []byte { return shapes[r.IntN(len(shapes))].draw(r) }}

// integerKey is eight bytes, with any number of leading zeros.
func integerKey(r *rand.Rand) []byte {
	return binary.BigEndian.AppendUint64(nil, r.Uint64()>>r.IntN(56))
}

// tinyKey is often empty, a prefix of another, or different only in trailing zeros.
func tinyKey(r *rand.Rand) []byte {
	key := make([]byte, r.IntN(11))
	for i := range key {
		key[i] = "\x00\x00\x00\x01\xff"[r.IntN(5)]
	}
	return key
}

// sharedPrefixKey differs early or very late, so that neighbours tie over many bytes.
func sharedPrefixKey(r *rand.Rand) []byte {
	return fmt.Appendf(nil, "https://example.org/%d/a/path/that/many/keys/share/%d", r.IntN(12), r.IntN(5000))
}

// longKey is up to 600 bytes, and now and then longer than 16 bits can count.
func longKey(r *rand.Rand) []byte {
	key := fmt.Appendf(nil, "%s%d", strings.Repeat("k", 150*r.IntN(3)), r.IntN(5000))
	if r.IntN(200) == 0 {
		return append(key, make([]byte, 1<<16)...)
	}
	return append(key, make([]byte, r.IntN(300))...)
}

// numbered returns key number n. The keys order as their numbers do, and every
// third one is longer than a word.
func numbered(n int) []byte {
	key := binary.BigEndian.AppendUint32(make([]byte, 0, 16), uint32(n))
	if n%3 == 0 {
		key = append(key, "-and-a-tail"...)
	}
	return key
}

func seeded(stream int) *rand.Rand { return rand.New(rand.NewPCG(1981, uint64(stream))) }
