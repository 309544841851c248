package clients

import (
	"flag"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

var rewrite = flag.Bool("rewrite", false, "with -postgres, record what the JDBC program prints")

func needFile(t *testing.T, path, what string) {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		harness.Missing(t, what)
	}
}

func TestPsycopg(t *testing.T) {
	const python = "/usr/bin/python3" // the one that sees Debian's packages
	for _, module := range []string{"psycopg2", "psycopg"} {
		t.Run(module, func(t *testing.T) {
			t.Parallel()
			if exec.CommandContext(t.Context(), python, "-c", "import "+module).Run() != nil {
				harness.Missing(t, "Debian's python3-"+module)
			}
			harness.Run(t, "", python, "-B", "testdata/python/test_"+module+".py", database(t))
		})
	}
}

func TestNodePostgres(t *testing.T) {
	t.Parallel()
	needFile(t, "testdata/node/node_modules/pg", "node-postgres (npm ci --prefix testdata/node)")
	harness.Run(t, "", "node", "testdata/node/pg.test.js", database(t))
}

func TestJDBCSeesWhatPostgresShows(t *testing.T) {
	t.Parallel()
	const jar, recorded = "/usr/share/java/postgresql.jar", "testdata/jdbc/expected.txt"
	needFile(t, jar, "Debian's libpostgresql-jdbc-java")
	address := try(url.Parse(databaseWith(t, string(try(os.ReadFile("testdata/jdbc/schema.sql")).must(t))))).must(t)
	got := harness.Run(t, "", "java", "-XX:TieredStopAtLevel=1", "-Duser.timezone=UTC", "-Dfile.encoding=UTF-8", "-cp", jar,
		"testdata/jdbc/Tour.java", "jdbc:postgresql://"+address.Host+address.Path, address.User.Username())
	if *rewrite && *postgres != "" {
		check(t, os.WriteFile(recorded, []byte(got), 0o644))
	}
	gotSections, wantSections := strings.Split(got, "\n# "), strings.Split(string(try(os.ReadFile(recorded)).must(t)), "\n# ")
	if len(gotSections) != len(wantSections) {
		t.Fatalf("got %d sections, want %d:\n%s", len(gotSections), len(wantSections), got)
	}
	for i, want := range wantSections {
		equal(t, "section", gotSections[i], want)
	}
}
