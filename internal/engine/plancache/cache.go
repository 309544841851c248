// Package plancache is a bounded map from the shapes of statements to what was
// made of them, which readers use without locking or writing shared memory.
// It is memdb's own, not a supported API.
package plancache

import (
	"hash/maphash"
	"math/bits"
	"sync"
	"sync/atomic"
)

// ways is how many slots a key may occupy.
const ways = 8

// bytesPerSlot bounds the average length of keys, and so the size of plans, which grows with it.
const bytesPerSlot = 1 << 10

// A Cache is set-associative, and evicts what has not been read since it was
// last passed over. A map under a read lock would make every statement write
// one cache line, and exact LRU order likewise.
//
// Slots are read atomically and written under mu. An entry is immutable but for used.
type Cache[V any] struct {
	seed  maphash.Seed
	slots []atomic.Pointer[entry[V]]

	mu    sync.Mutex
	bytes int // of all keys
	hand  int // where eviction looks next
}

type entry[V any] struct {
	hash  uint64
	key   string
	value *V
	used  atomic.Bool
}

// New returns a cache of at most capacity entries, or of a few if that is very small.
func New[V any](capacity int) *Cache[V] {
	sets := 1 << (bits.Len(uint(max(1, capacity/ways))) - 1)
	return &Cache[V]{seed: maphash.MakeSeed(), slots: make([]atomic.Pointer[entry[V]], sets*ways)}
}

func (c *Cache[V]) set(hash uint64) []atomic.Pointer[entry[V]] {
	first := hash * ways & uint64(len(c.slots)-1)
	return c.slots[first : first+ways]
}

// Get returns the value of key, or nil.
func (c *Cache[V]) Get(key []byte) *V {
	hash := maphash.Bytes(c.seed, key)
	set := c.set(hash)
	for i := range set {
		if e := set[i].Load(); e != nil && e.hash == hash && e.key == string(key) {
			if !e.used.Load() {
				e.used.Store(true)
			}
			return e.value
		}
	}
	return nil
}

// Add stores value unless key has one already, and returns the one to use.
// A key that would push out much of the cache is not kept.
func (c *Cache[V]) Add(key []byte, value *V) *V {
	budget := len(c.slots) * bytesPerSlot
	if len(key) > budget/ways {
		return value
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if earlier := c.Get(key); earlier != nil {
		return earlier
	}
	for c.bytes+len(key) > budget {
		c.evict(&c.slots[c.advance()%len(c.slots)])
	}
	e := &entry[V]{hash: maphash.Bytes(c.seed, key), key: string(key), value: value}
	c.vacancy(c.set(e.hash)).Store(e)
	c.bytes += len(key)
	return value
}

// vacancy returns an empty slot of set. Readers may keep marking entries, so the last try spares none.
func (c *Cache[V]) vacancy(set []atomic.Pointer[entry[V]]) *atomic.Pointer[entry[V]] {
	for i := range set {
		if set[i].Load() == nil {
			return &set[i]
		}
	}
	for range ways {
		if slot := &set[c.advance()%ways]; c.evict(slot) {
			return slot
		}
	}
	slot := &set[c.advance()%ways]
	c.bytes -= len(slot.Swap(nil).key)
	return slot
}

func (c *Cache[V]) advance() int {
	c.hand = (c.hand + 1) % len(c.slots)
	return c.hand
}

// evict empties a slot, unless its entry was read lately, which spares it once.
func (c *Cache[V]) evict(slot *atomic.Pointer[entry[V]]) bool {
	e := slot.Load()
	if e == nil {
		return true
	}
	if e.used.Swap(false) {
		return false
	}
	slot.Store(nil)
	c.bytes -= len(e.key)
	return true
}

// Len returns the number of entries.
func (c *Cache[V]) Len() (n int) {
	for i := range c.slots {
		if c.slots[i].Load() != nil {
			n++
		}
	}
	return n
}
