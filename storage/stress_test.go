package storage

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
)

var soak = flag.Int("soak", 1, "multiplies the length of the concurrent tests")

// crowd runs transactions on several connections. One that meets a conflict, or
// an error with one of the expected codes, is rolled back.
func (b *bank) crowd(clients, each int, transaction func(*client, *rand.Rand) error, expected ...pgerr.Code) {
	expected = append(expected, pgerr.SuccessfulCompletion, pgerr.SerializationFailure)
	var group sync.WaitGroup
	for seed := range uint64(clients) {
		c, random := b.connect(), rand.New(rand.NewPCG(seed, 6))
		group.Go(func() {
			for range each * *soak {
				err := transaction(c, random)
				if c.Rollback(); !slices.Contains(expected, codeOf(err)) {
					b.tb.Errorf("client %d: %v", seed, err)
					return
				}
			}
		})
	}
	group.Wait()
}

// steps runs statements until one fails, and lets other clients in between them.
func steps(statements ...func() error) error {
	for _, run := range statements {
		if err := run(); err != nil {
			return err
		}
		runtime.Gosched()
	}
	return nil
}

func TestTransfersKeepTheTotalInEverySnapshotAndIndex(t *testing.T) {
	const accounts, each = 12, 1 << 20
	b := newBank(t, numbered(accounts, each)...)
	indexes := []schema.OID{b.primary, b.addIndex(1), b.addIndex(0, computed)}
	audit := func(c *client, index schema.OID) error {
		found, err := c.scan()
		if index != indexes[2] && err == nil {
			found, err = c.between(index, nil, nil)
		}
		if err == nil && (len(found) != accounts || total(found) != accounts*each) {
			return fmt.Errorf("index %d gives %s", index, show(found, nil))
		}
		return err
	}
	methods := index.Methods()
	b.crowd(16, 400, func(c *client, random *rand.Rand) error {
		from, to, amount := 1+random.Int64N(accounts), 1+random.Int64N(accounts), random.Int64N(3)
		switch choice := random.IntN(100); {
		case choice < 2:
			return cmp.Or(c.switchIndex(indexes[random.IntN(3)], methods[random.IntN(len(methods))].Name), c.Commit())
		case choice < 4:
			b.db.store.Vacuum()
			return must(c.Index(indexes[random.IntN(3)])).Check()
		case choice < 25:
			ok(t, c.SetIsolation(txn.Isolation(random.IntN(3))))
			return steps(func() error { return audit(c, indexes[0]) }, func() error { return audit(c, indexes[random.IntN(3)]) })
		case choice < 35:
			return reopen(c, from)
		}
		ok(t, c.SetIsolation(txn.RepeatableRead+txn.Isolation(random.IntN(2))))
		var sp Savepoint
		return steps(
			func() error { return c.add(from, -amount) },
			func() error { sp = c.Savepoint(); return c.add(1+random.Int64N(accounts), 1) },
			func() error { c.RollbackTo(sp); return c.add(to, amount) },
			func() error {
				if random.IntN(10) == 0 {
					return nil
				}
				return c.Commit()
			})
	}, pgerr.DeadlockDetected)
	ok(t, audit(b.connect(), b.primary))
}

// reopen moves an account to a new row.
func reopen(c *client, id int64) error {
	ok(c.tb, c.SetIsolation(txn.RepeatableRead))
	found, err := c.get(id)
	if err != nil || len(found) != 1 {
		return cmp.Or(err, fmt.Errorf("account %d is %v", id, found))
	}
	return steps(func() error { return c.delete(id) }, func() error { return c.insert(found[0]) }, c.Commit)
}

func TestHotRowsLoseNoIncrement(t *testing.T) {
	b := newBank(t, numbered(3, 0)...)
	b.crowd(16, 300, func(c *client, random *rand.Rand) error {
		return steps(func() error { return c.add(1+random.Int64N(3), 1) }, c.Commit)
	})
	equal(t, total(must(b.connect().scan())), int64(16*300**soak))
}

func TestRacingUpsertsAndDeletesNeverDeadlockOrLoseADeposit(t *testing.T) {
	b := newBank(t)
	var deposited, withdrawn atomic.Int64
	b.crowd(8, 600, func(c *client, random *rand.Rand) error {
		id := random.Int64N(3)
		if random.IntN(3) > 0 {
			deposited.Add(1)
			return steps(func() error { return c.deposit(id, 1) }, c.Commit)
		}
		return steps(func() error {
			return c.withRow(id, txn.ForUpdate, Wait, func(snap Snapshot, table *Table, row RowID, a account) error {
				withdrawn.Add(a.balance)
				return table.Delete(snap, row)
			})
		}, c.Commit)
	})
	equal(t, total(must(b.connect().scan())), deposited.Load()-withdrawn.Load())
}

