package blink

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"sort"
	"sync/atomic"
	"unsafe"

	"github.com/memdb/memdb/index/internal/keys"
)

// maxUnsorted bounds the slots that a search has to read one by one.
const maxUnsorted = 32

// A leaf holds the entries of a bottom node of a slottedTree, in slots that follow
// it in the same allocation:
//
//	slots  | b  d  f  k | c  a | free …
//	         sorted       unsorted, in order of arrival
//	ranks                 1  0     where each belonged on arrival
//
// A writer fills the next free slot with plain stores and publishes it with one
// atomic store of the extent. After that a slot changes at most once, when a delete
// sets its deleted bit. So a reader that loads the extent has a consistent view for
// as long as it likes, and a scan yields straight from it. A leaf that runs out of
// room is replaced and never written again; that also drops its deleted values.
//
// Sorted slots under a version counter would be the usual design. In Go they must
// be shifted by atomic stores, each a full fence, and could not hold any V.
//
// At most one slot that is not deleted has a given key. The pointers come first,
// so the collector stops after them unless V has some too.
type leaf[V comparable] struct {
	right    *node[V] // nil at the right edge
	tails    tails
	skip     int           // the length of the prefix that the low and high keys share
	extent   atomic.Uint32 // the number of sorted slots << 16 | the number in use
	capacity uint16
	live     uint16 // entries not deleted; guarded by the node's latch
	ranks    [maxUnsorted]uint16
}

// A slot is an entry, with its key reduced to the head of what follows the prefix.
type slot[V comparable] struct {
	word  uint64 // a keys.Head, perhaps with deleted set; atomic once published
	value V
}

// deleted is a bit that no keys.Head has.
const deleted = 0x80

func (s *slot[V]) head() keys.Head { return keys.Head(atomic.LoadUint64(&s.word) &^ deleted) }

func (s *slot[V]) isDeleted() bool { return atomic.LoadUint64(&s.word)&deleted != 0 }

// newLeaf returns an empty leaf with room for capacity slots, at most maxFanout.
func newLeaf[V comparable](capacity int) *leaf[V] {
	var l *leaf[V]
	switch {
	case capacity <= 4:
		l = withSlots[V, [4]slot[V]]()
	case capacity <= 8:
		l = withSlots[V, [8]slot[V]]()
	case capacity <= 16:
		l = withSlots[V, [16]slot[V]]()
	case capacity <= 32:
		l = withSlots[V, [32]slot[V]]()
	case capacity <= 64:
		l = withSlots[V, [64]slot[V]]()
	case capacity <= 128:
		l = withSlots[V, [128]slot[V]]()
	case capacity <= 256:
		l = withSlots[V, [256]slot[V]]()
	case capacity <= 512:
		l = withSlots[V, [512]slot[V]]()
	default:
		l = withSlots[V, [maxFanout]slot[V]]()
	}
	l.capacity = uint16(capacity)
	return l
}

// block is a leaf and its array of slots.
type block[V comparable, Array any] struct {
	leaf  leaf[V]
	slots Array
}

func withSlots[V comparable, Array any]() *leaf[V] { return &new(block[V, Array]).leaf }

// slots returns the first n slots. Their address is computed, not loaded, so the
// processor fetches them and the leaf's header from memory at the same time.
func (l *leaf[V]) slots(n int) []slot[V] {
	return unsafe.Slice(&(*block[V, [1]slot[V]])(unsafe.Pointer(l)).slots[0], n)
}

// An extent says which slots a leaf had published at one moment.
type extent struct{ sorted, used int }

func (l *leaf[V]) published() extent {
	e := l.extent.Load()
	return extent{int(e >> 16), int(e & 0xffff)}
}

func (l *leaf[V]) publish(e extent) { l.extent.Store(uint32(e.sorted<<16 | e.used)) }

// get returns the slot that holds key, which must be in the leaf's range, or nil.
func (l *leaf[V]) get(key []byte) *slot[V] {
	e, h := l.published(), keys.HeadOf(key, l.skip)
	if h.HasTail() || e.used > 64 {
		_, s := l.search(key, e)
		return s
	}
	slots := l.slots(e.used)
	for i := range slots {
		if atomic.LoadUint64(&slots[i].word) == uint64(h) {
			return &slots[i]
		}
	}
	return nil
}

// search returns how many slots have a smaller key, deleted or not, and the slot
// that holds key, or nil. The key must be in the leaf's range.
func (l *leaf[V]) search(key []byte, e extent) (rank int, found *slot[V]) {
	h, tail := keys.HeadOf(key, l.skip), keys.TailOf(key, l.skip)
	slots := l.slots(e.used)
	rank = rankAmong(slots[:e.sorted], h)
	if rank < e.sorted && slots[rank].head() == h {
		equal := true
		if h.HasTail() {
			rank, equal = l.searchTies(slots[:e.sorted], rank, tail)
		}
		if equal && !slots[rank].isDeleted() {
			found = &slots[rank]
		}
	}
	for i := e.sorted; i < len(slots); i++ {
		other := slots[i].head()
		rank += other.Below(h)
		if other != h {
			continue
		}
		if order := bytes.Compare(l.tails.at(i), tail); order < 0 {
			rank++
		} else if order == 0 && !slots[i].isDeleted() {
			found = &slots[i]
		}
	}
	return rank, found
}

