package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/spf13/cobra"

	"github.com/memdb/memdb/internal/lab"
)

const brief = " --duration 1ms --threads 2"

func runLab(t *testing.T, cmd *cobra.Command, args string) (string, error) {
	t.Helper()
	var out strings.Builder
	cmd.SilenceUsage, cmd.SilenceErrors = true, true
	cmd.SetArgs(strings.Fields(args))
	cmd.SetOut(&out)
	cmd.SetErr(t.Output())
	err := cmd.ExecuteContext(t.Context())
	return out.String(), err
}

func benchResults(t *testing.T, args string) (results []lab.Result) {
	t.Helper()
	out, err := runLab(t, benchCommand(), args+brief+" --repeat 1 --format json")
	if err == nil {
		err = json.Unmarshal([]byte(out), &results)
	}
	if err != nil {
		t.Fatal(err)
	}
	return results
}

// labServer starts a server, and returns its URL and a connection to it.
func labServer(t *testing.T) (string, *pgx.Conn) {
	t.Helper()
	url, stop, err := serveEmbedded()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	return url, conn
}

func TestBenchRefusesBadFlagsInOneLine(t *testing.T) {
	missing := filepath.Join(t.TempDir(), "missing")
	for args, want := range map[string]string{
		"--index nope":                 "valid choices are blink",
		"--index=":                     "no index",
		"--index blink,":               "write it as",
		"--fanout 1":                   "fanout",
		"--workload get=5":             "add up to 5",
		"--distribution normal":        "valid choices are uniform",
		"--key-type float":             "valid choices are int",
		"--threads 1,0":                "threads",
		"--keys -1":                    "keys",
		"--duration 0s":                "duration",
		"--repeat 0":                   "repeats",
		"--format xml":                 "valid choices are table",
		"--via http":                   "valid choices are index",
		"--url x":                      "--via sql",
		"--full":                       "--paper",
		"--paper nope":                 "valid choices are sultana",
		"--paper o2 --index blink":     "does not go with",
		"--key-file " + missing:        "key file",
		"--report " + missing + "/out": "cannot write",
	} {
		out, err := runLab(t, benchCommand(), args)
		if err == nil || out != "" || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%s: got output %q and error %v, want %q", args, out, err, want)
		}
	}
}

func TestBenchSweepsItsListsOverAKeyFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys.txt")
	if err := os.WriteFile(path, []byte("\ufeffa\r\nb\r\n\r\nc\r\nd\r\na\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	results := benchResults(t, "--index bplus,avl --fanout 4,8 --workload read,scan --distribution uniform,latest --key-file "+path)
	if len(results) != 3*2*2 || results[0].Keys != 4 || results[0].KeyType != "file" {
		t.Errorf("got %+v", results)
	}
}

func TestBenchViaSQLLeavesNoTableAndShowsNoURL(t *testing.T) {
	url, conn := labServer(t)
	page := filepath.Join(t.TempDir(), "page.html")
	for _, keyType := range []string{"int", "prefixed"} {
		results := benchResults(t, "--via sql --index bplus:b_six --keys 200 --workload get=20+insert=20+delete=20+update=20+scan=20,insert"+
			" --key-type "+keyType+" --url "+url+" --report "+page)
		if len(results) != 2 || results[1].Events.Conversions < 999 {
			t.Errorf("the inserts did not go through b_six: %+v", results)
		}
	}
	var left int
	if err := conn.QueryRow(t.Context(), "SELECT count(*) FROM memdb_indexes").Scan(&left); err != nil || left != 0 {
		t.Errorf("%d tables are left, error %v", left, err)
	}
	if text, err := os.ReadFile(page); err != nil || strings.Contains(string(text), "127.0.0.1") {
		t.Errorf("the report shows the URL, or is missing: %v", err)
	}
}
