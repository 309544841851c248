package storage

import (
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
)

// An Index is one Tx's handle on an index. Its keys are types.AppendOrderedKey
// of each key column, concatenated.
type Index struct {
	table *Table
	def   *schema.Index
	tree  *tree
}

// open returns the handle to read through, with its tree built. A serializable
// reader calls it after registering its keys: it then gets a tree with every
// write that came too early to see them.
func (ix *Index) open() (*Index, error) {
	for ix.tree.detached.Load() && ix.table.tracked() {
		var err error
		if ix, err = ix.table.tx.Index(ix.def.ID); err != nil {
			return nil, err
		}
	}
	return ix, ix.tree.open()
}

// Get yields the rows whose whole key is key. In a unique index that is one Get of the tree.
func (ix *Index) Get(snap Snapshot, key []byte, yield func(RowID, Row) bool) error {
	tx := ix.table.tx
	if ix.table.tracked() {
		if err := tx.session.ReadKey(ix.table.id(), txn.Key{Index: uint32(ix.def.ID), Bytes: key}); err != nil {
			return tx.explain(err)
		}
	}
	ix, err := ix.open()
	if err != nil {
		return err
	}
	t := ix.tree
	t.use[tx.stripe].gets.Add(1)
	p := ix.startProbe(snap, yield)
	// The key is copied because yield may use the caller's buffer again.
	p.lo = append(p.lo[:0], key...)
	more := true
	if t.unique {
		if id, found := t.entries.Get(p.lo); found {
			more = p.visit(p.lo, RowID(id))
		}
		more = more && t.suffixed.Load() != 0 && (!p.found || ix.mayRepeat(snap))
	}
	if more {
		p.hi = append(append(p.hi[:0], p.lo...), suffixEnd)
		p.lo = append(p.lo, 0)
		t.entries.Ascend(p.lo, p.hi, p.take)
		p.flush()
	}
	return p.finish()
}

// mayRepeat reports whether snap can see two rows with one key in a unique
// index. An old snapshot can, if its transaction has reused the key of a row that
// another deleted since.
func (ix *Index) mayRepeat(snap Snapshot) bool {
	return ix.tree.repeats || ix.def.Deferrable || snap.Own != nil && ix.table.tx.Isolation() != txn.ReadCommitted
}

// Scan yields the rows with lo <= key < hi in key order, or in reverse. A nil hi
// is no bound. Entries may be longer than their keys, so "<= k", "> k" and a
// prefix k all need [PrefixEnd] of k. lo and hi must not change until Scan returns.
func (ix *Index) Scan(snap Snapshot, lo, hi []byte, desc bool, yield func(RowID, Row) bool) error {
	tx := ix.table.tx
	var read *txn.Range
	if ix.table.tracked() {
		var err error
		if read, err = tx.session.ReadRange(ix.table.id(), uint32(ix.def.ID), lo, hi); err != nil {
			return tx.explain(err)
		}
	}
	ix, err := ix.open()
	if err != nil {
		return err
	}
	t, p := ix.tree, ix.startProbe(snap, yield)
	if desc {
		t.entries.Descend(lo, hi, p.take)
	} else {
		t.entries.Ascend(lo, hi, p.take)
	}
	p.flush()
	use := &t.use[tx.stripe]
	use.scans.Add(1)
	use.scanned.Add(p.visited)
	if read != nil && p.last != nil {
		if key, kind, _ := t.keyer.append(p.key[:0], p.last); kind != keyAbsent {
			tx.session.Narrow(read, key, desc)
		}
	}
	return p.finish()
}
