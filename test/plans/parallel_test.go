package plans

import (
	"context"
	"runtime"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/test/harness"
)

// splitTables returns a server on three cores, whose table large is read in several parts.
func splitTables(t *testing.T, config engine.Config) (*harness.Server, *pgconn.PgConn) {
	before := runtime.GOMAXPROCS(3)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
	server := harness.MemdbWith(t, config, pgwire.Config{})
	conn := harness.Connect(t, server.URL)
	harness.Query(t, conn, `CREATE TABLE large (id int, kind int, v int); CREATE TABLE small (kind int, bonus int);
		INSERT INTO large SELECT n, n % 1000, 0 FROM generate_series(1, 150000) n;
		INSERT INTO small SELECT n, n * 10 FROM generate_series(1, 3) n`)
	return server, conn
}

func mustBeParallel(t *testing.T, conn *pgconn.PgConn, sql string) {
	t.Helper()
	var plan string
	for _, row := range harness.Query(t, conn, "EXPLAIN "+sql) {
		plan += row[0] + "\n"
	}
	if !strings.Contains(plan, "Parallel") {
		t.Errorf("%s runs on one core:\n%s", sql, plan)
	}
}

func TestASubqueryThatIsCompiledTwiceSplitsItsOwnScan(t *testing.T) {
	_, conn := splitTables(t, engine.Config{})
	for _, test := range []string{
		"150000 IN (SELECT count(*) + s.kind - 1 FROM large)",
		"450 IN (SELECT count(*) + s.kind - 1 FROM large JOIN small USING (kind))",
		"149003 IN (SELECT id + s.kind - 1 FROM large JOIN small USING (kind) OFFSET 449)",
	} {
		sql := "SELECT sum(kind) FROM small s WHERE (" + test + ") BETWEEN SYMMETRIC (bonus > 0) AND (bonus > 1)"
		if mustBeParallel(t, conn, sql); harness.Value(t, conn, sql) != "1" {
			t.Errorf("%s does not find the first row alone", sql)
		}
	}
}

// The row that is waited for comes from a helper, which keeps only the columns that are asked for.
func TestAWaitAboveAParallelJoinRechecksTheNewRow(t *testing.T) {
	server, conn := splitTables(t, engine.Config{})
	other := harness.Connect(t, server.URL)
	const join = " small s WHERE s.kind = l.kind AND l.v < s.bonus"
	for sql, want := range map[string]string{
		"WITH r AS (UPDATE large l SET v = v + bonus FROM" + join + " RETURNING v) SELECT count(*) || ' ' || sum(v) FROM r":   "449 8985",
		"WITH r AS (DELETE FROM large l USING" + join + " RETURNING v + bonus AS v) SELECT count(*) || ' ' || sum(v) FROM r":  "449 8985",
		"WITH r AS (SELECT v + bonus AS v FROM large l," + join + " FOR UPDATE OF l) SELECT count(*) || ' ' || sum(v) FROM r": "449 8985",
	} {
		mustBeParallel(t, conn, sql)
		harness.Query(t, other, "BEGIN; UPDATE large SET v = 5 WHERE id = 100001; UPDATE large SET kind = 3 WHERE id = 140002")
		harness.Query(t, conn, "BEGIN")
		pending := conn.Exec(context.Background(), sql)
		harness.Await(t, other, "SELECT count(*) FROM pg_locks WHERE NOT granted", "1")
		harness.Query(t, other, "COMMIT")
		results, err := pending.ReadAll()
		if err != nil {
			t.Fatalf("%s: %v", sql, err)
		}
		if got := string(results[0].Rows[0][0]); got != want {
			t.Errorf("%s: got %s, want %s", sql, got, want)
		}
		harness.Query(t, conn, "ROLLBACK; UPDATE large SET v = 0, kind = id % 1000 WHERE id IN (100001, 140002)")
	}
}

func TestACursorOverAParallelJoinKeepsItsSnapshot(t *testing.T) {
	_, conn := splitTables(t, engine.Config{})
	const sql = "SELECT id + v + bonus FROM large JOIN small USING (kind)"
	mustBeParallel(t, conn, sql)
	harness.Query(t, conn, "BEGIN ISOLATION LEVEL SERIALIZABLE; DECLARE c SCROLL CURSOR FOR "+sql)
	for _, step := range []struct{ sql, want string }{
		{"FETCH c", "11"},
		{"UPDATE small SET bonus = 0; UPDATE large SET v = 1 WHERE kind < 9; FETCH ABSOLUTE 301 c", "100011"},
		{"INSERT INTO large VALUES (0, 1, 0); FETCH LAST c", "149033"},
		{"FETCH ABSOLUTE 302 c", "100022"},
	} {
		if got := harness.Value(t, conn, step.sql); got != step.want {
			t.Errorf("%s: got %s, want %s", step.sql, got, step.want)
		}
	}
}

func TestHelpersThatRunOutOfMemoryLeaveItToTheStatement(t *testing.T) {
	_, conn := splitTables(t, engine.Config{Limits: engine.Limits{Memory: 24 << 20}})
	harness.Query(t, conn, "INSERT INTO small SELECT n % 1000, n FROM generate_series(1, 10000) n")
	const sql = "SELECT count(DISTINCT id / 2 + bonus % 2) FROM large JOIN small USING (kind)"
	mustBeParallel(t, conn, sql)
	if got := harness.Value(t, conn, sql); got != "75001" {
		t.Errorf("got %s", got)
	}
}
