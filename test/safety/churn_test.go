package safety

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
	"testing"

	"github.com/jackc/pgproto3/v2"
	"github.com/jackc/pgx/v5/pgconn"
	"go.uber.org/goleak"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/test/harness"
)

func TestAThousandConnectionsWorkAtOnce(t *testing.T) {
	const clients = 1000
	s := startServer(t)
	s.expect("CREATE TABLE t (n int PRIMARY KEY)", "CREATE TABLE")
	conns := make([]*pgconn.PgConn, clients)
	for i := range conns {
		conns[i] = harness.Connect(t, s.url)
	}
	all := func(sql func(i int) string, want string) {
		var running sync.WaitGroup
		for i, conn := range conns {
			running.Go(func() {
				if got := outcome(conn, sql(i)); got != want {
					t.Errorf("client %d got %s", i, got)
				}
			})
		}
		running.Wait()
	}
	all(func(i int) string { return fmt.Sprintf("BEGIN; INSERT INTO t VALUES (%d)", i) }, "INSERT 0 1")
	s.expect("SELECT count(*) FROM pg_stat_activity WHERE state = 'idle in transaction'", strconv.Itoa(clients))
	all(func(int) string { return "COMMIT" }, "COMMIT")
	s.expect("SELECT count(*) FROM t", strconv.Itoa(clients))
}

// visit is what a client sends that takes one of everything, and never commits. Each ending blocks or lasts in its own way.
func visit(t *testing.T, ending ...pgproto3.FrontendMessage) []byte {
	data := []byte(startup)
	for _, message := range append([]pgproto3.FrontendMessage{
		&pgproto3.Query{String: "LISTEN news; SELECT pg_advisory_lock_shared(2)"},
		&pgproto3.Query{String: "BEGIN ISOLATION LEVEL SERIALIZABLE; INSERT INTO t VALUES (pg_backend_pid() + 10); SAVEPOINT a"},
		&pgproto3.Parse{Name: "s", Query: "SELECT n FROM t WHERE n < $1 ORDER BY -n FOR KEY SHARE"},
		&pgproto3.Bind{DestinationPortal: "p", PreparedStatement: "s", Parameters: [][]byte{[]byte("3")}},
		&pgproto3.Execute{Portal: "p", MaxRows: 1}, &pgproto3.Sync{},
	}, ending...) {
		var err error
		if data, err = message.Encode(data); err != nil {
			t.Fatal(err)
		}
	}
	return data
}

// drop sends data and leaves: abruptly, or after reading some of the replies.
func drop(addr string, data []byte, random *rand.Rand) error {
	socket, err := net.Dial("tcp", addr)
	if err != nil {
		return err
	}
	_, err = socket.Write(data)
	if random.IntN(4) > 0 && len(data) >= len(startup) {
		_, _ = io.CopyN(io.Discard, socket, random.Int64N(300)) // less than the greeting
	}
	if random.IntN(2) == 0 {
		err = errors.Join(err, socket.(*net.TCPConn).SetLinger(0))
	}
	return errors.Join(err, socket.Close())
}

func TestDroppedConnectionsLeaveNothingBehind(t *testing.T) {
	const workers, drops = 8, 10_000
	server := harness.MemdbWith(t, engine.Config{Limits: engine.Limits{Memory: 256 << 20}}, pgwire.Config{})
	watcher := harness.Connect(t, server.URL)
	harness.Query(t, watcher, "CREATE TABLE t (n int PRIMARY KEY); INSERT INTO t VALUES (1), (2); SELECT pg_advisory_lock(1)")
	harness.Query(t, watcher, "CREATE TABLE old AS SELECT repeat('x', 1000) FROM generate_series(1, 1000)")
	before := goleak.IgnoreCurrent()
	visits := [][]byte{
		visit(t, &pgproto3.Query{String: "SELECT pg_advisory_lock(1)"}),
		visit(t, &pgproto3.Query{String: "SELECT pg_sleep(3600)"}),
		visit(t, &pgproto3.Query{String: "CREATE TEMP TABLE scratch (n int)"}, &pgproto3.Terminate{}),
		visit(t, &pgproto3.Query{String: "COPY t FROM STDIN"}, &pgproto3.CopyData{Data: []byte("-1")}),
		visit(t, &pgproto3.Query{String: "SELECT * FROM old"}),
	}
	var running sync.WaitGroup
	for worker := range uint64(workers) {
		running.Go(func() {
			random := rand.New(rand.NewPCG(9, worker))
			for range drops / workers {
				data := visits[random.IntN(len(visits))]
				if err := drop(server.Addr, data[:min(len(data), random.IntN(len(data)*5/4))], random); err != nil {
					t.Error(err)
					return
				}
			}
		})
	}
	running.Wait()

	// Sockets are accepted in order, so once this one is, all the others have been.
	last := dial(t, server.Addr, startup+"X\x00\x00\x00\x04")
	if _, err := io.ReadAll(last); err != nil {
		t.Fatal(err)
	}
	harness.Await(t, watcher, "SELECT count(*) FROM pg_stat_activity", "1")
	harness.Await(t, watcher, "SELECT count(*) FROM pg_locks WHERE pid <> pg_backend_pid()", "0")
	if got := outcome(watcher, "SELECT count(*) FROM t"); got != "2" {
		t.Errorf("the table has %s rows", got)
	}
	if stats := server.Engine.Stats(); stats.WorkingBytes != 0 || stats.Statements < drops {
		t.Errorf("the engine has %+v", stats)
	}
	// A snapshot that was left open would keep these rows.
	store := server.Engine.Store()
	full := store.Bytes()
	harness.Query(t, watcher, "DELETE FROM old")
	if store.Vacuum(); full-store.Bytes() < 1_000_000 {
		t.Errorf("only %d bytes were reclaimed", full-store.Bytes())
	}
	// While any connection is open, one of the poller's workers sleeps, and not always the same.
	if err := watcher.Close(t.Context()); err != nil {
		t.Error(err)
	}
	goleak.VerifyNone(t, before)
}
