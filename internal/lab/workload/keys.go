package workload

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Keys is a supply of distinct keys, numbered from 0.
type Keys interface {
	// Name says what the keys look like.
	Name() string
	// Len returns how many there are.
	Len() int
	// Append appends key number id to dst. Keys ascend with their numbers if
	// ordered is set, and are scattered otherwise.
	Append(dst []byte, id int, ordered bool) []byte
}

// The names of the generated keys.
const (
	Integers = "int"      // 8 bytes, big-endian
	UUIDs    = "uuid"     // 16 bytes
	Prefixed = "prefixed" // URLs that share long prefixes
)

type generated struct {
	name string
	seed uint64
}

// Generated returns an endless supply of the named kind of key.
func Generated(name string, seed uint64) (Keys, error) {
	if name != Integers && name != UUIDs && name != Prefixed {
		return nil, fmt.Errorf("unknown key type %q: valid choices are %s, %s, %s", name, Integers, UUIDs, Prefixed)
	}
	return generated{name, scatter(seed)}, nil
}

func (g generated) Name() string { return g.name }
func (generated) Len() int       { return math.MaxInt }

func (g generated) Append(dst []byte, id int, ordered bool) []byte {
	n := uint64(id)
	if !ordered {
		n = scatter(n + g.seed)
	}
	switch g.name {
	case UUIDs:
		return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(dst, n), scatter(^n))
	case Prefixed:
		var digits [8]byte
		binary.BigEndian.PutUint64(digits[:], n)
		dst = hex.AppendEncode(append(dst, "https://example.com/tenants/"...), digits[:1])
		return hex.AppendEncode(append(dst, "/orders/"...), digits[1:])
	}
	return binary.BigEndian.AppendUint64(dst, n)
}

// scatter is SplitMix64's finalizer. It is a bijection, so keys stay distinct.
func scatter(n uint64) uint64 {
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return n ^ n>>31
}

type listed struct {
	name     string
	sorted   packed
	shuffled []int
}

// Listed returns a supply of the given keys, without their repeats.
func Listed(name string, keys [][]byte, seed uint64) Keys {
	keys = slices.CompactFunc(slices.SortedFunc(slices.Values(keys), bytes.Compare), bytes.Equal)
	l := &listed{name: name, shuffled: rand.New(rand.NewPCG(seed, 0)).Perm(len(keys))}
	for _, key := range keys {
		l.sorted.push(append(l.sorted.bytes, key...))
	}
	return l
}

func (l *listed) Name() string { return l.name }
func (l *listed) Len() int     { return len(l.shuffled) }

func (l *listed) Append(dst []byte, id int, ordered bool) []byte {
	if !ordered {
		id = l.shuffled[id]
	}
	return append(dst, l.sorted.at(id)...)
}

// packed holds many keys without pointers, so that the collector has only the
// index under test to trace.
type packed struct {
	bytes []byte
	ends  []int
}

// push takes p.bytes with one more key appended.
func (p *packed) push(grown []byte) {
	p.bytes = grown
	p.ends = append(p.ends, len(grown))
}

func (p *packed) at(i int) []byte {
	if i == 0 {
		return p.bytes[:p.ends[0]]
	}
	return p.bytes[p.ends[i-1]:p.ends[i]]
}
