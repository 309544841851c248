// Package keysort sorts encoded keys, for ORDER BY and for index builds. It is
// memdb's own, not a supported API.
//
// It is a radix sort from the most significant bits. Each item carries eight bytes
// of its key, so the keys themselves are read only where those are equal. The
// buckets of one pass do not depend on each other, and large ones go to other cores.
package keysort

import (
	"encoding/binary"
	"math/bits"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
)

const (
	// fewItems are quicker to sort by insertion.
	fewItems = 16
	// maxDigitBits keeps the buckets' ends within the processor's first cache.
	maxDigitBits = 8
	// manyItems are worth a goroutine, and a look at whether to give up.
	manyItems = 1 << 13
)

// An Item is something that has a key.
type Item[T any] struct {
	Head  uint64 // [Head] of the key
	Value T
}

// Head returns the first eight bytes of a key, padded with zeros, as a number that orders as they do.
func Head(key []byte) uint64 {
	if len(key) >= 8 {
		return binary.BigEndian.Uint64(key)
	}
	var head uint64
	for i, b := range key {
		head |= uint64(b) << (56 - 8*i)
	}
	return head
}

// A Sorter sorts items whose keys are not prefixes of one another, as those of
// types.AppendOrderedKey are not. Both functions may be called from several goroutines.
type Sorter[T any] struct {
	Key         func(T) []byte
	Interrupted func() error
}

// Sort orders items by key, and keeps the order of those with equal keys. spare is
// scratch space of the same length. After an error the items are in no particular order.
func (s Sorter[T]) Sort(items, spare []Item[T]) error { return s.sortAndWait(items, spare, 0) }

// sortAndWait is sort with a crew of its own, if the items are enough for one.
func (s Sorter[T]) sortAndWait(items, spare []Item[T], depth int) error {
	if len(items) < 2*manyItems {
		return s.sort(items, spare, depth, nil)
	}
	var crew errgroup.Group
	crew.SetLimit(runtime.GOMAXPROCS(0))
	crew.Go(func() error { return s.sort(items, spare, depth, &crew) })
	return crew.Wait()
}

// sort orders items that agree in the first depth bytes of their keys, and whose heads hold the next eight.
// Unless crew is nil, it may leave some of the work to that.
func (s Sorter[T]) sort(items, spare []Item[T], depth int, crew *errgroup.Group) error {
	if len(items) >= manyItems {
		if err := s.Interrupted(); err != nil {
			return err
		}
	}
	if len(items) <= fewItems {
		insertionSort(items)
		return s.sortTies(items, spare, depth)
	}
	var differing uint64
	sorted := true
	for i := 1; i < len(items); i++ {
		differing |= items[i].Head ^ items[0].Head
		sorted = sorted && items[i-1].Head <= items[i].Head
	}
	if sorted {
		return s.sortTies(items, spare, depth)
	}
	var room [1 << maxDigitBits]int
	ends := distribute(items, spare, differing, &room)
	// Neighbouring buckets are sorted by one task, until they are worth a goroutine.
	start, first := 0, 0
	for i, end := range ends {
		if i < len(ends)-1 && (crew == nil || end-start < manyItems) {
			continue
		}
		buckets := ends[first : i+1]
		if crew == nil || !s.handOver(items, spare, start, slices.Clone(buckets), depth, crew) {
			if err := s.sortBuckets(items, spare, start, buckets, depth, crew); err != nil {
				return err
			}
		}
		start, first = end, i+1
	}
	return nil
}

// handOver is sortBuckets on another goroutine, if a core is free.
func (s Sorter[T]) handOver(items, spare []Item[T], start int, ends []int, depth int, crew *errgroup.Group) bool {
	return crew.TryGo(func() error { return s.sortBuckets(items, spare, start, ends, depth, crew) })
}

func (s Sorter[T]) sortBuckets(items, spare []Item[T], start int, ends []int, depth int, crew *errgroup.Group) error {
	if crew != nil {
		if err := s.Interrupted(); err != nil {
			return err
		}
	}
	for _, end := range ends {
		if end-start > 1 {
			inner := crew
			if end-start < 2*manyItems {
				inner = nil
			}
			if err := s.sort(items[start:end], spare[start:end], depth, inner); err != nil {
				return err
			}
		}
		start = end
	}
	return nil
}

// distribute orders items by the highest bits in which their heads differ, and returns where each bucket ends.
func distribute[T any](items, spare []Item[T], differing uint64, room *[1 << maxDigitBits]int) []int {
	digitBits := min(bits.Len(uint(len(items))), maxDigitBits)
	shift := uint(max(0, bits.Len64(differing)-digitBits)) % 64
	mask := uint64(1)<<digitBits - 1
	for i := range items {
		room[uint8(items[i].Head>>shift&mask)]++
	}
	ends, total := room[:mask+1], 0
	for digit, count := range ends {
		ends[digit], total = total, total+count
	}
	for i := range items {
		next := &room[uint8(items[i].Head>>shift&mask)]
		spare[*next] = items[i]
		*next++
	}
	copy(items, spare)
	return ends
}

func insertionSort[T any](items []Item[T]) {
	for i := 1; i < len(items); i++ {
		item, j := items[i], i
		for ; j > 0 && items[j-1].Head > item.Head; j-- {
			items[j] = items[j-1]
		}
		items[j] = item
	}
}

// sortTies finishes items that are in the order of their heads.
func (s Sorter[T]) sortTies(items, spare []Item[T], depth int) error {
	for start, end := 0, 1; end <= len(items); end++ {
		if end < len(items) && items[end].Head == items[start].Head {
			continue
		}
		if end-start > 1 {
			if err := s.sortDeeper(items[start:end], spare[start:end], depth+8); err != nil {
				return err
			}
		}
		start = end
	}
	return nil
}

// sortDeeper orders items that agree in their first depth bytes, and leaves their heads as it found them.
func (s Sorter[T]) sortDeeper(items, spare []Item[T], depth int) error {
	first := s.Key(items[0].Value)
	if len(first) <= depth {
		return nil // all the keys end here
	}
	// All that the keys have in common is skipped at once: it may be megabytes.
	common := len(first)
	for i := 1; i < len(items) && common > depth; i++ {
		common = agreement(first[:common], s.Key(items[i].Value), depth)
	}
	if common == len(first) {
		return nil
	}
	head := items[0].Head
	for i := range items {
		items[i].Head = Head(s.Key(items[i].Value)[common:])
	}
	err := s.sortAndWait(items, spare, common)
	for i := range items {
		items[i].Head = head
	}
	return err
}

// agreement returns the length of the common prefix of a and b, which is at least known.
func agreement(a, b []byte, known int) int {
	n := min(len(a), len(b))
	if string(a[known:n]) == string(b[known:n]) {
		return n
	}
	for a[known] == b[known] {
		known++
	}
	return known
}
