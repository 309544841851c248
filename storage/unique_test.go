package storage

import (
	"testing"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/vfs"
	"github.com/memdb/memdb/txn"
)

func TestAUniqueCheckWaitsForTheOtherTransaction(t *testing.T) {
	cases := []struct {
		name             string
		first            func(*client) error
		id               int64
		commit, rollback pgerr.Code
	}{
		{"insert", func(c *client) error { return c.insert(account{id: 2}) }, 2, pgerr.UniqueViolation, "00000"},
		{"bulk insert", func(c *client) error { return c.insert(numbered(900, 1)[1:]...) }, 800, pgerr.UniqueViolation, "00000"},
		{"delete", func(c *client) error { return c.delete(1) }, 1, "00000", pgerr.UniqueViolation},
		{"update away", func(c *client) error { return c.update(1, func(a *account) { a.id = 2 }) }, 1, "00000", pgerr.UniqueViolation},
		{"update to", func(c *client) error { return c.update(1, func(a *account) { a.id = 2 }) }, 2, pgerr.UniqueViolation, "00000"},
	}
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) {
			for _, commits := range []bool{true, false} {
				b := newBank(t, numbered(1, 1)...)
				first, second := b.connect(), b.connect()
				sp := first.Savepoint()
				ok(t, test.first(first))
				result := second.blocks(func() error { return second.insert(account{id: test.id}) })
				if commits {
					ok(t, first.Commit())
					fails(t, result(), test.commit)
				} else {
					first.RollbackTo(sp)
					fails(t, result(), test.rollback)
				}
			}
		})
	}
}

func TestAViolationNamesTheConstraintAndTheKey(t *testing.T) {
	c := newBank(t, numbered(2, 5)...).connect()
	e := pgerr.From(c.insert(account{id: 2}))
	equal(t, e.Constraint+" "+e.Table+" "+e.Detail, "index16385 accounts Key (id)=(2) already exists.")
	c.Rollback()
	_, err := c.createIndex(1, unique)
	equal(t, pgerr.From(err).Detail, "Key (balance)=(5) is duplicated.")
	equal(t, len(c.Catalog().Indexes(c.table)), 1)
}

func TestNullsAreDistinctUnlessTheIndexSaysOtherwise(t *testing.T) {
	b := newBank(t, numbered(2, null)...)
	byBalance := b.addIndex(1, unique)
	c := b.connect()
	ok(t, c.insert(account{id: 3, balance: null}))
	equal(t, show(c.lookup(byBalance, []byte{0xFF})), "1:-1 2:-1 3:-1")
	notDistinct := func(def *schema.Index) { def.NullsNotDistinct = true }
	_, err := c.createIndex(1, unique, notDistinct)
	fails(t, err, pgerr.UniqueViolation)
	ok(t, c.delete(1))
	ok(t, c.delete(2))
	must(c.createIndex(1, unique, notDistinct))
	fails(t, c.insert(account{id: 4, balance: null}), pgerr.UniqueViolation)
}

func TestPartialExpressionIndexesHoldOnlyTheirRows(t *testing.T) {
	b := newBank(t, account{id: 1, balance: 500}, account{id: 2, balance: 400}, account{id: 4, balance: 0})
	c := b.connect()
	_, err := c.createIndex(0, unique, computed)
	fails(t, err, pgerr.DivisionByZero)
	ok(t, c.delete(4))
	index := must(c.createIndex(0, unique, computed))
	ok(t, c.insert(account{id: 3, balance: 500}, account{id: 6, balance: 100}))
	ok(t, c.Commit())
	equal(t, show(c.between(index, nil, nil)), "2:400 6:100")
	err = c.update(1, func(a *account) { a.id = 8 })
	equal(t, pgerr.From(err).Detail, "Key ((1000 / balance))=(2) already exists.")
	c.Rollback()
	ok(t, c.update(2, func(a *account) { a.id = 7 }))
	equal(t, show(c.between(index, nil, nil)), "6:100")
}

