package storage

import (
	"cmp"
	"errors"
	"testing"
	"time"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/txn"
)

func TestAWriterThatWaitedGetsTheNewestRowOrFails(t *testing.T) {
	for level, want := range map[txn.Isolation]string{txn.ReadCommitted: "1:12", txn.RepeatableRead: "1:11", txn.Serializable: "1:11"} {
		b := newBank(t, numbered(1, 10)...)
		first, second := b.begin(level), b.begin(level)
		ok(t, first.add(1, 1))
		equal(t, show(second.scan()), "1:10")
		result := second.blocks(func() error { return second.add(1, 1) })
		ok(t, first.Commit())
		if err := result(); level != txn.ReadCommitted {
			fails(t, err, pgerr.SerializationFailure)
		}
		ok(t, second.Commit())
		equal(t, show(first.scan()), want)
	}
}

func TestRowLocksConflictAsInPostgreSQL(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	holder, other := b.connect(), b.connect()
	got := ""
	for held := txn.ForKeyShare; held <= txn.ForUpdate; held++ {
		must(holder.lock(1, held, Wait))
		for wanted := txn.ForKeyShare; wanted <= txn.ForUpdate; wanted++ {
			if must(other.lock(1, wanted, SkipLocked)) {
				got += "."
			} else {
				got += "X"
				_, err := other.lock(1, wanted, NoWait)
				fails(t, err, pgerr.LockNotAvailable)
			}
			other.Rollback()
		}
		got += " "
		ok(t, holder.Commit())
	}
	equal(t, got, "...X ..XX .XXX XXXX ")
}

func TestAKeyShareLockBlocksOnlyChangesOfTheKey(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	child, parent := b.begin(txn.RepeatableRead), b.connect()
	must(child.scan())
	ok(t, parent.add(1, 1))
	ok(t, parent.Commit())
	ok(t, parent.add(1, 1))
	equal(t, must(child.lock(1, txn.ForKeyShare, NoWait)), true)
	result := parent.blocks(func() error { return parent.update(1, func(a *account) { a.id = 2 }) })
	ok(t, child.Commit())
	ok(t, result())
}

func TestAnUpdateOfAKeyWaitsWithoutBlockingTheKeysHolder(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	child, parent := b.connect(), b.connect()
	must(child.lock(1, txn.ForKeyShare, Wait))
	result := parent.blocks(func() error { return parent.update(1, func(a *account) { a.id = 2 }) })
	ok(t, child.add(1, 5))
	ok(t, child.Commit())
	ok(t, result())
	equal(t, show(parent.scan()), "2:6")
	ok(t, parent.Commit())

	// A lock that an earlier statement took stays.
	must(child.lock(2, txn.ForKeyShare, Wait))
	must(parent.lock(2, txn.ForNoKeyUpdate, Wait))
	result = parent.blocks(func() error { return parent.update(2, func(a *account) { a.id = 3 }) })
	fails(t, child.add(2, 5), pgerr.DeadlockDetected)
	child.Rollback()
	ok(t, result())
}

func TestRollingBackToASavepointReleasesOnlyLaterLocks(t *testing.T) {
	b := newBank(t, numbered(2, 1)...)
	c, other := b.connect(), b.connect()
	must(c.lock(1, txn.ForUpdate, Wait))
	sp := c.Savepoint()
	ok(t, c.add(1, 1))
	must(c.lock(2, txn.ForShare, Wait))
	result := other.blocks(func() error { return other.add(2, 1) })
	c.RollbackTo(sp)
	ok(t, result())
	equal(t, must(other.lock(1, txn.ForKeyShare, SkipLocked)), false)
}

func TestWaitersGetARowInOrderOfArrival(t *testing.T) {
	b := newBank(t, numbered(1, 0)...)
	holder := b.connect()
	ok(t, holder.add(1, 0))
	var results []func() error
	for digit := range int64(5) {
		c := b.connect()
		results = append(results, c.blocks(func() error {
			return errors.Join(c.update(1, func(a *account) { a.balance = 10*a.balance + digit + 1 }), c.Commit())
		}))
	}
	ok(t, holder.Commit())
	for _, result := range results {
		ok(t, result())
	}
	equal(t, show(holder.scan()), "1:12345")
}

func TestADeadlockAcrossKindsOfLockHasOneVictim(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	x, y, z := b.connect(), b.connect(), b.connect()
	ok(t, x.add(1, 1))
	must(y.LockAdvisory(AdvisoryKey{Key: 7}, txn.Exclusive, txn.ForTransaction, false))
	ok(t, z.LockName(0, "name"))
	yResult := y.blocks(func() error { return y.add(1, 1) })
	xResult := x.blocks(func() error { return x.LockName(0, "name") })
	_, err := z.LockAdvisory(AdvisoryKey{Key: 7}, txn.Share, txn.ForSession, false)
	fails(t, err, pgerr.DeadlockDetected)
	z.Rollback()
	ok(t, xResult())
	ok(t, x.Commit())
	ok(t, yResult())
}

