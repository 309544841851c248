package storage

import (
	"slices"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/vfs"
	"github.com/memdb/memdb/txn"
)

func TestScansKeepTheOrderOfInsertion(t *testing.T) {
	b := newBank(t)
	c := b.connect()
	var want []account
	for _, n := range []int{3, 1000, 1, 70, 300, 2} {
		for range n {
			want = append(want, account{int64(5000 - len(want)), 1, strings.Repeat("n", len(want)%7*500)})
		}
		ok(t, c.insert(want[len(want)-n:]...))
	}
	for range 2 {
		equal(t, slices.Equal(must(c.scan()), want), true)
		ok(t, c.Commit())
		b.db.store.Vacuum()
	}
	parts := must(c.read(func(snap Snapshot, table *Table, yield func(RowID, Row) bool) error {
		equal(t, len(table.Parts(3)), 3)
		for _, part := range table.Parts(3) {
			ok(t, table.Scan(snap, part, yield))
		}
		return nil
	}))
	equal(t, slices.Equal(parts, want), true)
}

func TestACommandDoesNotSeeItsOwnWrites(t *testing.T) {
	c := newBank(t, numbered(600, 1)...).connect()
	ok(t, c.statement(txn.RowExclusive, func(snap Snapshot, table *Table) error {
		return table.Scan(snap, Whole, func(id RowID, row Row) bool {
			a := accountOf(row)
			must(table.Insert(snap, account{id: a.id + 1000, balance: 1}.row()))
			_, first, _ := table.Lock(snap, id, txn.ForNoKeyUpdate, Wait)
			ok(t, table.Update(snap, id, account{id: a.id + 2000, balance: 2}.row()))
			_, second, _ := table.Lock(snap, id, txn.ForNoKeyUpdate, Wait)
			equal(t, [2]Outcome{first, second}, [2]Outcome{Unchanged, OwnCommand})
			equal(t, accountOf(table.Fetch(snap, id)), a)
			return true
		})
	}))
	equal(t, total(must(c.scan())), 600*3)
}

func TestARowThatATriggeredCommandWroteCannotBeWritten(t *testing.T) {
	c := newBank(t, numbered(1, 1)...).connect()
	fails(t, c.withRow(1, txn.ForUpdate, Wait, func(snap Snapshot, table *Table, id RowID, _ account) error {
		ok(t, c.add(1, 1))
		_, outcome, _ := table.Lock(snap, id, txn.ForUpdate, Wait)
		equal(t, outcome, LaterCommand)
		return table.Delete(snap, id)
	}), pgerr.TriggeredDataChangeViolation)
}

func TestSavepointsUndoRowsEntriesAndCounts(t *testing.T) {
	b := newBank(t, numbered(3, 10)...)
	byBalance := b.addIndex(1)
	c := b.connect()
	ok(t, c.add(1, 1))
	sp := c.Savepoint()
	for range 2 {
		ok(t, c.add(1, -1))
		ok(t, c.delete(2))
		ok(t, c.insert(numbered(900, 7)[3:]...))
		ok(t, c.add(700, 5))
		ok(t, c.delete(701))
		ok(t, c.insert(account{id: 2, balance: 3}))
		c.RollbackTo(sp)
		equal(t, show(c.between(byBalance, nil, nil)), "2:10 3:10 1:11")
		equal(t, must(c.Table(b.table)).Rows(), 3)
	}
	ok(t, c.Commit())
}

func TestPointReadsAllocateNothing(t *testing.T) {
	b := newBank(t, numbered(1000, 1)...)
	c, wanted, rows := b.connect(), key(500), 0
	count := func(RowID, Row) bool { rows++; return true }
	equal(t, testing.AllocsPerRun(99, func() {
		_ = c.LockTable(b.table, txn.AccessShare, false)
		snap, _ := c.Snapshot()
		ix, _ := c.Index(b.primary)
		_ = ix.Get(snap, wanted, count)
		c.Release(snap)
		_ = c.Commit()
	}), 0)
	equal(t, rows, 100)
}

func TestAnUpdateOfOtherColumnsTouchesNoIndex(t *testing.T) {
	b := newBank(t, numbered(5, 1)...)
	c := b.connect()
	must(c.Index(b.primary)).ResetStats()
	ok(t, c.add(3, 1))
	ok(t, c.Commit())
	b.db.store.Vacuum()
	equal(t, show(c.between(b.primary, key(2), key(4))), "2:1 3:2")
	stats := must(must(c.Index(b.primary)).Stats())
	equal(t, stats, IndexStats{Stats: stats.Stats, Gets: 1, Scans: 1, Scanned: 2})
	equal(t, len(must(must(c.Index(b.primary)).SampleKeys(3))), 3)
}

