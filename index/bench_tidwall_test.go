package index_test

import (
	"cmp"
	"sync"
	"unsafe"

	"github.com/tidwall/btree"
)

// tidwall is tidwall/btree at its fastest: its Map, which compares native keys
// without a callback, under a RWMutex.
type tidwall[K cmp.Ordered] struct {
	mu      sync.RWMutex
	entries btree.Map[K, uint64]
	probe   func(buffer []byte, n uint64) K // may point into buffer
	key     func(buffer []byte, n uint64) K
	last    func(K) byte
}

func newTidwall(kind keyKind) contender {
	if kind.name == integers.name {
		same := func(_ []byte, n uint64) uint64 { return n }
		return &tidwall[uint64]{probe: same, key: same, last: func(n uint64) byte { return byte(n) }}
	}
	return &tidwall[string]{
		probe: func(buffer []byte, n uint64) string {
			key := kind.encode(buffer, n)
			return unsafe.String(&key[0], len(key))
		},
		key:  func(buffer []byte, n uint64) string { return string(kind.encode(buffer, n)) },
		last: func(key string) byte { return key[len(key)-1] },
	}
}

func (t *tidwall[K]) get(buffer []byte, n uint64) bool {
	key := t.probe(buffer, n)
	t.mu.RLock()
	defer t.mu.RUnlock()
	_, found := t.entries.Get(key)
	return found
}

func (t *tidwall[K]) insert(buffer []byte, n uint64) {
	key := t.key(buffer, n)
	t.mu.Lock()
	defer t.mu.Unlock()
	t.entries.Set(key, n)
}

func (t *tidwall[K]) scan(buffer []byte, from uint64, backward bool, visit *visitor) {
	key := t.probe(buffer, from)
	see := func(key K, value uint64) bool {
		if visit.readsKeys {
			value += uint64(t.last(key))
		}
		return visit.see(value)
	}
	t.mu.RLock()
	defer t.mu.RUnlock()
	if backward {
		t.entries.Descend(key, see)
	} else {
		t.entries.Ascend(key, see)
	}
}
