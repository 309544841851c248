package storage

import (
	"math"
	"testing"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
)

func TestConcurrentCatalogChangesMergeUnlessTheyShareAnObject(t *testing.T) {
	b := newBank(t)
	x, y := b.connect(), b.connect()
	first, second := must(x.createIndex(1)), must(y.createIndex(2))
	equal(t, y.Catalog().Index(first), nil)
	ok(t, x.Commit())
	equal(t, len(y.Catalog().Indexes(b.table)), 3)
	ok(t, y.Commit())
	equal(t, len(b.db.Catalog().Indexes(b.table)), 3)

	x.Remove(second)
	y.Remove(second)
	ok(t, x.Commit())
	fails(t, y.Commit(), pgerr.SerializationFailure)
}

func TestStorageIsFreedWithWhatRefersToIt(t *testing.T) {
	b := newBank(t, numbered(2000, 1)...)
	c, s := b.connect(), b.db.store
	s.Vacuum()
	before := b.db.Bytes()
	must(c.createIndex(1))
	ok(t, c.truncate())
	ok(t, c.insert(numbered(1, 2)...))
	equal(t, show(c.get(1)), "1:2")
	c.Rollback()
	equal(t, show(c.get(1)), "1:1")
	equal(t, b.db.Bytes(), before)

	ok(t, c.truncate())
	ok(t, c.truncate())
	ok(t, c.Commit())
	equal(t, [3]int64{b.db.Bytes(), s.Bytes(), int64(len(b.db.heaps))}, [3]int64{0, 0, 1})
}

func TestClonesShareRowsAndNotWrites(t *testing.T) {
	b := newBank(t, numbered(1000, 1)...)
	c, s := b.connect(), b.db.store
	sequence := c.createSequence(1, 1, 100, false)
	ok(t, c.add(1, 1))
	ok(t, c.Commit())
	s.Vacuum()
	must(c.NextValue(sequence))
	ok(t, c.add(2, 100))

	twin := *b
	twin.db = must(s.CreateDatabase("twin", b.db))
	ok(t, c.Commit())
	d := twin.connect()
	equal(t, must(d.Table(b.table)).heap.page(2).base.Load(), must(c.Table(b.table)).heap.page(2).base.Load())
	ok(t, d.delete(3))
	ok(t, d.insert(account{id: 1001, balance: 50}))
	fails(t, d.insert(account{id: 4}), pgerr.UniqueViolation)
	d.Rollback()
	ok(t, d.add(600, 7))
	ok(t, d.Commit())
	equal(t, [2]int64{total(must(c.scan())), total(must(d.scan()))}, [2]int64{1101, 1008})
	equal(t, [2]int64{must(c.NextValue(sequence)), must(d.NextValue(sequence))}, [2]int64{2, 2})

	_, err := s.CreateDatabase("twin", nil)
	fails(t, err, pgerr.DuplicateDatabase)
	fails(t, s.DropDatabase(twin.db), pgerr.ObjectInUse)
	d.Close()
	ok(t, s.DropDatabase(twin.db))
	_, err = twin.db.Connect(1)
	fails(t, err, pgerr.InvalidCatalogName)
}

func (c *client) createSequence(start, increment, most int64, cycle bool) *schema.Sequence {
	def := &schema.Sequence{
		Meta:  schema.Meta{ID: c.Database().NewOID(), Name: "sequence"},
		Start: start, Increment: increment, Min: 1, Max: most, Cycle: cycle,
	}
	ok(c.tb, c.Put(def))
	return def
}

func TestSequencesStopOrCycleAtTheirBounds(t *testing.T) {
	c := newBank(t).connect()
	down := c.createSequence(3, -2, 9, true)
	equal(t, [3]int64{must(c.NextValue(down)), must(c.NextValue(down)), must(c.NextValue(down))}, [3]int64{3, 1, 9})
	up := c.createSequence(math.MaxInt64-1, 5, math.MaxInt64, false)
	must(c.NextValue(up))
	_, err := c.NextValue(up)
	fails(t, err, pgerr.SequenceGeneratorLimitExceeded)
	fails(t, c.SetValue(up, 0, true), pgerr.NumericValueOutOfRange)
	ok(t, c.SetValue(up, 7, false))
	equal(t, must(c.NextValue(up)), 7)
}

func TestRollbackUndoesARestartButNotAValueDrawn(t *testing.T) {
	c := newBank(t).connect()
	def := c.createSequence(1, 1, 100, false)
	ok(t, c.Commit())
	must(c.NextValue(def))
	restarted := *def
	restarted.Epoch, restarted.Restart = 1, 50
	ok(t, c.Put(&restarted))
	equal(t, must(c.NextValue(&restarted)), 50)
	c.Rollback()
	equal(t, must(c.NextValue(def)), 2)
}
