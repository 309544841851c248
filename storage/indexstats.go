package storage

import (
	"bytes"
	"iter"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/sql/schema"
)

// Connections count their use of a tree on different cache lines, taken in turn.
const useStripes = 16

type useCounters struct {
	gets, scans, scanned, inserts, deletes atomic.Int64
	_                                      [24]byte
}

// IndexStats are the shape and the counters of an index's tree, and how it has been used.
type IndexStats struct {
	index.Stats
	Gets, Scans, Scanned, Inserts, Deletes int64
}

func (s *IndexStats) counters() []*int64 {
	return []*int64{
		&s.Splits, &s.Merges, &s.Rotations, &s.Hops, &s.Restarts, &s.LatchWaits, &s.Conversions, &s.FailedCAS,
		&s.Gets, &s.Scans, &s.Scanned, &s.Inserts, &s.Deletes,
	}
}

func (t *tree) stats() IndexStats {
	stats := IndexStats{Stats: t.entries.Stats()}
	for i := range t.use {
		use := &t.use[i]
		stats.Gets += use.gets.Load()
		stats.Scans += use.scans.Load()
		stats.Scanned += use.scanned.Load()
		stats.Inserts += use.inserts.Load()
		stats.Deletes += use.deletes.Load()
	}
	return stats
}

// Stats walks the tree. The counters start from when it was built, or from ResetStats.
func (ix *Index) Stats() (IndexStats, error) {
	if err := ix.tree.open(); err != nil {
		return IndexStats{}, err
	}
	baseline := ix.tree.baseline.Load()
	stats := ix.tree.stats()
	if baseline != nil {
		earlier := baseline.counters()
		for i, counter := range stats.counters() {
			*counter -= *earlier[i]
		}
	}
	return stats, nil
}

// ResetStats sets the index's counters to zero.
func (ix *Index) ResetStats() {
	if t := ix.tree; t.built.Load() {
		t.baseline.Store(new(t.stats()))
	}
}

// SampleKeys returns, in order, up to n of the tree's keys, chosen evenly at random.
func (ix *Index) SampleKeys(n int) ([][]byte, error) {
	if err := ix.tree.open(); err != nil {
		return nil, err
	}
	var keys [][]byte
	random, seen := rand.New(rand.NewPCG(1, 2)), 0
	ix.tree.entries.Ascend(nil, nil, func(key []byte, _ uint64) bool {
		if seen++; len(keys) < n {
			keys = append(keys, bytes.Clone(key))
		} else if i := random.IntN(seen); i < n {
			keys[i] = append(keys[i][:0], key...)
		}
		return true
	})
	slices.SortFunc(keys, bytes.Compare)
	return keys, nil
}

// IndexStats lists the committed indexes that have been built, with their counters
// since then. It needs no connection and takes no table lock, but walks every tree.
func (db *Database) IndexStats() iter.Seq2[*schema.Index, IndexStats] {
	return func(yield func(*schema.Index, IndexStats) bool) {
		catalog := db.Catalog()
		for object := range catalog.User() {
			def, ok := object.(*schema.Index)
			if !ok {
				continue
			}
			h := db.heap(catalog.Table(def.Table).Storage)
			if h == nil {
				continue // dropped meanwhile
			}
			if t := h.tree(def.Storage); t != nil && t.built.Load() && !yield(def, t.stats()) {
				return
			}
		}
	}
}
