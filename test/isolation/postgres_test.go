package isolation

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/test/harness"
)

const shopSchema = `
	CREATE TABLE parents (id int PRIMARY KEY, code int UNIQUE, n int);
	CREATE TABLE children (id int PRIMARY KEY, parent int REFERENCES parents ON DELETE CASCADE ON UPDATE SET NULL, n int)`

const shopRows = `
	TRUNCATE parents, children;
	INSERT INTO parents VALUES (0, 0, 0), (1, 1, 0), (2, 2, 0);
	INSERT INTO children VALUES (0, 0, 0), (1, 1, 0)`

// Each ? stands for a small number. No outcome depends on the order in which rows are visited.
var shopStatements = []string{
	"SELECT * FROM parents ORDER BY id",
	"SELECT * FROM children ORDER BY id",
	"SELECT * FROM parents WHERE id = ? FOR KEY SHARE",
	"SELECT * FROM parents WHERE id = ? FOR SHARE",
	"SELECT * FROM parents WHERE code = ? ORDER BY id, n FOR NO KEY UPDATE SKIP LOCKED",
	"SELECT * FROM parents WHERE id = ? FOR UPDATE NOWAIT",
	"INSERT INTO parents VALUES (?, ?, 0)",
	"INSERT INTO parents VALUES (?, ?, 0) ON CONFLICT DO NOTHING",
	"INSERT INTO parents VALUES (?, NULL, 0) ON CONFLICT (id) DO UPDATE SET n = parents.n + 1 RETURNING *",
	"UPDATE parents SET n = n + 1 WHERE id = ? RETURNING *",
	"UPDATE parents SET code = ? WHERE id = ? RETURNING *",
	"UPDATE parents SET id = ? WHERE id = ? RETURNING *",
	"DELETE FROM parents WHERE id = ? RETURNING *",
	"INSERT INTO children VALUES (?, ?, 0)",
	"UPDATE children SET parent = ? WHERE id = ?",
	"UPDATE children SET n = n + 1 WHERE id = ?",
	"DELETE FROM children WHERE id = ?",
	"SAVEPOINT s",
	"ROLLBACK TO s",
}

// outcome runs a statement, and describes its result or its failure.
func outcome(t *testing.T, c *client, sql string) string {
	result := c.exec(sql)
	if failure, ok := errors.AsType[*pgconn.PgError](c.err); ok {
		if c.err = nil; strings.Contains(sql, "BEGIN") {
			t.Fatal(failure)
		}
		c.exec("ROLLBACK TO s")
		return failure.Code
	} else if c.err != nil {
		t.Fatal(c.err)
	}
	return fmt.Sprintf("%s %s", result.CommandTag, result.Rows)
}

// One statement runs at a time, so one that waits can only time out, and both servers must agree that it does.
func TestRandomInterleavingsAgreeWithPostgreSQL(t *testing.T) {
	reference := harness.Postgres(t, "autovacuum=off").URL
	harness.Query(t, harness.Connect(t, reference), shopSchema)
	var ours, theirs [3]*client
	db := newDatabase(t, "", shopSchema)
	for i := range ours {
		ours[i], theirs[i] = db.connect(i), database{url: reference}.connect(i)
		defer ours[i].hangUp()
		defer theirs[i].hangUp()
	}
	var story []string
	both := func(i int, sql string) bool {
		got, want := outcome(t, ours[i], sql), outcome(t, theirs[i], sql)
		if got == string(pgerr.SerializationFailure) && want == string(pgerr.LockNotAvailable) {
			want = got // PostgreSQL may wait for a row although it is bound to fail afterwards
		}
		if story = append(story, fmt.Sprintf("%c: %s -- %s", 'a'+i, sql, got)); got != want {
			t.Errorf("%s\nbut PostgreSQL says %s", strings.Join(story, "\n"), want)
		}
		return got == want
	}
	dealer := ours[0]
	begin := func() string {
		return fmt.Sprintf("BEGIN ISOLATION LEVEL %s; SET LOCAL lock_timeout = 1; SAVEPOINT s", pick(dealer, readCommitted, repeatableRead))
	}
	for range 50 * *scale {
		both(0, shopRows)
		story = nil
		for i := range ours {
			both(i, begin())
		}
		for step, agreed := 0, true; step < 30 && agreed; step++ {
			sql := pick(dealer, shopStatements...)
			if dealer.oneIn(6) {
				sql = "COMMIT; " + begin()
			}
			for strings.Contains(sql, "?") {
				sql = strings.Replace(sql, "?", fmt.Sprint(dealer.IntN(4)), 1)
			}
			agreed = both(dealer.IntN(len(ours)), sql)
		}
		for i := range ours {
			both(i, "ROLLBACK")
		}
	}
}
