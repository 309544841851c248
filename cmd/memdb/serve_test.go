package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

// startServer runs the command until stop is called. If it does not come to serve, url is empty.
func startServer(t *testing.T, args ...string) (url string, stop func() error) {
	t.Helper()
	return startServerLogging(t, t.Output(), args...)
}

// serveUntilCleanup runs a command that must come to serve.
func serveUntilCleanup(t *testing.T, log io.Writer, args ...string) (url string) {
	t.Helper()
	url, stop := startServerLogging(t, log, args...)
	if url == "" {
		t.Fatal(stop())
	}
	t.Cleanup(func() {
		if err := stop(); err != nil {
			t.Error(err)
		}
	})
	return url
}

func startServerLogging(t *testing.T, log io.Writer, args ...string) (url string, stop func() error) {
	ctx, cancel := context.WithCancel(t.Context())
	stdout, pipe := io.Pipe()
	cmd := rootCommand()
	cmd.SetArgs(append(args, "--listen", "127.0.0.1:0"))
	cmd.SetOut(pipe)
	cmd.SetErr(log)
	result := make(chan error, 1)
	go func() {
		result <- cmd.ExecuteContext(ctx)
		_ = pipe.Close() // it never fails
	}()
	line, _ := bufio.NewReader(stdout).ReadString('\n') // there is none if it fails
	_, url, _ = strings.Cut(strings.TrimSpace(line), "psql ")
	return url, func() error {
		cancel()
		return <-result
	}
}

func writeScript(t *testing.T, text string) string {
	t.Helper()
	file := filepath.Join(t.TempDir(), "init.sql")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

const dump = `-- A dump.
\restrict key
CREATE DATABASE "the shop" WITH TEMPLATE = template0 ENCODING = 'UTF8' LOCALE = 'C';
\connect -reuse-previous=on "dbname='the shop'"
SET client_encoding = 'UTF8';
CREATE TABLE public.t (id int PRIMARY KEY, v text); -- it's a table
COPY public.t (id, v) FROM stdin;
1	it's; data
2	\N
\.

INSERT INTO t VALUES (3, '\connect');
\unrestrict key
`

func TestInitFilesRunOnceBeforeClientsConnect(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("MEMDB_DATA_DIR", dir)
	t.Setenv("MEMDB_INDEX_METHOD", "gbtree")
	first := writeScript(t, "\xef\xbb\xbf"+strings.ReplaceAll(dump, "\n", "\r\n"))
	second := writeScript(t, "\\c \"the shop\"\nINSERT INTO t SELECT max(id) + 1, 'last' FROM t")
	for range 2 {
		url, stop := startServer(t, "serve", "--init", first, "--init", second)
		if url == "" {
			t.Fatal(stop())
		}
		conn := harness.Connect(t, strings.TrimSuffix(url, "postgres")+"the%20shop")
		got := harness.Value(t, conn, "SELECT string_agg(v, '/' ORDER BY id) || ' ' || current_setting('memdb.index_method') FROM t")
		if got != `it's; data/\connect/last gbtree` {
			t.Errorf("got %s", got)
		}
		if err := stop(); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	check := rootCommand()
	check.SetArgs([]string{"check"})
	check.SetOut(&out)
	check.SetErr(t.Output())
	if err := check.Execute(); err != nil || !strings.Contains(out.String(), "databases: 3, tables: 1, indexes: 1, rows: 4") {
		t.Errorf("check said %q, %v", &out, err)
	}
}

func TestAFailedInitFileNamesItsLine(t *testing.T) {
	dir := t.TempDir()
	for text, want := range map[string]string{
		dump + "SELECT 'é',\n  absent;":              `init.sql:15: column "absent" does not exist`,
		strings.Replace(dump, "2\t", "two\t", 1):     `init.sql:9: invalid input syntax for type integer: "two"`,
		dump + `\i other.sql`:                        `init.sql:14: the psql command \i is not supported`,
		dump + "BEGIN;\nINSERT INTO t VALUES (9);\n": "init.sql:15: the file ends within a transaction",
		"S\x00E\x00L\x00E\x00C\x00T\x00;\x00":        "init.sql:1: the file is in UTF-16",
	} {
		// Each try finds the folder as empty as the first did.
		url, stop := startServer(t, "--init", writeScript(t, text), "--data-dir", dir)
		if err := stop(); url != "" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnUnknownIndexMethodListsTheChoices(t *testing.T) {
	if _, stop := startServer(t, "--index-method", "hash"); !strings.Contains(stop().Error(), "valid choices are blink") {
		t.Error("the error does not list the methods")
	}
}

func TestTheURLOfEveryInterfaceNamesLoopback(t *testing.T) {
	if got := localURL("app", net.TCPAddr{IP: net.IPv6unspecified, Port: 5433}); got != "postgres://app@127.0.0.1:5433/postgres" {
		t.Error(got)
	}
}
