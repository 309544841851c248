package isolation

import (
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/memdb/memdb/sql/pgerr"
)

const familySchema = `
	CREATE TABLE parents (id int PRIMARY KEY WITH (fanout = 4), seat int UNIQUE DEFERRABLE INITIALLY DEFERRED, visits int);
	CREATE TABLE followers (parent int REFERENCES parents ON DELETE CASCADE ON UPDATE CASCADE);
	CREATE TABLE keepers (parent int REFERENCES parents DEFERRABLE INITIALLY DEFERRED);
	CREATE INDEX ON followers (parent) WITH (fanout = 4)`

// Each takes two small numbers.
var familyChanges = []string{
	"INSERT INTO parents VALUES (%d, %d, 0)",
	"INSERT INTO parents VALUES (%d, %d, 0) ON CONFLICT (id) DO UPDATE SET seat = excluded.seat",
	"UPDATE parents SET id = %d WHERE id = %d",
	"UPDATE parents SET seat = %d WHERE id = %d",
	"UPDATE parents SET visits = visits + %d WHERE id = %d",
	"DELETE FROM parents WHERE id = %d OR seat = %d",
	"INSERT INTO followers SELECT id FROM parents WHERE id IN (%d, %d)",
	"UPDATE followers SET parent = %d WHERE parent = %d",
	"INSERT INTO keepers SELECT id FROM parents WHERE id = %d AND seat <= %d",
	"DELETE FROM keepers WHERE parent IN (%d, %d)",
}

// countViolations uses no index, and nothing that the planner knows of the constraints.
const countViolations = `SELECT
	(SELECT 2 * count(*) - count(DISTINCT id + 0) - count(DISTINCT seat + 0) FROM parents) +
	(SELECT count(*) FROM (TABLE followers UNION ALL TABLE keepers) c WHERE parent + 0 NOT IN (SELECT id + 0 FROM parents))`

func TestConstraintsHoldInEverySnapshotUnderRaces(t *testing.T) {
	const keys = 8
	onEachMethod(t, familySchema, func(t *testing.T, db database) {
		db.together(t, 8, 120, func(c *client) error {
			c.begin(pick(c, levels...))
			for range 1 + c.IntN(3) {
				change := pick(c, familyChanges...)
				if c.oneIn(6) {
					change = "SAVEPOINT s; " + change + "; ROLLBACK TO s"
				}
				c.execf(change, c.IntN(keys), c.IntN(keys))
			}
			if _, err := c.end(!c.oneIn(8), pgerr.UniqueViolation, pgerr.ForeignKeyViolation); err != nil {
				return err
			}
			c.expect(0, countViolations)
			return c.err
		})
	})
}

func TestRacingUpsertsNeverFailAndLoseNothing(t *testing.T) {
	const schema = "CREATE TABLE counters (key int PRIMARY KEY WITH (fanout = 4), n int); CREATE INDEX ON counters (n)"
	onEachMethod(t, schema, func(t *testing.T, db database) {
		var outstanding atomic.Int64
		db.together(t, 8, 150, func(c *client) error {
			if key := c.IntN(4); c.oneIn(3) {
				for _, row := range c.integers("DELETE FROM counters WHERE key = %d RETURNING n", key) {
					outstanding.Add(int64(-row[0]))
				}
			} else {
				c.execf("INSERT INTO counters VALUES (%d, 1) ON CONFLICT (key) DO UPDATE SET n = counters.n + 1", key)
				outstanding.Add(1)
			}
			return c.err
		})
		db.expect(t, "SELECT coalesce(sum(n), 0) FROM counters", outstanding.Load())
	})
}

func TestChangesOfAKeyLoseNoIncrementWhileOthersHoldIt(t *testing.T) {
	db := newDatabase(t, "", "CREATE TABLE t (id int PRIMARY KEY, n int UNIQUE, visits int); INSERT INTO t VALUES (1, 0, 0)")
	const clients, rounds = 8, 100
	db.together(t, clients, rounds, func(c *client) error {
		if c.number%2 == 0 {
			c.exec(pick(c, "UPDATE t SET n = n + 1", "MERGE INTO t USING (SELECT) s ON true WHEN MATCHED THEN UPDATE SET n = n + 1"))
			return c.err
		}
		for _, sql := range []string{"BEGIN", "SELECT FROM t FOR KEY SHARE", "UPDATE t SET visits = visits + 1", "COMMIT"} {
			c.exec(sql)
		}
		return c.err
	})
	each := clients / 2 * rounds * *scale
	db.expect(t, "SELECT (n, visits) FROM t", fmt.Sprintf("(%d,%[1]d)", each))
}
