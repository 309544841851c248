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

// A probe is the state of one read of an index. A Tx keeps those that are not in
// use, so that a read allocates nothing although the tree is behind an interface.
type probe struct {
	ix       *Index
	snap     Snapshot
	yield    func(RowID, Row) bool
	missed   *misses
	page     *page // of the previous entry
	previous RowID // of that entry: rows are often stored in the order of their keys
	entries  int64
	found    bool // some row was yielded
	last     Row  // the row at which yield ended the read

	visit       func(entry []byte, id uint64) bool // visitEntry, bound once
	key, lo, hi []byte
	next        *probe
}

func (ix *Index) startProbe(snap Snapshot, yield func(RowID, Row) bool) *probe {
	tx := ix.table.tx
	p := tx.probes
	if p == nil {
		p = new(probe)
		p.visit = p.visitEntry
	}
	tx.probes = p.next
	p.ix, p.snap, p.yield, p.missed = ix, snap, yield, ix.table.misses()
	return p
}

func (p *probe) finish() error {
	tx := p.ix.table.tx
	err := tx.missError(p.missed)
	*p = probe{visit: p.visit, key: p.key, lo: p.lo, hi: p.hi, next: tx.probes}
	tx.probes = p
	return err
}

func (p *probe) visitEntry(entry []byte, value uint64) bool {
	p.entries++
	id, t := RowID(value), p.ix.tree
	if p.page == nil || p.page.first.page() != id.page() {
		t.heap.expect(id)
		if p.page = t.heap.page(id.page()); p.page == nil {
			return true
		}
	}
	if id.slot()%readAheadStep == 0 && id == p.previous+1 {
		if base := p.page.base.Load(); base.visible(&p.snap) {
			base.readAhead(id.slot())
		}
	}
	p.previous = id
	row := p.page.visible(id.slot(), &p.snap, p.missed)
	if p.missed.failed() {
		return false
	}
	if row == nil || !t.leadsTo(entry, row, &p.key) {
		return true
	}
	if p.found = true; !p.yield(id, row) {
		p.last = row
		return false
	}
	return true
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
			more = p.visitEntry(p.lo, id)
		}
		more = more && t.suffixed.Load() != 0 && (!p.found || ix.mayRepeat(snap))
	}
	if more {
		p.hi = append(append(p.hi[:0], p.lo...), suffixEnd)
		p.lo = append(p.lo, 0)
		t.entries.Ascend(p.lo, p.hi, p.visit)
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
		t.entries.Descend(lo, hi, p.visit)
	} else {
		t.entries.Ascend(lo, hi, p.visit)
	}
	use := &t.use[tx.stripe]
	use.scans.Add(1)
	use.scanned.Add(p.entries)
	if read != nil && p.last != nil {
		if key, kind, _ := t.keyer.append(p.key[:0], p.last); kind != keyAbsent {
			tx.session.Narrow(read, key, desc)
		}
	}
	return p.finish()
}
