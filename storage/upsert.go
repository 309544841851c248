package storage

import (
	"bytes"
	"errors"
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
)

// Upsert inserts a copy of row, with the outcome Inserted, unless it conflicts in
// one of the arbiter indexes (in any unique index, if none is given). Then it
// returns the row in the way, locked in mode unless that is 0, with the outcome
// OwnCommand if this command or one that it triggered wrote that row, and
// otherwise Unchanged. It does all waiting and retrying itself. Above READ
// COMMITTED it fails if snap cannot see the row in the way.
func (t *Table) Upsert(snap Snapshot, row Row, arbiters []schema.OID, mode txn.RowMode) (RowID, Row, Outcome, error) {
	if err := t.startWrite(true); err != nil {
		return 0, nil, 0, err
	}
	defer func() {
		for i := range t.targets {
			t.targets[i].arbiter = false
		}
	}()
	if err := t.chooseArbiters(arbiters); err != nil {
		return 0, nil, 0, err
	}
	if err := t.setKeys(nil, row); err != nil {
		return 0, nil, 0, err
	}
	for {
		r, err := t.arbitrate()
		outcome := Inserted
		switch {
		case err != nil:
		case r.found():
			outcome, err = t.keepRival(snap, r, mode)
		default:
			r.id, err = t.speculate(snap, row)
		}
		if !errors.Is(err, errOvertaken) {
			return r.id, r.row, outcome, err
		}
	}
}

func (t *Table) chooseArbiters(arbiters []schema.OID) error {
	for i := range t.targets {
		g := &t.targets[i]
		g.arbiter = g.unique && g.def != nil && (len(arbiters) == 0 || slices.Contains(arbiters, g.oid))
		if g.arbiter && g.def.Deferrable {
			return pgerr.New(pgerr.ObjectNotInPrerequisiteState,
				"ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters")
		}
	}
	return nil
}

// arbitrate returns the first row that has one of the arbiters' keys. Finding it
// is a read of that key, which a serializable transaction registers.
func (t *Table) arbitrate() (rival, error) {
	for i := range t.targets {
		g := &t.targets[i]
		if !g.arbiter || !g.exclusive(g.kind) {
			continue
		}
		r, err := t.sureRival(g, noRow)
		if r.found() && t.tracked() {
			if err := t.tx.session.ReadKey(t.id(), txn.Key{Index: uint32(g.oid), Bytes: g.key}); err != nil {
				return rival{}, t.tx.explain(err)
			}
			// A write that came before the read was registered has not seen it.
			r, err = t.sureRival(g, noRow)
		}
		if err != nil || r.found() {
			return r, err
		}
	}
	return rival{}, nil
}

// keepRival locks the row in the way, and fails with errOvertaken if it changed first.
func (t *Table) keepRival(snap Snapshot, r rival, mode txn.RowMode) (Outcome, error) {
	tx := t.tx
	own := r.by.writer != nil && tx.session.Owns(r.by.writer)
	switch {
	case own && r.by.command >= snap.Command:
		return OwnCommand, nil
	case !own && tx.Isolation() != txn.ReadCommitted && !r.by.visible(&snap):
		return Changed, tx.concurrentChange(Changed)
	case mode == 0:
		return Unchanged, nil
	}
	p, slot := t.heap.page(r.id.page()), r.id.slot()
	if p == nil {
		return Deleted, errOvertaken
	}
	held, err := t.latchFree(p, slot, mode)
	if err != nil {
		return Skipped, err
	}
	defer p.mu.Unlock()
	if row, by := p.newest(slot); by != r.by || !bytes.Equal(row, r.row) {
		return Changed, errOvertaken
	}
	if tx.lockedAt = 0; held < mode {
		tx.grant(p, slot, mode)
	}
	return Unchanged, nil
}

// speculate inserts row, and takes it out again if a rival turns up in an
// arbiter. Waiting with some of its keys entered could deadlock with that rival.
func (t *Table) speculate(snap Snapshot, row Row) (RowID, error) {
	tx := t.tx
	writes, suspects := len(tx.writes), len(tx.suspects)
	id := t.place(snap, row)
	err := t.enterKeys(snap, id, row, nil)
	if !errors.Is(err, errOvertaken) {
		return id, t.finishWrite(err)
	}
	tx.undoWrites(writes)
	tx.suspects = tx.suspects[:suspects]
	tx.session.RollbackTo(tx.session.Mark())
	return 0, err
}
