package isolation

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/memdb/memdb/sql/pgerr"
)

// Each append changes the row's place, and leaves it between those of its neighbours.
const listSchema = `
	CREATE TABLE lists (
		key int PRIMARY KEY WITH (fanout = 4),
		list int[],
		place int GENERATED ALWAYS AS (key * 10000 + cardinality(list)) STORED
	);
	CREATE INDEX lists_place ON lists (place) WITH (fanout = 4)`

const (
	// The keys in use move on, so that there are always absent ones to read and to insert.
	keysInUse         = 12
	appendsPerAdvance = 6
)

// A listWorkload records transactions that read lists and append to them.
type listWorkload struct {
	level    string
	elements atomic.Int64

	mu      sync.Mutex
	history []transaction
}

func (w *listWorkload) key(c *client) int {
	return int(w.elements.Load())/appendsPerAdvance + c.IntN(keysInUse)
}

// An attempt is a transaction under way.
type attempt struct {
	*client
	transaction
	workload *listWorkload
	readOnly bool
	left     int // operations
}

func (w *listWorkload) begin(c *client) *attempt {
	a := &attempt{client: c, workload: w, readOnly: c.oneIn(5), left: 2 + c.IntN(3)}
	if c.begin(w.level); a.readOnly {
		c.exec("SET TRANSACTION READ ONLY")
	}
	return a
}

// step does one operation on key, which is a read unless mayWrite is set.
func (a *attempt) step(key int, mayWrite bool) (wrote bool) {
	if a.left--; a.readOnly || !mayWrite || a.oneIn(2) {
		a.read(key)
		return false
	}
	element := int(a.workload.elements.Add(1))
	if a.oneIn(8) {
		a.exec("SAVEPOINT s")
		a.add(key, element)
		a.exec("ROLLBACK TO s")
		return false
	}
	a.add(key, element)
	a.appends = append(a.appends, element)
	return true
}

func (a *attempt) add(key, element int) {
	const insert = "INSERT INTO lists VALUES (%d, ARRAY[%d])"
	if a.oneIn(2) {
		a.execf(insert+" ON CONFLICT (key) DO UPDATE SET list = lists.list || excluded.list", key, element)
	} else if !a.changes("UPDATE lists SET list = list || %d WHERE key = %d", element, key) {
		a.execf(insert, key, element)
	}
}

// read reads the keys from lo to hi, by one of the ways of getting at them.
func (a *attempt) read(key int) {
	const query = "SELECT key, list FROM lists WHERE "
	var rows [][]int
	lo, hi := key, key+a.IntN(3)
	switch a.IntN(12) {
	case 0:
		rows = a.integers(query+"key + 0 BETWEEN %d AND %d", lo, hi)
	case 1, 2:
		rows = a.integers(query+"key BETWEEN %d AND %d", lo, hi)
	case 3, 4:
		rows = a.integers(query+"place >= %d AND place < %d", lo*10000, (hi+1)*10000)
	case 5:
		if rows = a.integers(query+"key BETWEEN %d AND %d ORDER BY key LIMIT 1", lo, hi); len(rows) > 0 {
			hi = rows[0][0]
		}
	case 6:
		if rows = a.integers(query+"place >= %d AND place < %d ORDER BY place DESC LIMIT 1", lo*10000, (hi+1)*10000); len(rows) > 0 {
			lo = rows[0][0]
		}
	case 7:
		rows = a.integers("SELECT key, list FROM generate_series(%d, %d) wanted (key) JOIN lists USING (key)", lo, hi)
	default:
		rows, hi = a.integers(query+"key = %d", lo), lo
	}
	lists := byKey(rows)
	for key := lo; key <= hi; key++ {
		a.reads = append(a.reads, observation{key, lists[key]})
	}
}

// byKey joins the lists of a key that comes twice, so that the checker objects.
func byKey(rows [][]int) map[int][]int {
	lists := map[int][]int{}
	for _, row := range rows {
		lists[row[0]] = append(lists[row[0]], row[1:]...)
	}
	return lists
}

func (a *attempt) finish() error {
	committed, err := a.end(!a.oneIn(20), pgerr.UniqueViolation)
	if w := a.workload; committed {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.history = append(w.history, a.transaction)
	}
	return err
}

