package safety

import (
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

func deadline() time.Time { return time.Now().Add(patience) }

// dial opens a socket and sends data.
func dial(t *testing.T, addr, data string) net.Conn {
	t.Helper()
	socket, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() }) // the server may have closed it
	if _, err := io.WriteString(socket, data); errors.Join(err, socket.SetDeadline(deadline())) != nil {
		t.Fatal(err)
	}
	return socket
}

// expectFarewell requires the server to close the socket, after an error with a code.
func expectFarewell(t *testing.T, socket net.Conn, code string) {
	t.Helper()
	if said, err := io.ReadAll(socket); err != nil || !strings.Contains(string(said), "FATAL\x00C"+code) {
		t.Errorf("got %q, %v; want %s", said, err, code)
	}
}

const startup = "\x00\x00\x00\x17\x00\x03\x00\x00user\x00postgres\x00\x00"

func TestConnectionsPastTheLimitAreRefused(t *testing.T) {
	s := startServer(t, "--max-connections=3")
	third := harness.Connect(t, s.url)
	if _, err := pgconn.Connect(t.Context(), s.url); codeOf(err) != "53300" {
		t.Errorf("got %v", err)
	}
	if err := third.Close(t.Context()); err != nil {
		t.Fatal(err)
	}
	harness.Await(t, s.conn, "SELECT count(*) FROM pg_stat_activity", "2")
	harness.Connect(t, s.url)
}

func TestSilentSocketsGiveWayToClients(t *testing.T) {
	s := startServer(t, "--max-startups=2")
	oldest := dial(t, s.addr, "")
	dial(t, s.addr, "")
	harness.Connect(t, s.url)
	expectFarewell(t, oldest, "53300")
}

func TestAuthenticationTimesOutButSessionsDoNot(t *testing.T) {
	s := startServer(t, "--auth-timeout=2s")
	expectFarewell(t, dial(t, s.addr, startup[:9]), "57014")
	s.expect("SELECT 1", "1")
}

func TestLongMessagesAreRefusedByTheirHeader(t *testing.T) {
	s := startServer(t, "--max-message=1MB")
	expectFarewell(t, dial(t, s.addr, "\x00\x00\x27\x15"), "54000")
	expectFarewell(t, dial(t, s.addr, startup+"Q\x7f\xff\xff\xff"), "54000")
	s.expect("SELECT 1"+strings.Repeat(" ", 1<<20-9), "1")
	if got := outcome(s.conn, "SELECT 1"+strings.Repeat(" ", 8<<20)); got != "54000" {
		t.Errorf("got %s", got)
	}
}

func TestEachLimitCanBeLowered(t *testing.T) {
	s := startServer(t, "--max-sql-depth=20", "--max-json-depth=3", "--max-call-depth=10", "--max-key-size=100", "--max-prepared=2", "--max-cached-plans=8")
	s.expect(`CREATE TABLE t (k text PRIMARY KEY);
		CREATE FUNCTION down(n int) RETURNS int LANGUAGE sql AS 'SELECT CASE n WHEN 0 THEN 1 ELSE down(n - 1) END'`, "CREATE FUNCTION")
	for _, c := range []struct{ within, result, past, code string }{
		{"SELECT 1" + strings.Repeat("+0", 20), "1", "SELECT 1" + strings.Repeat("+0", 21), "54001"},
		{"SELECT '[[[]]]'::jsonb", "[[[]]]", "SELECT '[[[[]]]]'::jsonb", "54001"},
		{"SELECT down(3)", "1", "SELECT down(11)", "54001"},
		{"INSERT INTO t VALUES (repeat('k', 90))", "INSERT 0 1", "INSERT INTO t VALUES (repeat('k', 101))", "54000"},
		{series(2, "PREPARE p# AS SELECT", ";"), "PREPARE", "PREPARE p3 AS SELECT", "53400"},
		{series(2, "DECLARE c# CURSOR WITH HOLD FOR SELECT", ";"), "DECLARE CURSOR", "DECLARE c3 CURSOR WITH HOLD FOR SELECT", "53400"},
	} {
		s.expect(c.within, c.result)
		s.expect(c.past, c.code)
	}
	s.expect(series(100, "SELECT # AS c#", ";"), "100") // plans past the limit push others out
}
