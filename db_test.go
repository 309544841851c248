package memdb_test

import (
	"context"
	"crypto/tls"
	"database/sql"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/memdb/memdb"
	"github.com/memdb/memdb/test/harness"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, options *memdb.Options) *memdb.DB {
	t.Helper()
	db, err := memdb.Open(options)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func openPool(t testing.TB, driver, dsn string) *sql.DB {
	t.Helper()
	pool, err := sql.Open(driver, dsn)
	check(t, err)
	t.Cleanup(func() { check(t, pool.Close()) })
	return pool
}

// A querier is a pool, a connection or a transaction.
type querier interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

func exec(t testing.TB, q querier, query string, args ...any) sql.Result {
	t.Helper()
	result, err := q.ExecContext(context.Background(), query, args...)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return result
}

// answer returns a query's one value as text, or its SQLSTATE, or "refused" for an error of the client.
func answer(q querier, query string, args ...any) string {
	var text sql.NullString
	if err := q.QueryRowContext(context.Background(), query, args...).Scan(&text); err != nil {
		return state(err)
	} else if !text.Valid {
		return "NULL"
	}
	return text.String
}

func state(err error) string {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Code
	} else if err != nil {
		return "refused"
	}
	return "ok"
}

func expect(t testing.TB, q querier, want, query string, args ...any) {
	t.Helper()
	if got := answer(q, query, args...); got != want {
		t.Errorf("%s %#v: got %s, want %s", query, args, got, want)
	}
}

func await(t testing.TB, q querier, want, query string) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); answer(q, query) != want; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s: never %s", query, want)
		}
	}
}

func TestCloseEndsWhatIsOpenAndLeavesNoGoroutine(t *testing.T) {
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	db := open(t, &memdb.Options{DataDir: t.TempDir()})
	url, err := db.Listen(nil)
	check(t, err)
	harness.Query(t, harness.Connect(t, url), "CREATE TABLE t (n int); COMMIT; BEGIN; INSERT INTO t VALUES (1)")
	other := openPool(t, "memdb", db.DSN())
	tx, err := other.Begin()
	check(t, err)
	exec(t, tx, "UPDATE t SET n = 2")
	slept := make(chan string)
	go func() { slept <- answer(db.SQL(), "SELECT pg_sleep(600)") }()
	await(t, db.SQL(), "1", "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'")

	check(t, db.Close())
	if got := <-slept; got != "57P01" {
		t.Errorf("the running statement: %s", got)
	}
	if tx.Commit() == nil {
		t.Error("a transaction committed after Close")
	}
	_, cloneErr := db.Clone()
	_, listenErr := db.Listen(nil)
	_, openErr := sql.Open("memdb", db.DSN())
	for _, err := range []error{cloneErr, listenErr, openErr, other.Ping()} {
		if !errors.Is(err, memdb.ErrClosed) {
			t.Errorf("got %v, want ErrClosed", err)
		}
	}
	check(t, other.Close())
}

func TestClonesShareNoWrites(t *testing.T) {
	template := open(t, &memdb.Options{IndexMethod: "o2", DataDir: t.TempDir()})
	exec(t, template.SQL(), `CREATE TABLE t (id serial PRIMARY KEY, v int); INSERT INTO t (v) SELECT 0 FROM generate_series(1, 100)`)
	exec(t, template.SQL(), `CREATE DATABASE second TEMPLATE postgres`)
	uncommitted, err := template.SQL().Begin()
	check(t, err)
	exec(t, uncommitted, "DELETE FROM t")
	t.Run("group", func(t *testing.T) {
		for i := range 8 {
			t.Run(fmt.Sprint(i), func(t *testing.T) {
				t.Parallel()
				db, err := template.Clone()
				check(t, err)
				defer db.Close()
				exec(t, db.SQL(), "UPDATE t SET v = v + $1", i)
				expect(t, db.SQL(), "101", "INSERT INTO t (v) VALUES (0) RETURNING id")
				expect(t, db.SQL(), fmt.Sprint(100*i), "SELECT sum(v) FROM t")
				expect(t, db.SQL(), "true", "SELECT memdb_check_index('t_pkey')")
				expect(t, db.SQL(), "o2", "SHOW memdb.index_method")
				expect(t, openPool(t, "memdb", db.DSN()+"?database=second"), "0", "SELECT sum(v) FROM t")
			})
		}
	})
	check(t, uncommitted.Rollback())
	expect(t, template.SQL(), "0", "SELECT sum(v) FROM t")

	survivor, err := template.Clone()
	check(t, errors.Join(err, template.Close()))
	expect(t, survivor.SQL(), "100", "SELECT count(*) FROM t WHERE id > 0")
	check(t, survivor.Close())
}