func TestAnOldSnapshotSeesBothRowsOfAReusedKey(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	old, c := b.begin(txn.RepeatableRead), b.connect()
	must(old.scan())
	ok(t, c.delete(1))
	ok(t, c.Commit())
	ok(t, old.insert(account{id: 1, balance: 2}))
	equal(t, show(old.get(1)), "1:1 1:2")
	ok(t, old.Commit())
	b.db.store.Vacuum()
	equal(t, show(c.get(1)), "1:2")
	fails(t, c.insert(account{id: 1}), pgerr.UniqueViolation)
}

func TestDeferrableConstraintsAreCheckedLater(t *testing.T) {
	b := newBank(t, account{id: 1, balance: 1}, account{id: 2, balance: 2})
	b.addIndex(1, unique, func(def *schema.Index) { def.Deferrable = true })
	c, always := b.connect(), func(*schema.Index) bool { return true }
	ok(t, c.add(1, 1))
	ok(t, c.CheckUnique(c.LatestSnapshot(), always))
	fails(t, c.CheckUnique(Snapshot{}, always), pgerr.UniqueViolation)
	sp := c.Savepoint()
	ok(t, c.add(2, -1))
	ok(t, c.CheckUnique(Snapshot{}, always))
	c.RollbackTo(sp)
	fails(t, c.Commit(), pgerr.UniqueViolation)

	other := b.connect()
	ok(t, c.insert(account{id: 3, balance: 9}))
	ok(t, other.insert(account{id: 4, balance: 9}))
	result := other.blocks(other.Commit)
	ok(t, c.Commit())
	fails(t, result(), pgerr.UniqueViolation)
	equal(t, show(c.scan()), "1:1 2:2 3:9")
}

func TestADroppedIndexNoLongerEnforcesButSurvivesRollback(t *testing.T) {
	b := newBank(t, numbered(2, 1)...)
	c := b.connect()
	c.Remove(b.primary)
	ok(t, c.insert(account{id: 1, balance: 2}))
	c.Rollback()
	equal(t, show(c.get(1)), "1:1")
	fails(t, c.insert(account{id: 1}), pgerr.UniqueViolation)
}

func TestAnIndexThatCannotBeBuiltAfterARestartCanBeDropped(t *testing.T) {
	dir := vfs.NewMemory()
	b := openBank(t, Options{Files: dir}, numbered(2, 1)...)
	index := b.addIndex(0, computed)
	s := must(Open(Options{Files: dir.Kill()})) // without a KeyCompiler
	t.Cleanup(func() { ok(t, s.Close()) })
	c := (&bank{t, s.Database("bank"), b.table, b.primary}).connect()
	fails(t, c.delete(1), pgerr.FeatureNotSupported)
	for _, end := range []func(){c.Rollback, func() { ok(t, c.Commit()) }} {
		c.Remove(index)
		ok(t, c.update(1, func(a *account) { a.id = 3 }))
		end()
	}
	equal(t, show(c.between(b.primary, nil, nil)), "2:1 3:1")
}

func TestUpsertWaitsAndThenUpdatesOrInserts(t *testing.T) {
	b := newBank(t)
	first, second := b.connect(), b.connect()
	ok(t, first.deposit(1, 10))
	result := second.blocks(func() error { return second.deposit(1, 5) })
	ok(t, first.Commit())
	ok(t, result())
	ok(t, second.delete(1))
	result = first.blocks(func() error { return first.deposit(1, 7) })
	ok(t, second.Commit())
	ok(t, result())
	equal(t, show(first.scan()), "1:7")

	old := b.begin(txn.RepeatableRead)
	must(old.scan())
	ok(t, first.Commit())
	fails(t, old.deposit(1, 1), pgerr.SerializationFailure)
	ok(t, first.statement(txn.RowExclusive, func(snap Snapshot, table *Table) error {
		for _, want := range []Outcome{Inserted, OwnCommand} {
			_, _, outcome, err := table.Upsert(snap, account{id: 2}.row(), nil, 0)
			ok(t, err)
			equal(t, outcome, want)
		}
		return nil
	}))
}
