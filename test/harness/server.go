// Package harness starts the servers and finds the programs that tests need.
// It is memdb's own, not a supported API.
package harness

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
)

// A Server is a database server on loopback that lasts until its test ends.
type Server struct {
	Addr   string         // host:port
	URL    string         // of database postgres, for user postgres
	Engine *engine.Engine // nil for PostgreSQL
}

func serverAt(addr string) *Server {
	return &Server{Addr: addr, URL: "postgres://postgres@" + addr + "/postgres?sslmode=disable"}
}

func listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	return listener
}

// Memdb starts memdb within the test's process.
func Memdb(t testing.TB) *Server {
	t.Helper()
	return MemdbWith(t, engine.Config{}, pgwire.Config{})
}

// MemdbWith is [Memdb] with a configuration. Warnings and panics go to the test's log unless it has a logger.
func MemdbWith(t testing.TB, config engine.Config, wire pgwire.Config) *Server {
	t.Helper()
	if config.Logger == nil {
		config.Logger = zaptest.NewLogger(t, zaptest.Level(zap.WarnLevel))
	}
	if wire.Logger == nil {
		wire.Logger = config.Logger
	}
	wire.BusyPoll = cmp.Or(wire.BusyPoll, pgwire.UsualBusyPoll)
	db, err := engine.Open(config)
	if err != nil {
		t.Fatal(err)
	}
	listener, server := listen(t), pgwire.NewServer(db, wire)
	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	t.Cleanup(func() {
		server.Close()
		if err := <-served; err != nil {
			t.Error(err)
		}
		if err := db.Close(); err != nil {
			t.Error(err)
		}
	})
	s := serverAt(listener.Addr().String())
	s.Engine = db
	return s
}

var databases atomic.Int64

// NewDatabase creates an empty database on the server that serverURL leads to,
// and returns its URL. It is dropped when the test ends.
func NewDatabase(t testing.TB, serverURL string) string {
	t.Helper()
	parsed, err := url.Parse(serverURL)
	if err != nil {
		t.Fatal(err)
	}
	name := fmt.Sprintf("test_%d_%d", os.Getpid(), databases.Add(1))
	admin := Connect(t, serverURL)
	Query(t, admin, "CREATE DATABASE "+name)
	t.Cleanup(func() { Query(t, admin, "DROP DATABASE "+name+" WITH (FORCE)") })
	parsed.Path = "/" + name
	return parsed.String()
}

// Connect opens a connection that is closed when the test ends.
func Connect(t testing.TB, url string) *pgconn.PgConn {
	t.Helper()
	conn, err := pgconn.Connect(context.Background(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close(context.Background()) }) // the test may have broken it on purpose
	return conn
}

// Query runs SQL that must succeed, and returns the rows of its last statement as text. NULL is "NULL".
func Query(t testing.TB, conn *pgconn.PgConn, sql string) (rows [][]string) {
	t.Helper()
	results, err := conn.Exec(context.Background(), sql).ReadAll()
	if err != nil {
		t.Fatalf("%.200s: %v", sql, err)
	}
	if len(results) == 0 {
		return nil
	}
	for _, values := range results[len(results)-1].Rows {
		row := make([]string, len(values))
		for i, value := range values {
			if row[i] = string(value); value == nil {
				row[i] = "NULL"
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// Value is [Query] for a result of one value.
func Value(t testing.TB, conn *pgconn.PgConn, sql string) string {
	t.Helper()
	rows := Query(t, conn, sql)
	if len(rows) != 1 || len(rows[0]) != 1 {
		t.Fatalf("%.200s: got %v, not one value", sql, rows)
	}
	return rows[0][0]
}

// Await repeats a query until its one value is want. It is for what happens soon, but not at once.
func Await(t testing.TB, conn *pgconn.PgConn, sql, want string) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(2 * time.Millisecond) {
		got := Value(t, conn, sql)
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s: still %s, not %s", sql, got, want)
		}
	}
}

// CheckIndexes verifies every index of a memdb database against its table.
func CheckIndexes(t testing.TB, conn *pgconn.PgConn) {
	t.Helper()
	Query(t, conn, `SELECT memdb_check_index(c.oid::regclass) FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
		WHERE c.relkind = 'i' AND c.oid >= 16384 AND n.nspname NOT LIKE 'pg\_temp%'`)
}