func TestRacingUpdatesNeverShareAUniqueKey(t *testing.T) {
	b := newBank(t, account{id: 1, balance: 1}, account{id: 2, balance: 2}, account{id: 3, balance: 3}, account{id: 4, balance: 4})
	byBalance := b.addIndex(1, unique)
	b.crowd(8, 600, func(c *client, random *rand.Rand) error {
		found := must(c.between(byBalance, nil, nil))
		if len(slices.CompactFunc(found, func(a, b account) bool { return a.balance == b.balance })) != 4 {
			return fmt.Errorf("the index gives %s", show(found, nil))
		}
		return steps(func() error {
			return c.update(1+random.Int64N(4), func(a *account) { a.balance = random.Int64N(7) })
		}, c.Commit)
	}, pgerr.UniqueViolation, pgerr.DeadlockDetected)
}

func TestSkipLockedHandsOutEachJobOnce(t *testing.T) {
	jobs := 8 * 100 * *soak
	b := newBank(t, numbered(jobs, 1)...)
	var done atomic.Int64
	b.crowd(8, 100, func(c *client, _ *rand.Rand) error {
		return steps(func() error {
			return c.statement(txn.RowExclusive, func(snap Snapshot, table *Table) error {
				return table.Scan(snap, Whole, func(id RowID, _ Row) bool {
					row, _, err := table.Lock(snap, id, txn.ForUpdate, SkipLocked)
					if row != nil && err == nil && table.Delete(snap, id) == nil {
						done.Add(accountOf(row).id)
					}
					return row == nil
				})
			})
		}, c.Commit)
	})
	equal(t, done.Load(), int64(jobs*(jobs+1)/2))
}

// A history has, for each committed transaction, the version that it read of some
// counters and the version that it wrote of others.
type history struct {
	sync.Mutex
	reads, writes []map[int64]int64
}

func (h *history) run(c *client, random *rand.Rand, level txn.Isolation) error {
	const counters = 8
	ok(c.tb, c.SetIsolation(level))
	readOnly := random.IntN(5) == 0
	c.SetReadOnly(readOnly, random.IntN(4) == 0)
	reads, writes := map[int64]int64{}, map[int64]int64{}
	for range 1 + random.IntN(4) {
		var (
			found []account
			err   error
		)
		id, span := random.Int64N(counters), random.Int64N(3)
		switch {
		case !readOnly && writes[id] == 0 && random.IntN(3) == 0:
			if err = c.deposit(id, 1); err == nil {
				found, err = c.get(id)
			}
			if err != nil {
				return err
			}
			writes[id] = found[0].balance
			continue
		case span == 0:
			found, err = c.get(id)
		default:
			found, err = c.between(c.primary, key(id), key(id+span+1))
		}
		if err != nil {
			return err
		}
		for k := id; k <= id+span; k++ {
			if writes[k] == 0 {
				reads[k] = total(slices.DeleteFunc(slices.Clone(found), func(a account) bool { return a.id != k }))
			}
		}
		runtime.Gosched()
	}
	if err := c.Commit(); err != nil {
		return err
	}
	h.Lock()
	defer h.Unlock()
	h.reads, h.writes = append(h.reads, reads), append(h.writes, writes)
	return nil
}

// hasCycle reports whether the transactions' dependencies allow no serial order.
func (h *history) hasCycle() bool {
	writer := map[[2]int64]int{}
	for tx, writes := range h.writes {
		for id, version := range writes {
			writer[[2]int64{id, version}] = tx
		}
	}
	after, waitsFor := make([][]int, len(h.reads)), make([]int, len(h.reads))
	order := func(first, second int) {
		if first != second {
			after[first] = append(after[first], second)
			waitsFor[second]++
		}
	}
	for tx := range h.reads {
		for id, version := range h.reads[tx] {
			if w, found := writer[[2]int64{id, version}]; found {
				order(w, tx)
			}
		}
		for _, versions := range []map[int64]int64{h.reads[tx], h.writes[tx]} {
			for id, version := range versions {
				if w, found := writer[[2]int64{id, version + 1}]; found {
					order(tx, w)
				}
			}
		}
	}
	var serial []int
	for tx, n := range waitsFor {
		if n == 0 {
			serial = append(serial, tx)
		}
	}
	for i := 0; i < len(serial); i++ {
		for _, tx := range after[serial[i]] {
			if waitsFor[tx]--; waitsFor[tx] == 0 {
				serial = append(serial, tx)
			}
		}
	}
	return len(serial) < len(waitsFor)
}

func TestOnlySerializableHistoriesAreFreeOfCycles(t *testing.T) {
	for _, level := range []txn.Isolation{txn.RepeatableRead, txn.Serializable} {
		var h history
		newBank(t).crowd(8, 500, func(c *client, random *rand.Rand) error { return h.run(c, random, level) }, pgerr.DeadlockDetected)
		equal(t, len(h.reads) > 100, true)
		equal(t, h.hasCycle(), level == txn.RepeatableRead)
	}
}
