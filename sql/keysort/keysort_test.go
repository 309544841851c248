package keysort

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func itemsOf(keys [][]byte) []Item[int] {
	items := make([]Item[int], len(keys))
	for i, key := range keys {
		items[i] = Item[int]{Head(key), i}
	}
	return items
}

// text returns a key of few different letters, which ends as no other goes on.
func text(r *rand.Rand, prefix string, longest int) []byte {
	key := []byte(prefix)
	for range r.IntN(longest + 1) {
		key = append(key, "\x02ab\xfe"[r.IntN(4)])
	}
	return append(key, 1)
}

func TestItAgreesWithAStableSort(t *testing.T) {
	kinds := map[string]func(r *rand.Rand, i int) []byte{
		"empty":      func(*rand.Rand, int) []byte { return nil },
		"words":      func(r *rand.Rand, _ int) []byte { return binary.BigEndian.AppendUint64(nil, r.Uint64()) },
		"skewed":     func(r *rand.Rand, _ int) []byte { return binary.BigEndian.AppendUint64(nil, r.Uint64()>>r.IntN(64)) },
		"ascending":  func(_ *rand.Rand, i int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(i/3)) },
		"descending": func(_ *rand.Rand, i int) []byte { return binary.BigEndian.AppendUint32(nil, ^uint32(i/3)) },
		"mostly zeros": func(r *rand.Rand, _ int) []byte {
			return append(make([]byte, 8), byte(r.IntN(2)), 0, 0, byte(r.IntN(2)))
		},
		"short":         func(r *rand.Rand, _ int) []byte { return text(r, "", 3) },
		"long":          func(r *rand.Rand, _ int) []byte { return text(r, "", 30) },
		"common prefix": func(r *rand.Rand, _ int) []byte { return text(r, strings.Repeat("x", 21), 12) },
		"staircase":     func(r *rand.Rand, _ int) []byte { return text(r, strings.Repeat("x", r.IntN(90)), 1) },
	}
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) {
			r := rand.New(rand.NewPCG(1, 2))
			for _, n := range []int{0, 1, 2, fewItems, fewItems + 1, 300, 5 * manyItems} {
				keys := make([][]byte, n)
				for i := range keys {
					keys[i] = kind(r, i)
				}
				got, want := itemsOf(keys), itemsOf(keys)
				slices.SortStableFunc(want, func(a, b Item[int]) int { return bytes.Compare(keys[a.Value], keys[b.Value]) })
				s := Sorter[int]{Key: func(i int) []byte { return keys[i] }, Interrupted: func() error { return nil }}
				if err := s.Sort(got, make([]Item[int], n)); err != nil || !slices.Equal(got, want) {
					t.Errorf("%d items are out of order, or have other heads (error %v)", n, err)
				}
			}
		})
	}
}

func TestALargeSortCanBeInterrupted(t *testing.T) {
	r, keys := rand.New(rand.NewPCG(1, 2)), make([][]byte, 4*manyItems)
	for i := range keys {
		keys[i] = text(r, "", 20)
	}
	stop := errors.New("stop")
	s := Sorter[int]{Key: func(i int) []byte { return keys[i] }, Interrupted: func() error { return stop }}
	if err := s.Sort(itemsOf(keys), make([]Item[int], len(keys))); !errors.Is(err, stop) {
		t.Errorf("got %v", err)
	}
}
