package random

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

var (
	seed    = flag.Uint64("seed", 1, "chooses the data and the queries")
	queries = flag.Int("queries", 1500, "how many shapes of query to try")
)

func newGenerator(shape, values uint64) *generator {
	return &generator{shape: rand.New(rand.NewPCG(*seed, shape)), values: rand.New(rand.NewPCG(^*seed, values))}
}

// load returns the URL of a new database that has the tables.
func load(t *testing.T, server *harness.Server) string {
	url := harness.NewDatabase(t, server.URL)
	harness.Query(t, harness.Connect(t, url), strings.Join(newGenerator(0, 0).schema(), ";"))
	return url
}

func connect(t *testing.T, url, settings string) *pgconn.PgConn {
	conn := harness.Connect(t, url)
	harness.Query(t, conn, settings)
	return conn
}

func answer(t *testing.T, conn *pgconn.PgConn, sql string, ordered bool) []string {
	var lines []string
	for _, row := range harness.Query(t, conn, sql) {
		lines = append(lines, strings.Join(row, "|"))
	}
	if !ordered {
		slices.Sort(lines)
	}
	return lines
}

// compare runs each shape twice, so that the second time it may find the first one's plan.
func compare(t *testing.T, oracle *pgconn.PgConn, others map[string]*pgconn.PgConn) {
	answered := 0
	for i := range uint64(2 * *queries) {
		sql, ordered := newGenerator(1+i/2, 1+i).query()
		want := answer(t, oracle, sql, ordered)
		for name, conn := range others {
			if got := answer(t, conn, sql, ordered); !slices.Equal(got, want) {
				t.Fatalf("%s:\n%s\ngot  %q\nwant %q", name, sql, got, want)
			}
		}
		answered += min(len(want), 1)
	}
	if answered < *queries {
		t.Errorf("only %d of %d queries had rows to compare", answered, 2**queries)
	}
}

func TestEveryPlanGivesTheSameRows(t *testing.T) {
	url := load(t, harness.Memdb(t))
	compare(t, connect(t, url, "SET enable_indexscan = off; SET enable_hashjoin = off"), map[string]*pgconn.PgConn{
		"any plan":     connect(t, url, "RESET ALL"),
		"indexes only": connect(t, url, "SET enable_seqscan = off"),
		"hash joins":   connect(t, url, "SET enable_nestloop = off"),
	})
}

func TestRowsMatchPostgreSQL(t *testing.T) {
	compare(t, harness.Connect(t, load(t, harness.Postgres(t))), map[string]*pgconn.PgConn{
		"memdb": harness.Connect(t, load(t, harness.Memdb(t))),
	})
}
