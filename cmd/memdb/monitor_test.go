package main

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

// serveLogged starts a server that logs JSON, and returns how to read the log so far.
func serveLogged(t *testing.T, args ...string) (link string, readLog func() string) {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() }) // it has been read
	return serveUntilCleanup(t, file, append(args, "--log-format", "json")...), func() string {
		text, err := os.ReadFile(file.Name())
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
}

// logged returns a field of each entry that has a message.
func logged(t *testing.T, log, message, field string) (values []string) {
	t.Helper()
	for line := range strings.Lines(log) {
		var entry map[string]any
		if err := json.Unmarshal([]byte(line), &entry); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		if value, ok := entry[field].(string); ok && entry["msg"] == message {
			values = append(values, value)
		}
	}
	return values
}

func TestTheLogHasSlowStatementsButNoSecrets(t *testing.T) {
	t.Setenv(passwordVariable, "secret one")
	link, readLog := serveLogged(t, "--log-slow", "1ns", "--log-level", "debug")
	address := hostOf(t, link)
	if _, err := pgconn.Connect(t.Context(), linkTo(address, url.UserPassword("a\nb", "secret two"), "")); err == nil {
		t.Fatal("a wrong password was accepted")
	}
	conn := harness.Connect(t, linkTo(address, url.UserPassword("postgres", "secret one"), ""))
	harness.Query(t, conn, "SELECT 'secret three' -- secret four")
	if result := conn.ExecParams(t.Context(), "SELECT $1::int", [][]byte{[]byte("secret five")}, nil, nil, nil).Read(); result.Err == nil {
		t.Fatal("text was taken for a number")
	}
	log := readLog()
	if strings.Contains(log, "secret") {
		t.Errorf("the log has a secret:\n%s", log)
	}
	if got := strings.Join(logged(t, log, "slow statement", "statement"), "; "); got != "SELECT ?; SELECT $1::int" {
		t.Errorf("the slow statements are %s", got)
	}
	if got := logged(t, log, "connection refused", "reason"); len(got) == 0 || !strings.Contains(got[0], "password authentication failed") {
		t.Errorf("the refusals are %q", got)
	}
}

func TestHTTPServesHealthMetricsAndProfiles(t *testing.T) {
	link, readLog := serveLogged(t, "--http", "127.0.0.1:0", "--max-memory", "1GB", "--data-dir", t.TempDir(), "--log-slow", "1h")
	conn := harness.Connect(t, link)
	harness.Query(t, conn, `CREATE TABLE "a""b" (n int PRIMARY KEY); INSERT INTO "a""b" VALUES (1), (2)`)
	if conn.Exec(t.Context(), `INSERT INTO "a""b" VALUES (1)`).Close() == nil {
		t.Fatal("a duplicate was accepted")
	}
	harness.Query(t, conn, "BEGIN")
	for path, wanted := range map[string][]string{
		"/healthz":                       {"ok\n"},
		"/debug/pprof/goroutine?debug=1": {"pgwire"},
		"/metrics": {
			`memdb_connections{state="idle in transaction"} 1`, "memdb_statements_total 4\n", "memdb_statement_errors_total 1\n",
			"memdb_slow_statements_total 0\n", "memdb_commits_total 1\n", `memdb_conflicts_total{kind="deadlock"} 0`,
			"memdb_memory_limit_bytes 1.073741824e+09", "# TYPE memdb_log_bytes_total counter", "go_gc_gomemlimit_bytes 1.6777216e+09",
			`memdb_index_entries{database="postgres",index="a\"b_pkey",schema="public"} `,
		},
	} {
		response, err := http.Get("http://" + logged(t, readLog(), "serving HTTP", "address")[0] + path)
		if err != nil {
			t.Fatal(err)
		}
		body, err := io.ReadAll(response.Body)
		if _ = response.Body.Close(); err != nil || response.StatusCode != http.StatusOK {
			t.Fatalf("%s: %s, %v: %s", path, response.Status, err, body)
		}
		for _, want := range wanted {
			if !strings.Contains(string(body), want) {
				t.Errorf("%s lacks %q", path, want)
			}
		}
	}
}