func TestANameIsSharedWhileAPoolHasItOpen(t *testing.T) {
	const tables = "SELECT count(*) FROM pg_tables WHERE tablename = 't'"
	private, first, second := openPool(t, "memdb", ""), openPool(t, "memdb", "shop"), openPool(t, "memdb", "shop?user=ada")
	private.SetMaxIdleConns(0) // the data belongs to the pool, not to a connection
	exec(t, private, "CREATE TABLE t ()")
	expect(t, private, "1", tables)
	expect(t, openPool(t, "memdb", ""), "0", tables)

	exec(t, first, "CREATE TABLE t ()")
	check(t, first.Close())
	expect(t, second, "1", tables)
	expect(t, second, "ada", "SELECT current_user")
	if _, err := sql.Open("memdb", "shop?index_method=o2"); err == nil {
		t.Error("an open name took other options")
	}
	check(t, second.Close())
	expect(t, openPool(t, "memdb", "shop"), "0", tables)
}

func TestBadDataSourceNamesAreRefused(t *testing.T) {
	for dsn, want := range map[string]string{
		"postgres://ada:secret@localhost/shop": "name?key=value",
		"host=localhost password=secret":       "name?key=value",
		"?index_method=heap":                   "heap",
		"?init=absent.sql":                     "absent.sql",
		"?database=absent":                     "3D000",
		"?timezone=Mars":                       "22023",
		"?no_such_setting=1":                   "42704",
		"?a=%zz":                               "escape",
	} {
		pool, err := sql.Open("memdb", dsn)
		if err == nil {
			err = errors.Join(pool.Ping(), pool.Close())
		}
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: got %v, want %s", dsn, err, want)
		}
	}
}

func TestInitRunsOnceAndLeavesNothingIfItFails(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) []string {
		check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
		return []string{filepath.Join(dir, name)}
	}
	options := &memdb.Options{
		DataDir:   filepath.Join(dir, "data"),
		InitMySQL: write("schema.sql", "CREATE TABLE `T` (id INT AUTO_INCREMENT PRIMARY KEY);"),
		Init:      write("bad.sql", "INSERT INTO t DEFAULT VALUES;\nSELECT 1/0;"),
	}
	_, err := memdb.Open(options)
	if e, ok := errors.AsType[*memdb.Error](err); !ok || e.Code != "22012" || !strings.Contains(err.Error(), "bad.sql:2") {
		t.Fatal(err)
	}
	options.Init = write("good.sql", "INSERT INTO t DEFAULT VALUES;")
	for range 2 {
		db := open(t, options)
		expect(t, db.SQL(), "1", "SELECT count(*) FROM t")
		check(t, db.Close())
	}
}

func TestOptionsReachTheEngine(t *testing.T) {
	core, logged := observer.New(zap.InfoLevel)
	db := open(t, &memdb.Options{MaxMemory: 4 << 20, MaxConnections: 1, Logger: zap.New(core), LogSlow: time.Nanosecond})
	conn, err := db.SQL().Conn(t.Context())
	check(t, err)
	defer conn.Close()
	expect(t, db.SQL(), "53300", "SELECT 1")
	exec(t, conn, "CREATE TABLE t (v text)")
	expect(t, conn, "53200", "INSERT INTO t SELECT repeat('x', 1000) FROM generate_series(1, 100000)")
	if logged.Len() == 0 {
		t.Error("no slow statement was logged")
	}
}

func TestListenHonoursPasswordAndTLS(t *testing.T) {
	certified := httptest.NewTLSServer(nil)
	certified.Close()
	db := open(t, nil)
	url, err := db.Listen(&memdb.ListenOptions{User: "ada", Password: "p@ss/word", TLS: &tls.Config{Certificates: certified.TLS.Certificates}})
	check(t, err)
	expect(t, openPool(t, "pgx", url), "ada", "SELECT current_user")
	expect(t, openPool(t, "pgx", strings.Replace(url, "word", "ward", 1)), "28P01", "SELECT 1")
	expect(t, openPool(t, "pgx", strings.Replace(url, "require", "disable", 1)), "28000", "SELECT 1")
}

func TestListenBeyondLoopbackNeedsAPassword(t *testing.T) {
	_, err := open(t, nil).Listen(&memdb.ListenOptions{Address: "0.0.0.0:0"})
	if err == nil || !strings.Contains(err.Error(), "without a password") {
		t.Errorf("got %v", err)
	}
}

func TestATerminatedConnectionLetsGoOfItsLocks(t *testing.T) {
	pool := open(t, nil).SQL()
	exec(t, pool, "CREATE TABLE t ()")
	tx, err := pool.Begin()
	check(t, err)
	exec(t, tx, "LOCK t")
	expect(t, pool, "true", "SELECT pg_terminate_backend($1)", answer(tx, "SELECT pg_backend_pid()"))
	expect(t, pool, "0", "SELECT count(*) FROM t")
	if tx.Commit() == nil {
		t.Error("it committed")
	}
}

func TestCopyWithTheClientIsRefused(t *testing.T) {
	pool := open(t, nil).SQL()
	exec(t, pool, "CREATE TABLE t (n int)")
	expect(t, pool, "0A000", "COPY t FROM STDIN")
	expect(t, pool, "0A000", "COPY t TO STDOUT")
}
