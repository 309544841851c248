package safety

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

// hardCap is the kernel's limit on the server's writable memory, in kB. Past it the process dies.
const hardCap = 1 << 20

// patience bounds every wait. It tells a hang from a slow machine, and measures nothing.
const patience = time.Minute

var (
	buildDir  string
	buildOnce sync.Once
)

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "memdb-safety"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

// cappedBinary returns a script that runs the command under the hard cap. All tests share one build.
func cappedBinary(t *testing.T) string {
	script := filepath.Join(buildDir, "capped")
	buildOnce.Do(func() {
		// Each thread's stack counts against the cap, so the threads are few.
		text := fmt.Sprintf("#!/bin/sh\nulimit -d %d && GOMAXPROCS=4 exec \"$0.bin\" \"$@\"\n", hardCap)
		if err := errors.Join(os.Rename(harness.Build(t), script+".bin"), os.WriteFile(script, []byte(text), 0o700)); err != nil {
			t.Fatal(err)
		}
	})
	return script
}

// A server is a memdb process, with a connection for the test to use.
type server struct {
	t         *testing.T
	url, addr string
	conn      *pgconn.PgConn
}

// lasting keeps a process alive while the test cleans up, so that it can be seen to stop cleanly.
type lasting struct{ testing.TB }

func (lasting) Context() context.Context { return context.Background() }

// startServer runs memdb under the hard cap, with 64MB of memory unless flags say otherwise.
// Until the test ends a bystander queries it, and must get every answer.
func startServer(t *testing.T, flags ...string) *server {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("only Linux caps the memory of a process")
	}
	process := harness.Launch(lasting{t}, cappedBinary(t), append([]string{"--max-memory=64MB"}, flags...)...).Ready(t)
	t.Cleanup(func() { process.Stop(t) })
	link, err := url.Parse(process.URL)
	if err != nil {
		t.Fatal(err)
	}
	s := &server{t: t, url: process.URL + "?sslmode=disable", addr: link.Host}
	s.conn = harness.Connect(t, s.url)
	s.startBystander()
	return s
}

func (s *server) startBystander() {
	conn := harness.Connect(s.t, s.url)
	harness.Query(s.t, conn, "CREATE TABLE bystander (n int PRIMARY KEY, v text); INSERT INTO bystander VALUES (2, 'b'), (1, 'a')")
	var asking sync.WaitGroup
	asking.Go(func() {
		for last := false; !last; time.Sleep(5 * time.Millisecond) {
			last = s.t.Context().Err() != nil
			if got := outcome(conn, "SELECT string_agg(v, '' ORDER BY v) FROM bystander"); got != "ab" {
				s.t.Errorf("the bystander got %s", got)
				return
			}
		}
	})
	s.t.Cleanup(asking.Wait)
}

// outcome runs SQL, and returns its SQLSTATE if it fails, or else its last value or tag.
func outcome(conn *pgconn.PgConn, sql string) string {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	results, err := conn.Exec(ctx, sql).ReadAll()
	if err != nil {
		return codeOf(err)
	}
	last := results[len(results)-1]
	if len(last.Rows) == 0 {
		return last.CommandTag.String()
	}
	return string(last.Rows[len(last.Rows)-1][0])
}

func codeOf(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return fmt.Sprint(err)
}

// expect requires SQL to have one of the outcomes that want separates by "|".
func (s *server) expect(sql, want string) {
	s.t.Helper()
	start := time.Now()
	got := outcome(s.conn, sql)
	if took := time.Since(start); took > time.Second/4 {
		s.t.Logf("%v for %.40s from %.90s", took.Round(time.Millisecond), got, sql)
	}
	if s.conn.IsClosed() {
		s.t.Fatalf("%.150s: %s", sql, got)
	} else if !strings.Contains("|"+want+"|", "|"+got+"|") {
		s.t.Errorf("%.150s: got %.100s, want %s", sql, got, want)
	}
}

// series joins n copies of a pattern, in which # counts from 1 and @ is one less.
func series(n int, pattern, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(strings.ReplaceAll(pattern, "#", strconv.Itoa(i+1)), "@", strconv.Itoa(i))
	}
	return strings.Join(parts, separator)
}