// rankAmong is keys.Rank for slots: it reads one in each cache line, and then the rest of one line.
func rankAmong[V comparable](sorted []slot[V], h keys.Head) int {
	const stride = 4
	base := 0
	for len(sorted) > 16*stride {
		half := len(sorted) / 2
		skip := half & -sorted[half-1].head().Below(h)
		base += skip
		sorted = sorted[skip : skip+len(sorted)-half]
	}
	start := 0
	for i := stride - 1; i < len(sorted); i += stride {
		start += sorted[i].head().Below(h)
	}
	start *= stride
	rank := base + start
	for i := start; i < min(start+stride-1, len(sorted)); i++ {
		rank += sorted[i].head().Below(h)
	}
	return rank
}

// searchTies finishes a search among the sorted slots whose head is that of slot number first.
func (l *leaf[V]) searchTies(sorted []slot[V], first int, tail []byte) (rank int, equal bool) {
	ties, h := 1, sorted[first].head()
	if first+1 < len(sorted) && sorted[first+1].head() == h {
		ties = rankAmong(sorted[first:], h+1)
	}
	i, equal := sort.Find(ties, func(i int) int { return bytes.Compare(tail, l.tails.at(first+i)) })
	return first + i, equal
}

// add publishes an entry of the given rank, and reports whether there was room
// for it. It needs the node's latch.
func (l *leaf[V]) add(key []byte, value V, rank int, e extent) bool {
	i, tail := e.used, keys.TailOf(key, l.skip)
	if i == int(l.capacity) || i-e.sorted == maxUnsorted || !l.tails.put(i, tail) {
		return false
	}
	if e.sorted == i && rank == i {
		e.sorted++
	} else {
		l.ranks[i-e.sorted] = uint16(rank)
	}
	e.used++
	l.slots(e.used)[i] = slot[V]{uint64(keys.HeadOf(key, l.skip)), value}
	l.live++
	l.publish(e)
	return true
}

// remove marks a slot as deleted. It needs the node's latch.
func (l *leaf[V]) remove(s *slot[V]) {
	atomic.StoreUint64(&s.word, uint64(s.head())|deleted)
	l.live--
}

// inOrder lists slot numbers as the sorted slots have them.
var inOrder = func() (order [maxFanout]uint16) {
	for i := range order {
		order[i] = uint16(i)
	}
	return order
}()

// order returns the slot numbers in key order, for reading only. It replays the
// arrivals of the unsorted slots, in buffer, which takes no comparison.
func (l *leaf[V]) order(e extent, buffer *[maxFanout]uint16) []uint16 {
	if e.sorted == e.used {
		return inOrder[:e.used]
	}
	copy(buffer[:], inOrder[:e.sorted])
	for i := e.sorted; i < e.used; i++ {
		rank := int(l.ranks[i-e.sorted])
		copy(buffer[rank+1:i+1], buffer[rank:i])
		buffer[rank] = uint16(i)
	}
	return buffer[:e.used]
}

// appendKey appends the key of slot i, given the node's low key.
func (l *leaf[V]) appendKey(dst, low []byte, i int) []byte {
	dst = l.slots(i + 1)[i].head().Append(append(dst, low[:l.skip]...))
	return append(dst, l.tails.at(i)...)
}

func (l *leaf[V]) bytes() int64 {
	allocated := 4
	for allocated < int(l.capacity) {
		allocated *= 2
	}
	return int64(unsafe.Sizeof(*l)) + int64(allocated)*int64(unsafe.Sizeof(slot[V]{})) + int64(cap(l.tails))
}

func (l *leaf[V]) check(low []byte) error {
	e, high := l.published(), l.right.bound()
	if e.sorted > e.used || e.used > int(l.capacity) || e.used-e.sorted > maxUnsorted {
		return fmt.Errorf("it uses %d of %d slots, of which %d are sorted", e.used, l.capacity, e.sorted)
	}
	if l.skip != keys.CommonPrefix(low, high) {
		return errors.New("its prefix is not that of its low and high keys")
	}
	var live keys.Keys
	var buffer [maxFanout]uint16
	key, previous := []byte(nil), slices.Clone(low)
	for _, i := range l.order(e, &buffer) {
		key = l.appendKey(key[:0], low, int(i))
		if bytes.Compare(key, previous) < 0 {
			return fmt.Errorf("keys out of order: %q before %q", previous, key)
		}
		if !l.slots(e.used)[i].isDeleted() {
			live.Append(key)
		}
		key, previous = previous, key
	}
	if live.Len() != int(l.live) {
		return fmt.Errorf("it has %d entries but counts %d", live.Len(), l.live)
	}
	return live.Check(low, high)
}
