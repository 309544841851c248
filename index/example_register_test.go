package index_test

import (
	"errors"
	"fmt"
	"iter"
	"log"
	"slices"
	"strings"
	"sync"

	"github.com/memdb/memdb/index"
)

// sortedSlice is about the simplest thing that keeps the contract.
type sortedSlice struct {
	mu    sync.RWMutex
	pairs []pair
}

type pair struct {
	key   string
	value uint64
}

// Once it is registered, a test holds it to the contract with
//
//	indextest.Run(t, index.Config{Method: "sorted_slice"})
func init() {
	method := index.Method{
		Name:     "sorted_slice",
		Lockings: []index.Locking{{Name: "global", Description: "one array under one lock"}},
	}
	if err := index.Register(method, func(index.Config) index.Index[uint64] { return &sortedSlice{} }); err != nil {
		log.Fatal(err)
	}
}

func ExampleRegister() {
	ix, err := index.New[uint64](index.Config{Method: "sorted_slice"})
	if err != nil {
		log.Fatal(err)
	}
	ix.Insert([]byte("answer"), 42)
	fmt.Println(ix.Get([]byte("answer")))
	// Output: 42 true
}

func (s *sortedSlice) search(key string) (int, bool) {
	return slices.BinarySearchFunc(s.pairs, key, func(p pair, key string) int { return strings.Compare(p.key, key) })
}

func (s *sortedSlice) Get(key []byte) (uint64, bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if i, found := s.search(string(key)); found {
		return s.pairs[i].value, true
	}
	return 0, false
}

func (s *sortedSlice) Insert(key []byte, value uint64) (uint64, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, found := s.search(string(key))
	if found {
		return s.pairs[i].value, false
	}
	s.pairs = slices.Insert(s.pairs, i, pair{string(key), value})
	return 0, true
}

func (s *sortedSlice) Delete(key []byte) bool {
	return s.deleteIf(key, func(uint64) bool { return true })
}

func (s *sortedSlice) CompareAndDelete(key []byte, value uint64) bool {
	return s.deleteIf(key, func(present uint64) bool { return present == value })
}

func (s *sortedSlice) deleteIf(key []byte, wanted func(uint64) bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	i, found := s.search(string(key))
	if !found || !wanted(s.pairs[i].value) {
		return false
	}
	s.pairs = slices.Delete(s.pairs, i, i+1)
	return true
}

// scan copies the range, so that it holds no lock while yield runs.
func (s *sortedSlice) scan(lo, hi []byte, order func([]pair) iter.Seq2[int, pair], yield func([]byte, uint64) bool) {
	s.mu.RLock()
	from, _ := s.search(string(lo))
	to := len(s.pairs)
	if hi != nil {
		to, _ = s.search(string(hi))
	}
	pairs := slices.Clone(s.pairs[from:max(from, to)])
	s.mu.RUnlock()
	for _, p := range order(pairs) {
		if !yield([]byte(p.key), p.value) {
			return
		}
	}
}

func (s *sortedSlice) Ascend(lo, hi []byte, yield func([]byte, uint64) bool) {
	s.scan(lo, hi, slices.All, yield)
}

func (s *sortedSlice) Descend(lo, hi []byte, yield func([]byte, uint64) bool) {
	s.scan(lo, hi, slices.Backward, yield)
}

func (s *sortedSlice) Load(sorted iter.Seq2[[]byte, uint64]) error {
	if len(s.pairs) > 0 {
		return errors.New("not empty")
	}
	var loaded sortedSlice
	for key, value := range sorted {
		loaded.pairs = append(loaded.pairs, pair{string(key), value})
	}
	if err := loaded.Check(); err != nil {
		return err
	}
	s.pairs = loaded.pairs
	return nil
}

func (s *sortedSlice) Check() error {
	for i := 1; i < len(s.pairs); i++ {
		if s.pairs[i-1].key >= s.pairs[i].key {
			return fmt.Errorf("key %q is out of order", s.pairs[i].key)
		}
	}
	return nil
}

func (s *sortedSlice) Stats() index.Stats {
	s.mu.RLock()
	defer s.mu.RUnlock()
	stats := index.Stats{Entries: int64(len(s.pairs)), Height: 1, Nodes: 1, Bytes: 24 * int64(cap(s.pairs))}
	for _, p := range s.pairs {
		stats.Bytes += int64(len(p.key))
	}
	return stats
}

func (s *sortedSlice) Close() {}
