package wire

import (
	"fmt"
	"testing"

	"github.com/jackc/pgproto3/v2"

	"github.com/memdb/memdb/test/harness"
)

func (f *frontend) state() string {
	return fmt.Sprintf("SELECT coalesce(max(state), 'gone') FROM pg_stat_activity WHERE pid = %d", f.key.ProcessID)
}

func TestACancelRequestNeedsTheKeyAndARunningStatement(t *testing.T) {
	database := portableDatabase(t)
	f, watcher := logIn(t, database), harness.Connect(t, database)
	cancel := func(secret uint32) {
		dial(t, database).expect("closed", &pgproto3.CancelRequest{ProcessID: f.key.ProcessID, SecretKey: secret})
	}
	cancel(f.key.SecretKey)
	harness.Query(t, watcher, "SELECT pg_advisory_lock(1)")
	f.send(query("SELECT pg_advisory_lock(1)"))
	harness.Await(t, watcher, "SELECT count(*) FROM pg_locks WHERE NOT granted", "1")
	cancel(f.key.SecretKey + 1)
	if got := harness.Value(t, watcher, f.state()); got != "active" {
		t.Fatalf("after a cancel with the wrong key, it is %s", got)
	}
	cancel(f.key.SecretKey)
	f.expect("columns pg_advisory_lock:2278:0, ERROR 57014, ready I")
	f.expect("SET, ready I", query("SET work_mem = 100"))
}

func TestAClientThatVanishesReleasesEverything(t *testing.T) {
	server := serve(t)
	watcher := harness.Connect(t, server.URL)
	harness.Query(t, watcher, "CREATE TABLE t (n int PRIMARY KEY); SELECT pg_advisory_lock(1)")
	for name, last := range map[string]messages{
		"idle":      nil,
		"waiting":   {query("SELECT pg_advisory_lock(1)"), &pgproto3.Terminate{}},
		"sleeping":  {query("SELECT pg_sleep(3600)")},
		"computing": {query("SELECT count(*) FROM generate_series(1, 1000000000000) n WHERE n < 0")},
		"receiving": {query("SELECT generate_series(1, 1000000000000)")},
		"copying":   {query("COPY t FROM STDIN; COMMIT"), &pgproto3.CopyData{Data: []byte("2\n")}},
		"suspended": {parse("", "SELECT generate_series(1, 9) FROM t"), bind("p", ""), execute("p", 1), syncMessage},
	} {
		f := logIn(t, server.URL)
		f.exchange(query("CREATE TEMP TABLE scratch (n int); SELECT pg_advisory_lock(2)"))
		f.expect("BEGIN, INSERT 0 1, LOCK TABLE, ready T", query("BEGIN; INSERT INTO t VALUES (1); LOCK t"))
		f.send(last...)
		if err := f.socket.Close(); err != nil {
			t.Fatal(err)
		}
		harness.Await(t, watcher, f.state(), "gone")
		const left = `SELECT (SELECT count(*) FROM t) + (SELECT count(*) FROM pg_locks WHERE pid <> pg_backend_pid())
			+ (SELECT count(*) FROM pg_class WHERE relname = 'scratch')`
		if got := harness.Value(t, watcher, left); got != "0" {
			t.Errorf("%s: %s rows, locks and tables are left", name, got)
		}
	}
}

func TestAClientThatStopsReadingCanBeTerminated(t *testing.T) {
	server := serve(t)
	f, watcher := logIn(t, server.URL), harness.Connect(t, server.URL)
	f.send(query("SELECT repeat('x', 1000) FROM generate_series(1, 1000000000)"))
	f.until("[")
	if got := harness.Value(t, watcher, fmt.Sprintf("SELECT pg_terminate_backend(%d, 30000)", f.key.ProcessID)); got != "t" {
		t.Error("the connection stays")
	}
}

func TestDroppingADatabaseByForceTellsItsClients(t *testing.T) {
	server := serve(t)
	admin := harness.Connect(t, server.URL)
	f := logIn(t, "postgres://"+server.Addr+"/memdb")
	f.expect("CREATE TABLE, INSERT 0 1, ready I", query("CREATE TABLE t (n int); INSERT INTO t VALUES (7)"))
	harness.Query(t, admin, "CREATE DATABASE twin TEMPLATE memdb")
	harness.Query(t, admin, "DROP DATABASE memdb WITH (FORCE)")
	f.expect("FATAL 57P01, closed")
	logIn(t, "postgres://"+server.Addr+"/twin").expect(`columns n:23:0, ["7"], SELECT 1, ready I`, query("SELECT * FROM t"))
}
