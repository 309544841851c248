// Package keys holds the sorted keys of a tree node. The trees share it so that
// comparing them measures their protocols. It is memdb's own, not a supported API.
//
// A node's keys are stored as their common prefix, one [Head] for each key, and
// the tails that the heads leave out:
//
//	keys    user:1041   user:1187@example.org   user:12
//	prefix  user:1
//	heads   041         187@exa                 2
//	tails               mple.org
//
// A search compares words, and reads a tail only when heads tie. No key has a
// pointer of its own for the collector to follow, and most integer keys have no tail.
package keys

import (
	"bytes"
	"fmt"
	"sort"
	"unsafe"
)

// inlinePrefix is the longest prefix kept inside a Keys, which then fills a cache line.
const inlinePrefix = 28

// scratchSize is the longest key that can be put together without allocating.
const scratchSize = 128

// Keys is a strictly ascending sequence of keys. The zero Keys is empty.
//
// It copies every key that it is given. Methods that do not change it may run
// concurrently. Assigning a Keys moves it: use Clone to have two.
type Keys struct {
	heads     []Head
	spill     *spill // nil while the prefix is inline and no key has a tail
	prefixLen uint32
	inline    [inlinePrefix]byte
}

// spill holds the bytes that fit neither a head nor the inline prefix.
type spill struct {
	prefix []byte // set if longer than inlinePrefix
	tails  []byte // in key order, without gaps
	ends   []int  // where each key's tail ends; one for every head
}

// Make returns an empty Keys with room for capacity keys. It grows beyond that if it must.
func Make(capacity int) Keys { return Keys{heads: make([]Head, 0, capacity)} }

// Len returns the number of keys.
func (k *Keys) Len() int { return len(k.heads) }

// Search returns the number of keys less than key, and whether the next one is key itself.
func (k *Keys) Search(key []byte) (i int, found bool) {
	skip := int(k.prefixLen)
	if skip > 0 {
		if prefix := k.prefix(); len(key) < skip || string(key[:skip]) != string(prefix) {
			if string(key) < string(prefix) {
				return 0, false
			}
			return len(k.heads), false
		}
	}
	h := HeadOf(key, skip)
	i = Rank(k.heads, h)
	if i == len(k.heads) || k.heads[i] != h {
		return i, false
	}
	if !h.HasTail() {
		return i, true
	}
	return k.searchTies(i, TailOf(key, skip))
}

// searchTies finishes a search among the keys whose head is that of key number first.
func (k *Keys) searchTies(first int, tail []byte) (int, bool) {
	ties := Rank(k.heads[first:], k.heads[first]+1)
	i, found := sort.Find(ties, func(i int) int { return bytes.Compare(tail, k.tail(first+i)) })
	return first + i, found
}

// Child returns the number of keys less than or equal to key. Where separator i
// is the lower bound of child i+1, that is the child to descend into.
func (k *Keys) Child(key []byte) int {
	i, found := k.Search(key)
	if found {
		i++
	}
	return i
}

// Range returns the positions from i up to j of the keys with lo <= key < hi.
// A nil hi means no upper bound.
func (k *Keys) Range(lo, hi []byte) (i, j int) {
	i, _ = k.Search(lo)
	j = len(k.heads)
	if hi != nil {
		j, _ = k.Search(hi)
	}
	return i, max(i, j)
}

// Compare is bytes.Compare of key number i with key.
func (k *Keys) Compare(i int, key []byte) int {
	skip := int(k.prefixLen)
	if c := bytes.Compare(k.prefix(), key[:min(skip, len(key))]); c != 0 {
		return c
	}
	switch h := HeadOf(key, skip); {
	case k.heads[i] < h:
		return -1
	case k.heads[i] > h:
		return 1
	}
	return bytes.Compare(k.tail(i), TailOf(key, skip))
}

// AppendKey appends key number i to dst.
func (k *Keys) AppendKey(dst []byte, i int) []byte {
	h := k.heads[i]
	dst = h.Append(append(dst, k.prefix()...))
	if h.HasTail() {
		dst = append(dst, k.tail(i)...)
	}
	return dst
}

// Key returns a copy of key number i, which is never nil.
func (k *Keys) Key(i int) []byte {
	var scratch [scratchSize]byte
	return append([]byte{}, k.AppendKey(scratch[:0], i)...)
}

// Bytes returns the memory that k refers to, without the Keys itself.
func (k *Keys) Bytes() int64 {
	n := 8 * cap(k.heads)
	if s := k.spill; s != nil {
		n += int(unsafe.Sizeof(*s)) + cap(s.prefix) + cap(s.tails) + 8*cap(s.ends)
	}
	return int64(n)
}

// Check verifies that the keys are strictly ascending and that lo <= key < hi
// for each. A nil hi means no upper bound.
func (k *Keys) Check(lo, hi []byte) error {
	if k.spill != nil && len(k.spill.ends) != len(k.heads) {
		return fmt.Errorf("node has %d heads but %d tails", len(k.heads), len(k.spill.ends))
	}
	var previous, key []byte
	for i, h := range k.heads {
		if h.HasTail() != (len(k.tail(i)) > 0) {
			return fmt.Errorf("head and tail of key %d do not fit together", i)
		}
		previous, key = key, k.AppendKey(previous[:0], i)
		if i > 0 && bytes.Compare(previous, key) >= 0 {
			return fmt.Errorf("keys out of order: %q before %q", previous, key)
		}
		if bytes.Compare(key, lo) < 0 || hi != nil && bytes.Compare(key, hi) >= 0 {
			return fmt.Errorf("key %q is outside its node's range from %q to %q", key, lo, hi)
		}
	}
	return nil
}

func (k *Keys) prefix() []byte {
	if k.prefixLen <= inlinePrefix {
		return k.inline[:k.prefixLen]
	}
	return k.spill.prefix
}

func (k *Keys) tail(i int) []byte {
	if k.spill == nil {
		return nil
	}
	return k.spill.tails[k.spill.start(i):k.spill.ends[i]]
}

func (s *spill) start(i int) int {
	if i == 0 {
		return 0
	}
	return s.ends[i-1]
}
