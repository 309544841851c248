package storage

import (
	"slices"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/wal"
)

// logCommit appends the transaction's record, and waits until that and the
// sequence values that it drew are durable, unless it is asynchronous.
func (tx *Tx) logCommit(d *disk, edited []newSettings) error {
	changes, err := tx.lastingChanges()
	if err != nil {
		return err
	}
	if err := tx.logAlteredCounters(changes); err != nil {
		return err
	}
	position := tx.needsSync
	if len(changes) > 0 || len(edited) > 0 || slices.ContainsFunc(tx.writes, write.lasting) {
		e := tx.newEncoder()
		tx.encodeChanges(&e, changes)
		tx.encodeWrites(&e)
		for _, n := range edited {
			e.op(opUse, uint64(n.db.id))
			e.settings(n.settings)
		}
		if position, err = tx.appendRecord(&e); err != nil {
			return err
		}
	}
	switch {
	case position == 0:
		return nil
	case tx.asynchronous:
		d.log.SyncSoon()
		return nil
	}
	tx.ExpectDelay()
	return d.sync(position)
}

func (w write) lasting() bool { return w.kind != lockedRow && !w.page.heap.temporary }

// A loggedChange has its object marshalled, unless it is a removal.
type loggedChange struct {
	change
	marshalled []byte
}

func (tx *Tx) lastingChanges() ([]loggedChange, error) {
	d := &tx.draft
	if len(d.changes) == 0 {
		return nil, nil
	}
	var changes []loggedChange
	for c := range d.net {
		if lasting(d.view, c.after) {
			if err := checkLinksLast(d.view, c.after); err != nil {
				return nil, err
			}
			marshalled, err := schema.Marshal(c.after)
			if err != nil {
				return nil, refusal(err)
			}
			changes = append(changes, loggedChange{c, marshalled})
		} else if lasting(d.base, c.before) {
			changes = append(changes, loggedChange{change: c})
		}
	}
	return changes, nil
}

// logAlteredCounters logs the exact state of each sequence that keeps its counter
// under a new definition: what was logged ahead may lie outside the new bounds.
func (tx *Tx) logAlteredCounters(changes []loggedChange) error {
	for _, c := range changes {
		before, existed := c.before.(*schema.Sequence)
		if def, ok := c.after.(*schema.Sequence); ok && existed && before.Epoch == def.Epoch {
			counter := tx.db.counter(def)
			counter.mu.Lock()
			err := tx.setCounter(counter, def, counter.counterState)
			if counter.mu.Unlock(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (tx *Tx) encodeChanges(e *encoder, changes []loggedChange) {
	db := tx.db
	// The record may have rows of a heap that came and went, whose ID must stay taken.
	if len(tx.draft.changes) > 0 {
		e.op(opLast, uint64(db.lastOID.Load()), db.lastStorage.Load())
	}
	for _, c := range changes {
		if c.marshalled == nil {
			e.op(opRemove, uint64(c.id))
			continue
		}
		e.put(c.marshalled)
		def, ok := c.after.(*schema.Sequence)
		if before, _ := c.before.(*schema.Sequence); ok && (before == nil || before.Epoch != def.Epoch) {
			// The counter is new, so nobody else can be using it.
			counter := db.counter(def)
			e.counter(counterOf(def), counter.counterState)
			counter.logged = true
		}
	}
}

func (tx *Tx) encodeWrites(e *encoder) {
	for _, w := range tx.writes {
		switch p := w.page; {
		case !w.lasting():
		case w.kind == filledPage:
			e.page(p, p.base.Load())
		// Only a row's last version matters.
		case p.head(int(w.slot)) == w.version:
			e.row(p.heap, p.first+RowID(w.slot), w.version.row)
		}
	}
}

// logCounter appends a sequence's state. The caller holds c.mu.
func (tx *Tx) logCounter(c *counter, def *schema.Sequence, state counterState) error {
	e := tx.newEncoder()
	e.counter(counterOf(def), state)
	position, err := tx.appendRecord(&e)
	c.position = max(c.position, position)
	return err
}

func (tx *Tx) newEncoder() encoder {
	e := tx.db.store.disk.newEncoder(tx.record[:0])
	e.op(opUse, uint64(tx.db.id))
	return e
}

func (tx *Tx) appendRecord(e *encoder) (wal.Position, error) {
	if cap(e.buf) <= 16<<10 {
		tx.record = e.buf
	}
	return tx.db.store.disk.append(e)
}