// inLockstep lets the seed decide whose statement is next, so the history is the
// same each time. Nobody writes a key that an open transaction has, so nobody waits.
func (w *listWorkload) inLockstep(t *testing.T, db database) {
	attempts := make([]*attempt, 5)
	for i := range attempts {
		attempts[i] = w.begin(db.connect(i))
		defer attempts[i].hangUp()
	}
	dealer, holders := attempts[0].client, map[int]*attempt{}
	for range 2000 * *scale {
		i := dealer.IntN(len(attempts))
		a, key := attempts[i], w.key(dealer)
		if a.left > 0 {
			holder := holders[key]
			if a.step(key, holder == nil || holder == a || attempts[holder.number] != holder) {
				holders[key] = a
			}
			continue
		}
		if err := a.finish(); err != nil {
			t.Fatal(err)
		}
		attempts[i] = w.begin(a.client)
	}
}

// freely leaves the order to the scheduler, and adds waits, deadlocks and index switches.
func (w *listWorkload) freely(t *testing.T, db database) {
	db.together(t, 6, 120, func(c *client) error {
		if c.oneIn(40) {
			c.exec("REINDEX INDEX " + pick(c, "lists_pkey", "lists_place"))
		}
		a := w.begin(c)
		if a.readOnly && c.oneIn(3) {
			c.exec("SET TRANSACTION DEFERRABLE")
		}
		for a.left > 0 {
			a.step(w.key(c), true)
		}
		return a.finish()
	})
}

// runLists runs a workload on each method, and has its graph checked.
func runLists(t *testing.T, level string, run func(*listWorkload, *testing.T, database), check func(*testing.T, graph)) {
	onEachMethod(t, listSchema, func(t *testing.T, db database) {
		w := &listWorkload{level: level}
		run(w, t, db)
		c := db.connect(0)
		defer c.hangUp()
		final := byKey(c.integers("SELECT key, list FROM lists"))
		if c.err != nil {
			t.Fatal(c.err)
		}
		g, err := newGraph(w.history, final)
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%d transactions committed, on %d keys", len(g), len(final))
		if len(final) < keysInUse {
			t.Error("hardly anything was written")
		}
		check(t, g)
	})
}

func noCycle(t *testing.T, g graph) {
	if cycle := g.cycle(); cycle != "" {
		t.Errorf("found the cycle %s", cycle)
	}
}

func TestSerializableHistoriesHaveNoCycle(t *testing.T) {
	t.Run("in lockstep", func(t *testing.T) { runLists(t, serializable, (*listWorkload).inLockstep, noCycle) })
	t.Run("freely", func(t *testing.T) { runLists(t, serializable, (*listWorkload).freely, noCycle) })
}

func TestRepeatableReadHasWriteSkewAndNothingWorse(t *testing.T) {
	t.Run("in lockstep", func(t *testing.T) {
		runLists(t, repeatableRead, (*listWorkload).inLockstep, func(t *testing.T, g graph) {
			if noCycle(t, g.withoutWriteSkew()); g.cycle() == "" {
				t.Error("found no write skew")
			}
		})
	})
	t.Run("freely", func(t *testing.T) {
		runLists(t, repeatableRead, (*listWorkload).freely, func(t *testing.T, g graph) { noCycle(t, g.withoutWriteSkew()) })
	})
}

func TestSerializableTransactionsOnDisjointKeysAllCommit(t *testing.T) {
	const clients = 8
	onEachMethod(t, listSchema, func(t *testing.T, db database) {
		db.together(t, clients, 40, func(c *client) error {
			key := c.IntN(20)*clients + c.number
			c.begin(serializable)
			if c.changes("SELECT FROM lists WHERE place >= %d AND place < %d", key*10000, (key+1)*10000) {
				c.execf(pick(c, "UPDATE lists SET list = list || 1 WHERE key = %d", "DELETE FROM lists WHERE key = %d"), key)
			} else {
				c.execf("INSERT INTO lists VALUES (%d, '{1}')", key)
			}
			c.exec("COMMIT")
			return c.err
		})
	})
}
