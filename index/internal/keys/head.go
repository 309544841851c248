package keys

import (
	"encoding/binary"
	"math/bits"
)

// HeadBytes is how many bytes of a key a [Head] holds.
const HeadBytes = 7

// A Head stands for a byte string in one word: its first seven bytes, padded
// with zeros, and then its length, or 8 if it is longer than seven. Unequal heads
// order as their strings do. Equal heads mean equal strings unless they have tails.
type Head uint64

// HeadOf returns the head of key[skip:].
func HeadOf(key []byte, skip int) Head {
	n := len(key) - skip
	switch {
	case n > HeadBytes:
		return Head(binary.BigEndian.Uint64(key[skip:])&^0xff | (HeadBytes + 1))
	case len(key) >= 8:
		return Head(binary.BigEndian.Uint64(key[len(key)-8:])<<uint(64-8*n) | uint64(n))
	}
	h := Head(n)
	for i, b := range key[skip:] {
		h |= Head(b) << (uint(56-8*i) & 63)
	}
	return h
}

// TailOf returns what the head of key[skip:] leaves out.
func TailOf(key []byte, skip int) []byte { return key[min(len(key), skip+HeadBytes):] }

// HasTail reports whether the string goes on beyond its head.
func (h Head) HasTail() bool { return h&(HeadBytes+1) != 0 }

// Len returns the number of bytes that h holds.
func (h Head) Len() int { return min(int(h&0xff), HeadBytes) }

// Drop returns the head of a string without a tail, less its first n bytes.
func (h Head) Drop(n int) Head { return h&^0xff<<(8*uint(n)) | (h&0xff - Head(n)) }

// Append appends the bytes that h holds. It may overwrite eight bytes of dst's spare capacity.
func (h Head) Append(dst []byte) []byte {
	return binary.BigEndian.AppendUint64(dst, uint64(h))[:len(dst)+h.Len()]
}

// Below returns 1 if h < other and 0 if not, without a branch to mispredict.
func (h Head) Below(other Head) int {
	_, borrow := bits.Sub64(uint64(h), uint64(other), 0)
	return int(borrow)
}

// Rank returns how many of the sorted heads are less than h.
//
// Within 64 heads it compares one in every eight, and then the eight that are
// left. Those loads do not depend on each other, so their cache misses overlap,
// whereas a binary search would wait for each in turn.
func Rank(heads []Head, h Head) int {
	const stride = 8
	base := 0
	for len(heads) > stride*stride {
		half := len(heads) / 2
		skip := half & -heads[half-1].Below(h)
		base += skip
		heads = heads[skip : skip+len(heads)-half]
	}
	start := 0
	for i := stride - 1; i < len(heads); i += stride {
		start += heads[i].Below(h)
	}
	start *= stride
	rank := base + start
	if rest := heads[start:]; len(rest) >= stride-1 {
		return rank + rest[0].Below(h) + rest[1].Below(h) + rest[2].Below(h) + rest[3].Below(h) +
			rest[4].Below(h) + rest[5].Below(h) + rest[6].Below(h)
	}
	for _, other := range heads[start:] {
		rank += other.Below(h)
	}
	return rank
}

// CommonPrefix returns the number of leading bytes in which a and b agree.
func CommonPrefix(a, b []byte) int {
	n := min(len(a), len(b))
	for i := range n {
		if a[i] != b[i] {
			return i
		}
	}
	return n
}

// Separator returns the shortest s with left < s <= right, as a prefix of right
// that shares its memory. Left must be less than right.
func Separator(left, right []byte) []byte {
	n := CommonPrefix(left, right) + 1
	return right[:n:n]
}
