package sql

import (
	"flag"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/datadriven"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/sql/parser"
	"github.com/memdb/memdb/test/harness"
)

var (
	postgres     = flag.String("postgres", "", `run against PostgreSQL: a URL, or "start"`)
	indexMethod  = flag.String("index-method", "", "memdb's default tree")
	indexLocking = flag.String("index-locking", "", "its locking")
	durable      = flag.Bool("durable", false, "give memdb a data directory, and recover a copy of it after each directive")
)

func TestScripts(t *testing.T) {
	postgresURL := *postgres
	if postgresURL == "start" {
		postgresURL = harness.Postgres(t).URL
	}
	err := fs.WalkDir(os.DirFS("testdata"), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			t.Run(name, func(t *testing.T) {
				var dataDir string
				if *durable && postgresURL == "" {
					dataDir = t.TempDir()
				}
				runScript(t, name, postgresURL, dataDir)
			})
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func runScript(t *testing.T, name, serverURL, dataDir string) {
	onMemdb := serverURL == ""
	var server *harness.Server
	if onMemdb {
		server = harness.MemdbWith(t, engine.Config{DataDir: dataDir, IndexMethod: *indexMethod, IndexLocking: *indexLocking}, pgwire.Config{})
		serverURL = server.URL
	} else if slices.Contains(strings.Split(name, "/"), "memdb") {
		t.Skip("PostgreSQL does not have this")
	}
	url := harness.NewDatabase(t, serverURL)
	watcher := harness.Connect(t, url)
	clients := map[string]*client{}
	datadriven.RunTest(t, filepath.Join("testdata", name), func(_ *testing.T, d *datadriven.TestData) string {
		if *durable && dataDir != "" && len(clients) == 1 {
			expectRecovery(t, server.Engine, dataDir)
		}
		var name string
		d.MaybeScanArgs(t, "conn", &name)
		if c := clients[name]; c == nil || c.pending == nil && c.conn.IsClosed() {
			clients[name] = connect(t, url)
		}
		c := clients[name]
		if (d.Cmd == "wait") != (c.pending != nil) {
			d.Fatalf(t, "wait must follow a statement that waits on its connection, and nothing else may")
		}
		if d.Cmd != "wait" {
			c.start(styleOf(t, d), steps(t, d))
		}
		if name == "" || d.Cmd == "wait" || d.HasArg("block") {
			return c.finish(t, nil)
		}
		return c.finish(t, watcher)
	})
	if dataDir != "" && len(clients) == 1 { // another might still be committing
		expectRecovery(t, server.Engine, dataDir)
	}
	for name, c := range clients {
		if c.pending != nil {
			t.Fatalf("connection %s is still waiting", name)
		}
		c.close()
	}
	if onMemdb {
		harness.CheckIndexes(t, watcher)
	}
}

func styleOf(t *testing.T, d *datadriven.TestData) style {
	s := style{}
	for _, arg := range d.CmdArgs {
		if !slices.Contains([]string{"conn", "block", "sorted", "types", "detail", "code", "notices", "quiet"}, arg.Key) {
			d.Fatalf(t, "unknown argument %s", arg.Key)
		}
		s[arg.Key] = true
	}
	return s
}

func steps(t *testing.T, d *datadriven.TestData) (steps []func(*client)) {
	switch d.Cmd {
	case "message":
		return append(steps, func(c *client) { c.query(d.Input) })
	case "copy":
		statement, data, _ := strings.Cut(d.Input+"\n", "\n")
		return append(steps, func(c *client) { c.copyFrom(statement, data) })
	case "run", "describe":
	default:
		d.Fatalf(t, "unknown directive %s", d.Cmd)
	}
	var scanner parser.Scanner
	for scanner.Reset(d.Input); scanner.More(); {
		scanned, err := scanner.Next()
		if err != nil {
			d.Fatalf(t, "%v", err)
		}
		if text := scanned.Text; d.Cmd == "run" {
			steps = append(steps, func(c *client) { c.query(text) })
		} else {
			steps = append(steps, func(c *client) { c.describe(text) })
		}
	}
	return steps
}
