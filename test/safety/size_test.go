package safety

import (
	"context"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

const createSized = "CREATE TABLE t (n int PRIMARY KEY, v text); INSERT INTO t VALUES (-1, 'kept'), (0, 'kept')"

// A largeStatement has n parts at its full size, and gives the tag that it should for any number.
type largeStatement struct {
	name string
	n    int
	make func(n int) (sql string, params [][]byte, tag string)
}

func numbers(n int) (params [][]byte) {
	for i := range n {
		params = append(params, strconv.AppendInt(nil, int64(i), 10))
	}
	return params
}

var largeStatements = []largeStatement{
	{"insert of 20MB", 100_000, func(n int) (string, [][]byte, string) {
		return "INSERT INTO t VALUES " + series(n, "(#, '"+strings.Repeat("x", 200)+"')", ","), nil, fmt.Sprint("INSERT 0 ", n)
	}},
	{"insert of 20MB with casts", 10_000, func(n int) (string, [][]byte, string) {
		return "INSERT INTO t VALUES " + series(n, "(#, '"+strings.Repeat("x", 2100)+"'::text)", ","), nil, fmt.Sprint("INSERT 0 ", n)
	}},
	{"in list", 50_000, func(n int) (string, [][]byte, string) {
		return "SELECT v FROM t WHERE n IN (" + series(n, "@", ",") + ")", nil, "SELECT 1"
	}},
	{"in list over many rows", 50_000, func(n int) (string, [][]byte, string) {
		return fmt.Sprintf("SELECT FROM generate_series(1, %d) n WHERE n NOT IN (%s)", n, series(n, "@", ",")), nil, "SELECT 1"
	}},
	{"parameters in a list", 65_535, func(n int) (string, [][]byte, string) {
		return "SELECT v FROM t WHERE n IN (" + series(n, "$#", ",") + ")", numbers(n), "SELECT 1"
	}},
	{"parameters in rows", 65_535, func(n int) (string, [][]byte, string) {
		return "INSERT INTO t (n) VALUES " + series(n, "($#)", ",") + " ON CONFLICT DO NOTHING", numbers(n), fmt.Sprint("INSERT 0 ", n-1)
	}},
}

func runLarge(t testing.TB, conn *pgconn.PgConn, sql string, params [][]byte, tag string) {
	t.Helper()
	harness.Query(t, conn, "BEGIN")
	if result := conn.ExecParams(context.Background(), sql, params, nil, nil, nil).Read(); result.CommandTag.String() != tag {
		t.Errorf("%.60s: got %q, %v; want %s", sql, result.CommandTag, result.Err, tag)
	}
	harness.Query(t, conn, "ROLLBACK")
}

func TestLargeStatementsAreWithinTheLimits(t *testing.T) {
	s := startServer(t, "--max-memory=256MB")
	harness.Query(t, s.conn, createSized)
	for _, large := range largeStatements {
		sql, params, tag := large.make(large.n)
		runLarge(t, s.conn, sql, params, tag)
	}
}

// BenchmarkLargeStatements runs each at an eighth of its size and in full. The time for a part should be about the same.
func BenchmarkLargeStatements(b *testing.B) {
	for _, large := range largeStatements {
		for _, n := range []int{large.n / 8, large.n} {
			b.Run(fmt.Sprint(large.name, "/", n), func(b *testing.B) {
				conn := harness.Connect(b, harness.Memdb(b).URL)
				harness.Query(b, conn, createSized)
				sql, params, tag := large.make(n)
				runtime.GC()
				for b.Loop() {
					harness.Query(b, conn, "ANALYZE t") // so that no plan is reused
					runLarge(b, conn, sql, params, tag)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/part")
			})
		}
	}
}
