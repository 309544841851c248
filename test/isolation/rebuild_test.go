package isolation

import (
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/test/harness"
)

const itemSchema = `
	CREATE TABLE items (id int PRIMARY KEY, owner int, n int);
	CREATE INDEX by_owner ON items (owner, n);
	INSERT INTO items SELECT -n, -1, n FROM generate_series(1, 1000) n`

// rebuild changes the indexes or the columns of items, and sometimes takes it back.
func rebuild(c *client) error {
	c.begin(readCommitted)
	switch c.IntN(8) {
	case 0:
		c.execf("CREATE UNIQUE INDEX IF NOT EXISTS own_%d ON items (owner, id) WITH (%s)", c.number, pick(c, everyTree()...))
	case 1:
		c.execf("DROP INDEX IF EXISTS own_%d", c.number)
	case 2:
		c.exec("REINDEX TABLE items")
	case 3:
		c.exec(pick(c, "ALTER TABLE items ADD IF NOT EXISTS extra int DEFAULT 1", "ALTER TABLE items DROP IF EXISTS extra"))
	case 4:
		c.exec("SELECT memdb_check_index('items_pkey'), memdb_check_index('by_owner')")
	default:
		c.switchIndex("items_pkey", "by_owner")
	}
	_, err := c.end(!c.oneIn(4))
	return err
}

func TestRebuildingIndexesUnderTrafficLosesNoWrite(t *testing.T) {
	const builders, writers, rounds = 2, 6, 100
	db := newDatabase(t, "", itemSchema)
	var written [builders + writers]int
	db.together(t, builders+writers, rounds, func(c *client) error {
		if c.number < builders {
			return rebuild(c)
		}
		n := &written[c.number]
		id := *n*len(written) + c.number
		*n++
		c.execf("INSERT INTO items VALUES (%d, %d, 0)", id, c.number)
		c.execf("UPDATE items SET n = %d WHERE id = %d", *n, id)
		c.expect(id, "SELECT id FROM items WHERE owner = %d AND n = %d", c.number, *n)
		c.expect(*n, "SELECT count(*) FROM items WHERE owner = %d", c.number)
		return c.err
	})
	db.expect(t, "SELECT count(*) FROM items WHERE id >= 0 AND n > 0", writers*rounds**scale)
}

func TestReadersGoOnWhileATreeIsLoaded(t *testing.T) {
	for _, build := range []string{"ALTER INDEX items_pkey SET (method = gated)", "CREATE INDEX ON items USING gated (n)"} {
		db := newDatabase(t, "", itemSchema)
		builder, writer := db.connect(1), db.connect(2)
		defer builder.hangUp()
		defer writer.hangUp()
		loading, proceed := gateNextLoad(t)
		done := make(chan error)
		go func() { builder.exec(build); done <- builder.err }()
		<-loading
		go func() { writer.exec("INSERT INTO items VALUES (1, 1, 5000)"); done <- writer.err }()
		harness.Await(t, db.admin, "SELECT count(*) FROM pg_locks WHERE NOT granted", "1")

		db.expect(t, "SELECT n FROM items WHERE id = -7", 7)
		db.expect(t, "SELECT count(*) FROM items WHERE owner = -1 AND n > 900", 100)
		db.expect(t, "SELECT n FROM items WHERE id = -8 FOR UPDATE", 8)

		proceed()
		if err := errors.Join(<-done, <-done); err != nil {
			t.Fatal(err)
		}
		db.expect(t, "SELECT id FROM items WHERE n = 5000", 1)
		db.expect(t, "SELECT entries FROM memdb_indexes WHERE method = 'gated'", 1001)
	}
}

func TestANewTableIsNeverSeenWithoutItsRows(t *testing.T) {
	db := newDatabase(t, "", "SELECT")
	db.together(t, 4, 300, func(c *client) error {
		if c.number == 0 {
			c.exec("DROP TABLE IF EXISTS fresh")
			c.exec("CREATE TABLE fresh AS SELECT generate_series(1, 3)")
			return c.err
		}
		c.expect(3, "SELECT count(*) FROM fresh")
		if failure, ok := errors.AsType[*pgconn.PgError](c.err); ok && pgerr.Code(failure.Code) == pgerr.UndefinedTable {
			c.err = nil
		}
		return c.err
	})
}

func TestWaitingForASafeSnapshotBlocksNobody(t *testing.T) {
	db := newDatabase(t, "", itemSchema)
	reader := db.connect(1)
	defer reader.hangUp()
	reader.exec("BEGIN ISOLATION LEVEL SERIALIZABLE READ ONLY DEFERRABLE")
	harness.Query(t, db.admin, "BEGIN ISOLATION LEVEL SERIALIZABLE; DELETE FROM items WHERE id = -1")
	done := make(chan error)
	go func() { reader.expect(0, "SELECT count(*) FROM items WHERE id = 1"); done <- reader.err }()
	watcher := harness.Connect(t, db.url)
	harness.Await(t, watcher, fmt.Sprintf("SELECT state FROM pg_stat_activity WHERE pid = %d", reader.conn.PID()), "active")
	harness.Query(t, db.admin, "LOCK items NOWAIT; COMMIT")
	if err := <-done; err != nil {
		t.Fatal(err)
	}
}
