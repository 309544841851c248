package storage

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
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

// Check verifies the tree's invariants, and that it has exactly the entries that
// the table calls for. It holds a SHARE lock on the table while it runs.
func (ix *Index) Check() error {
	tx := ix.table.tx
	defer tx.session.RollbackTo(tx.session.Mark())
	if err := tx.LockTable(ix.def.Table, txn.Share, false); err != nil {
		return err
	}
	ix, err := tx.holdStill(ix.def.ID)
	if err != nil {
		return err
	}
	defer ix.table.heap.upkeep.Unlock()
	runs, err := ix.tree.gather(tx)
	if err != nil {
		return err
	}
	if err := ix.tree.verify(runs, ix.def.Deferrable); err != nil {
		return pgerr.New(pgerr.IndexCorrupted, "index \"%s\" is corrupt: %v", ix.def.Name, err)
	}
	return nil
}

// holdStill returns an index with its heap's upkeep held. A SHARE lock does not
// keep the index from being rebuilt, after which its old tree falls behind.
func (tx *Tx) holdStill(id schema.OID) (*Index, error) {
	for {
		ix, err := tx.Index(id)
		if err == nil {
			err = ix.tree.open()
		}
		if err != nil {
			return nil, err
		}
		if ix.table.heap.upkeep.Lock(); !ix.tree.detached.Load() {
			return ix, nil
		}
		ix.table.heap.upkeep.Unlock()
	}
}

func (t *tree) verify(runs []run, deferrable bool) error {
	if err := t.entries.Check(); err != nil {
		return err
	}
	var (
		wanted, suffixed int64
		fault            error
		entry            []byte
	)
	has := func(entry []byte, id RowID) bool {
		value, found := t.entries.Get(entry)
		return found && RowID(value) == id
	}
	walk(runs, func(e sortedEntry) bool {
		switch entry = appendSuffix(append(entry[:0], e.key...), e.id); {
		case e.clashes && !deferrable:
			fault = fmt.Errorf("row %d repeats the unique key %x", e.id, e.key)
		case e.again:
		case t.unique && has(e.key, e.id):
			wanted++
		case has(entry, e.id):
			wanted, suffixed = wanted+1, suffixed+1
		default:
			fault = fmt.Errorf("row %d has no entry for its key %x", e.id, e.key)
		}
		return fault == nil
	})
	switch entries := t.entries.Stats().Entries; {
	case fault != nil:
		return fault
	case entries != wanted:
		return fmt.Errorf("it has %d entries, and the table calls for %d", entries, wanted)
	case t.unique && suffixed != t.suffixed.Load():
		return fmt.Errorf("it has %d entries with a row number, and has counted %d", suffixed, t.suffixed.Load())
	}
	return nil
}