func TestWaitsEndAtATimeoutOrAnInterrupt(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	holder, c := b.connect(), b.connect()
	ok(t, holder.add(1, 1))
	result := c.blocks(func() error { return c.add(1, 1) })
	equal(t, b.db.store.Blockers(c.id)[0], holder.id)
	c.Interrupt(pgerr.New(pgerr.QueryCanceled, "canceled"))
	fails(t, result(), pgerr.QueryCanceled)
	c.ClearInterrupt()
	c.SetLockTimeout(time.Millisecond)
	fails(t, c.add(1, 1), pgerr.LockNotAvailable)
	fails(t, c.LockTable(b.table, txn.Share, true), pgerr.LockNotAvailable)
}

// skew has each of two transactions read and then write, and returns the first error.
func skew(b *bank, level txn.Isolation, read, write func(c *client, who int64) error) error {
	x, y := b.begin(level), b.begin(level)
	return cmp.Or(read(x, 1), read(y, 2), write(x, 1), write(y, 2), x.Commit(), y.Commit())
}

func errorOf(_ []account, err error) error { return err }

func TestSerializableFailsExactlyTheCrossedReadsAndWrites(t *testing.T) {
	const byBalance = 16386
	add := func(c *client, who int64) error { return c.add(who, 1) }
	readRange := func(c *client, who int64) error { return errorOf(c.between(byBalance, key(100*who), key(100*who+50))) }
	cases := []struct {
		name        string
		read, write func(*client, int64) error
		anomaly     bool
	}{
		{"scans", func(c *client, _ int64) error { return errorOf(c.scan()) }, add, true},
		{"crossed keys", func(c *client, who int64) error { return errorOf(c.get(3 - who)) }, add, true},
		{"own keys", func(c *client, who int64) error { return errorOf(c.get(who)) }, add, false},
		{"crossed absent keys", func(c *client, who int64) error { return errorOf(c.get(10 + who)) },
			func(c *client, who int64) error { return c.insert(account{id: 13 - who}) }, true},
		{"crossed deletes", func(c *client, who int64) error { return errorOf(c.get(3 - who)) }, (*client).delete, true},
		{"crossed ranges", readRange, func(c *client, who int64) error { return c.add(who, 300-100*who) }, true},
		{"own ranges", readRange, func(c *client, who int64) error { return c.add(who, 100*who) }, false},
		{"scans that stop at their own row", func(c *client, who int64) error {
			return c.statement(txn.AccessShare, func(snap Snapshot, _ *Table) error {
				return must(c.Index(c.primary)).Scan(snap, nil, nil, who == 2, func(RowID, Row) bool { return false })
			})
		}, add, false},
	}
	for _, test := range cases {
		t.Run(test.name, func(t *testing.T) {
			for _, level := range []txn.Isolation{txn.RepeatableRead, txn.Serializable} {
				b := newBank(t, numbered(2, 1)...)
				equal(t, b.addIndex(1), byBalance)
				if err := skew(b, level, test.read, test.write); test.anomaly && level == txn.Serializable {
					fails(t, err, pgerr.SerializationFailure)
				} else {
					ok(t, err)
				}
			}
		})
	}
}

func TestSerializableFindsWritesThatAReplacedTreeMissed(t *testing.T) {
	b := newBank(t, numbered(1, 1)...)
	reader, writer, switcher := b.begin(txn.Serializable), b.begin(txn.Serializable), b.connect()
	snap, stale := must(reader.Snapshot()), must(reader.Index(b.primary))
	ok(t, cmp.Or(switcher.switchIndex(b.primary, "gbtree"), switcher.Commit()))
	ok(t, cmp.Or(errorOf(writer.get(1)), writer.insert(account{id: 2}), writer.Commit()))
	ok(t, stale.Get(snap, key(2), func(RowID, Row) bool { return true }))
	fails(t, cmp.Or(reader.add(1, 1), reader.Commit()), pgerr.SerializationFailure)
}

func TestSerializableCatchesTheReadOnlyAnomaly(t *testing.T) {
	for _, readerSeesDeposit := range []bool{true, false} {
		b := newBank(t, numbered(2, 10)...)
		pivot, deposit, reader := b.begin(txn.Serializable), b.begin(txn.Serializable), b.begin(txn.Serializable)
		must(pivot.scan())
		if !readerSeesDeposit {
			must(reader.scan())
		}
		ok(t, deposit.add(2, 5))
		ok(t, deposit.Commit())
		must(reader.scan())
		ok(t, reader.Commit())
		if err := cmp.Or(pivot.add(1, -10), pivot.Commit()); readerSeesDeposit {
			fails(t, err, pgerr.SerializationFailure)
		} else {
			ok(t, err)
		}
	}
}

func TestInsertingAKeyThatWasReadAsAbsentIsRetryable(t *testing.T) {
	b := newBank(t)
	x, y := b.begin(txn.Serializable), b.begin(txn.Serializable)
	must(x.get(1))
	must(y.get(1))
	ok(t, x.insert(account{id: 1}))
	ok(t, x.Commit())
	fails(t, y.insert(account{id: 1}), pgerr.SerializationFailure)
}
