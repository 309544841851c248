package memdb_test

import (
	"database/sql"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/memdb/memdb"
	"github.com/memdb/memdb/test/harness"
)

var chinook = flag.String("chinook", "", "the `file` of Chinook's PostgreSQL edition; without it, tables of its size are generated")

func BenchmarkOpenCreateInsertSelectClose(b *testing.B) {
	for b.Loop() {
		pool, err := sql.Open("memdb", "")
		check(b, err)
		exec(b, pool, "CREATE TABLE users (id serial PRIMARY KEY, name text NOT NULL)")
		exec(b, pool, "INSERT INTO users (name) VALUES ($1)", "Ada")
		expect(b, pool, "Ada", "SELECT name FROM users WHERE id = $1", 1)
		check(b, pool.Close())
	}
}

func BenchmarkPointQuery(b *testing.B) {
	const size = 100_000
	db := open(b, nil)
	exec(b, db.SQL(), "CREATE TABLE users (id int PRIMARY KEY, name text)")
	exec(b, db.SQL(), "INSERT INTO users SELECT n, 'user ' || n FROM generate_series(0, $1::int) n", size)
	url, err := db.Listen(nil)
	check(b, err)
	for _, driver := range [][2]string{{"memdb", db.DSN()}, {"pgx", url}} {
		b.Run(driver[0], func(b *testing.B) {
			stmt, err := openPool(b, driver[0], driver[1]).Prepare("SELECT name FROM users WHERE id = $1")
			check(b, err)
			defer stmt.Close()
			var name string
			for id := 0; b.Loop(); id = (id + 7919) % size {
				if err := stmt.QueryRow(id).Scan(&name); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// chinookScript returns statements that fill an empty database with Chinook, or
// with as many rows, keys and indexes in as many tables.
func chinookScript(b *testing.B) string {
	if *chinook != "" {
		text, err := os.ReadFile(*chinook)
		check(b, err)
		_, script, ok := strings.Cut(string(text), `\c chinook;`)
		if !ok {
			b.Fatalf("%s does not connect to database chinook", *chinook)
		}
		return script
	}
	var script strings.Builder
	for i, table := range []struct{ rows, references int }{
		{25, 0}, {5, 0}, {275, 0}, {18, 0}, {8, 1}, {59, 1}, {347, 1}, {412, 1}, {3503, 3}, {2240, 2}, {8715, 2},
	} {
		fmt.Fprintf(&script, `CREATE TABLE t%d (id int PRIMARY KEY, r0 int, r1 int, r2 int, name varchar(200), price numeric(10, 2));
			INSERT INTO t%[1]d SELECT n, n %% 25 + 1, n * 7 %% 25 + 1, n * 11 %% 25 + 1, md5(n::text), 0.99 FROM generate_series(1, %d) n;`, i, table.rows)
		for r := range table.references {
			fmt.Fprintf(&script, "ALTER TABLE t%d ADD FOREIGN KEY (r%d) REFERENCES t0; CREATE INDEX ON t%[1]d (r%d);", i, r)
		}
	}
	return script.String()
}

// checkIndexes bounds what a clone has put off: it builds every index, and verifies it too.
const checkIndexes = "SELECT memdb_check_index(oid::regclass) FROM pg_class WHERE relkind = 'i' AND relnamespace = 'public'::regnamespace"

// BenchmarkClone takes turns between memdb and PostgreSQL. Neither is charged for
// removing its copies. Without -postgres it starts one that does not sync.
func BenchmarkClone(b *testing.B) {
	script, db, serverURL := chinookScript(b), open(b, nil), *postgresURL
	exec(b, db.SQL(), script)
	if serverURL == "" {
		serverURL = harness.Postgres(b).URL
	}
	templateURL := harness.NewDatabase(b, serverURL)
	loader, admin := openPool(b, "pgx", templateURL), openPool(b, "pgx", serverURL)
	exec(b, loader, script)
	template := answer(loader, "SELECT current_database()")
	check(b, loader.Close())

	timed := func(total *time.Duration, f func()) {
		start := time.Now()
		f()
		*total += time.Since(start)
	}
	var cloning, indexing, bySQL, postgres time.Duration
	for b.Loop() {
		var clone *memdb.DB
		var err error
		timed(&cloning, func() { clone, err = db.Clone() })
		check(b, err)
		timed(&indexing, func() { exec(b, clone.SQL(), checkIndexes) })
		check(b, clone.Close())
		timed(&bySQL, func() { exec(b, db.SQL(), "CREATE DATABASE copy TEMPLATE postgres") })
		exec(b, db.SQL(), "DROP DATABASE copy")
		timed(&postgres, func() { exec(b, admin, "CREATE DATABASE "+template+"_copy TEMPLATE "+template) })
		exec(b, admin, "DROP DATABASE "+template+"_copy")
	}
	b.ReportMetric(float64(cloning.Nanoseconds())/float64(b.N), "ns/op")
	b.ReportMetric(float64(indexing.Nanoseconds())/float64(b.N), "all-indexes-ns/op")
	b.ReportMetric(float64(bySQL.Nanoseconds())/float64(b.N), "sql-ns/op")
	b.ReportMetric(float64(postgres.Nanoseconds())/float64(b.N), "postgres-ns/op")
	b.ReportMetric(float64(postgres)/float64(cloning), "times-faster")
}