func TestEntriesAreRecheckedAgainstTheVisibleVersion(t *testing.T) {
	b := newBank(t, numbered(2, 10)...)
	byBalance := b.addIndex(1)
	old, c := b.begin(txn.RepeatableRead), b.connect()
	must(old.scan())
	for _, amount := range []int64{5, -10, 5, 20} {
		ok(t, c.add(1, amount))
		ok(t, c.Commit())
		b.db.store.Vacuum()
	}
	built := b.addIndex(1)
	for _, index := range []schema.OID{byBalance, built} {
		equal(t, show(old.between(index, nil, nil)), "1:10 2:10")
		equal(t, show(c.between(index, nil, nil)), "2:10 1:30")
		equal(t, show(c.lookup(index, key(10))), "2:10")
	}
	old.Rollback()
	b.db.store.Vacuum()
	equal(t, must(must(c.Index(built)).Stats()).Entries, 2)
}

// Entries are not checked against their rows until some key has changed.
func TestKeysMayStartToChangeDuringAScan(t *testing.T) {
	const rows = 700
	for _, at := range []int{1, firstBatch, firstBatch + 1, 100, 500} {
		b := newBank(t, numbered(rows, 1)...)
		byBalance, reader, writer, seen := b.addIndex(1), b.connect(), b.connect(), 0
		ok(t, reader.statement(txn.AccessShare, func(snap Snapshot, _ *Table) error {
			return must(reader.Index(byBalance)).Scan(snap, nil, nil, false, func(_ RowID, row Row) bool {
				if seen++; seen == at {
					for id := int64(1); id <= rows; id += 3 {
						ok(t, writer.add(id, 5))
					}
					ok(t, writer.Commit())
				}
				equal(t, accountOf(row), account{id: int64(seen), balance: 1})
				return true
			})
		}))
		equal(t, seen, rows)
	}
}

func TestAPausedScanOutlivesItsIndex(t *testing.T) {
	b := newBank(t, numbered(1000, 1)...)
	reader, writer, seen := b.connect(), b.connect(), 0
	ok(t, reader.statement(txn.AccessShare, func(snap Snapshot, _ *Table) error {
		return must(reader.Index(b.primary)).Scan(snap, nil, nil, true, func(_ RowID, row Row) bool {
			if seen++; seen == 1 {
				ok(t, writer.switchIndex(b.primary, "gbtree"))
				ok(t, writer.Commit())
				for id := range int64(1000) {
					ok(t, writer.delete(id+1))
				}
				ok(t, writer.insert(numbered(1000, 2)...))
				ok(t, writer.Commit())
				b.db.store.Vacuum()
			}
			equal(t, accountOf(row), account{id: int64(1001 - seen), balance: 1})
			return true
		})
	}))
	equal(t, seen, 1000)
}

func TestOversizedKeysAreRefused(t *testing.T) {
	b := newBank(t, account{1, 1, strings.Repeat("k", MaxKeySize)})
	c := b.connect()
	_, err := c.createIndex(2)
	fails(t, err, pgerr.ProgramLimitExceeded)
	ok(t, c.delete(1))
	must(c.createIndex(2))
	ok(t, c.insert(account{2, 1, strings.Repeat("k", MaxKeySize-1)}))
	fails(t, c.insert(account{3, 1, strings.Repeat("k", MaxKeySize)}), pgerr.ProgramLimitExceeded)
}

func TestALowerKeyLimitSparesWhatIsStored(t *testing.T) {
	dir, long := vfs.NewMemory(), strings.Repeat("k", 100)
	b := openBank(t, Options{Files: dir}, account{1, 1, long})
	b.addIndex(2)
	s := must(Open(Options{Files: dir.Kill(), MaxKeySize: 100}))
	t.Cleanup(func() { ok(t, s.Close()) })
	c := (&bank{t, s.Database("bank"), b.table, b.primary}).connect()
	ok(t, c.add(1, 1))
	_, err := c.createIndex(2)
	fails(t, err, pgerr.ProgramLimitExceeded)
	fails(t, c.insert(account{2, 1, long}), pgerr.ProgramLimitExceeded)
}

func TestCheckFindsAnIndexThatDisagreesWithItsTable(t *testing.T) {
	b := newBank(t, numbered(5, 1)...)
	ix := must(b.connect().Index(b.primary))
	ix.tree.entries.Delete(key(3))
	fails(t, ix.Check(), pgerr.IndexCorrupted)
	ix.tree.entries.Insert(key(3), 2)
	ix.tree.entries.Insert(key(9), 2)
	fails(t, ix.Check(), pgerr.IndexCorrupted)
	ix.tree.entries.Delete(key(9))
}

func TestStatisticsFollowTheTable(t *testing.T) {
	b := newBank(t, numbered(10, 1)...)
	c, epoch := b.connect(), b.db.SizeEpoch()
	equal(t, must(c.Table(b.table)).ColumnStats(0), ColumnStats{Distinct: 10})
	accounts := numbered(40000, null)[10:]
	for i := range accounts {
		if i%4 != 0 {
			accounts[i].balance = int64(i / 800)
		}
	}
	ok(t, c.insert(accounts...))
	equal(t, b.db.SizeEpoch() > epoch, true)
	ids, balances := must(c.Table(b.table)).ColumnStats(0), must(c.Table(b.table)).ColumnStats(1)
	equal(t, ids, ColumnStats{Distinct: 40000})
	if balances.Distinct != 50 || balances.NullFraction < 0.22 || balances.NullFraction > 0.28 {
		t.Fatalf("got %+v, want 50 distinct values and a quarter NULL", balances)
	}
}
