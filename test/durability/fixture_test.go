package durability

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/storage/vfs"
	"github.com/memdb/memdb/storage/wal"
	"github.com/memdb/memdb/test/harness"
)

var writeFixture = flag.Bool("write-fixture", false, "write the present format's folder under testdata, from the scripts there")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	check(t, err)
	return string(content)
}

func copyOf(t *testing.T, dir string) string {
	duplicate := filepath.Join(t.TempDir(), "data")
	check(t, os.CopyFS(duplicate, os.DirFS(dir)))
	return duplicate
}

func serve(t *testing.T, dir string) *pgconn.PgConn {
	return harness.Connect(t, harness.MemdbWith(t, engine.Config{DataDir: dir}, pgwire.Config{}).URL)
}

// answers runs the statements of a script, one on each line, and returns them with their results.
// Other lines are ignored, so a transcript can be run again.
func answers(t *testing.T, conn *pgconn.PgConn, script string) string {
	var out strings.Builder
	for line := range strings.Lines(script) {
		if line[0] < 'A' || line[0] > 'Z' {
			continue
		}
		out.WriteString(line)
		results, err := conn.Exec(t.Context(), line).ReadAll()
		if err != nil {
			fmt.Fprintf(&out, "  %v\n", err)
			continue
		}
		for _, row := range results[0].Rows {
			for _, value := range row {
				if value == nil {
					out.WriteString("  NULL")
				} else {
					fmt.Fprintf(&out, "  %q", value)
				}
			}
			out.WriteByte('\n')
		}
	}
	return out.String()
}

// Each folder testdata/vN has a data directory in format N, and a transcript of
// what it answered when it was written.
func TestDirectoriesOfEveryFormatStillOpen(t *testing.T) {
	if *writeFixture {
		makeFixture(t, filepath.Join("testdata", fmt.Sprint("v", wal.Version)))
	}
	for version := range wal.Version {
		folder := filepath.Join("testdata", fmt.Sprint("v", version+1))
		dir, want := copyOf(t, filepath.Join(folder, "data")), read(t, folder, "answers.txt")
		report, err := engine.Check(dir)
		if check(t, err); report.CheckpointBytes == 0 || report.LogRecords == 0 {
			t.Errorf("%s should have both a checkpoint and a log: %+v", folder, report)
		}
		conn := serve(t, dir)
		if got := answers(t, conn, want); got != want {
			t.Errorf("%s now answers\n%s", folder, got)
		}
		harness.CheckIndexes(t, conn)
	}
}

func makeFixture(t *testing.T, folder string) {
	dir, data := filepath.Join(t.TempDir(), "data"), filepath.Join(folder, "data")
	t.Run("checkpoint", func(t *testing.T) {
		conn := serve(t, dir)
		harness.Query(t, conn, "CREATE DATABASE gone")
		harness.Query(t, conn, read(t, "testdata", "checkpointed.sql"))
		for _, pair := range harness.Query(t, conn, "SELECT method, locking FROM memdb_index_methods") {
			harness.Query(t, conn, fmt.Sprintf("CREATE INDEX by_%s_%s ON numbers USING %[1]s (n) WITH (locking = '%[2]s')", pair[0], pair[1]))
		}
		expectEveryType(t, conn)
	})
	conn := serve(t, dir)
	harness.Query(t, conn, "DROP DATABASE gone")
	harness.Query(t, conn, "CREATE DATABASE copy TEMPLATE memdb")
	harness.Query(t, conn, read(t, "testdata", "logged.sql"))

	// The server is still running, so the copy is what a kill would leave.
	check(t, os.RemoveAll(folder))
	check(t, os.CopyFS(data, os.DirFS(dir)))
	check(t, os.Remove(filepath.Join(data, vfs.LockFile)))
	transcript := answers(t, conn, read(t, "testdata", "questions.sql"))
	check(t, os.WriteFile(filepath.Join(folder, "answers.txt"), []byte(transcript), 0o600))
}

func expectEveryType(t *testing.T, conn *pgconn.PgConn) {
	for _, typ := range types.Builtins() {
		columns := fmt.Sprint("SELECT count(*) FROM pg_attribute WHERE attrelid = 'every_type'::regclass AND atttypid = ", typ.OID)
		// Only the catalog has values of pg_node_tree.
		if typ.Kind == types.KindBase && typ != types.PgNodeTree && harness.Value(t, conn, columns) == "0" {
			t.Errorf("table every_type has no column of type %s", typ.Name)
		}
	}
}
