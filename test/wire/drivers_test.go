package wire

import (
	"bytes"
	"database/sql"
	"errors"
	"reflect"
	"strings"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/lib/pq"

	"github.com/memdb/memdb/test/harness"
)

type part struct {
	ID     int64
	Name   string
	Weight sql.NullFloat64
	Sold   bool
	Added  time.Time
	Photo  []byte
}

func must[T any](t *testing.T) func(T, error) T {
	return func(v T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func TestGoDriversStoreAndFetchRows(t *testing.T) {
	for _, driver := range []string{"pgx", "postgres"} {
		t.Run(driver, func(t *testing.T) {
			db := must[*sql.DB](t)(sql.Open(driver, portableDatabase(t)))
			defer db.Close()
			done := must[sql.Result](t)
			done(db.Exec("CREATE TABLE parts (id bigserial PRIMARY KEY, name text UNIQUE, weight float8, sold bool, added timestamptz, photo bytea)"))
			const insert = "INSERT INTO parts (name, weight, sold, added, photo) VALUES ($1, $2, $3, $4, $5)"
			want := part{1, `it's "é"\`, sql.NullFloat64{}, true, time.Date(2024, 2, 29, 1, 2, 3, 4000, time.UTC), []byte{0, 255}}
			args := []any{want.Name, want.Weight, want.Sold, want.Added, want.Photo}
			done(db.Exec(insert, args...))

			_, err := db.Exec(insert, args...)
			if state := (interface{ SQLState() string })(nil); !errors.As(err, &state) || state.SQLState() != "23505" {
				t.Errorf("a duplicate gave %v", err)
			}
			tx := must[*sql.Tx](t)(db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable}))
			if n := must[int64](t)(done(tx.Exec("DELETE FROM parts WHERE id = $1", 1)).RowsAffected()); n != 1 {
				t.Errorf("deleted %d rows", n)
			}
			if err := tx.Rollback(); err != nil {
				t.Fatal(err)
			}
			var got part
			err = db.QueryRow("SELECT * FROM parts WHERE added <= $1", want.Added).Scan(&got.ID, &got.Name, &got.Weight, &got.Sold, &got.Added, &got.Photo)
			if got.Added = got.Added.UTC(); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %v, %v", got, err)
			}
		})
	}
}

func TestPsqlRunsAScript(t *testing.T) {
	got := harness.Psql(t, portableDatabase(t), `
CREATE TABLE t (id int PRIMARY KEY, name text);
COPY t FROM STDIN;
2	two
10	\N
\.
SELECT * FROM t ORDER BY id DESC;
\set FETCH_COUNT 1
\copy t to stdout csv
SELECT id FROM t ORDER BY id \g (format=unaligned tuples_only)
`)
	const want = "CREATE TABLE\nCOPY 2\n id | name \n----+------\n 10 | \n  2 | two\n(2 rows)\n\n2,two\n10,\n2\n10\n"
	if got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestPgbenchBalancesAddUp(t *testing.T) {
	url := serve(t).URL
	harness.Run(t, "", "pgbench", "--initialize", "--quiet", url)
	for _, mode := range []string{"simple", "extended", "prepared"} {
		for _, script := range []string{"tpcb-like", "select-only"} {
			out := harness.Run(t, "", "pgbench", "--no-vacuum", "-M", mode, "-b", script, "-c", "4", "-t", "100", "--random-seed=1", url)
			if !strings.Contains(out, "processed: 400/400") {
				t.Errorf("%s, %s:\n%s", mode, script, out)
			}
		}
	}
	conn := harness.Connect(t, url)
	sums := harness.Query(t, conn, `SELECT count(*), sum(delta), (SELECT sum(abalance) FROM pgbench_accounts),
		(SELECT sum(tbalance) FROM pgbench_tellers), (SELECT sum(bbalance) FROM pgbench_branches) FROM pgbench_history`)[0]
	if sums[0] != "1200" || sums[1] != sums[2] || sums[1] != sums[3] || sums[1] != sums[4] {
		t.Errorf("transfers, and the sums of history, accounts, tellers and branches: %v", sums)
	}
	harness.CheckIndexes(t, conn)
}

func TestCopyLoadsFilesAsPeopleSaveThem(t *testing.T) {
	conn := harness.Connect(t, serve(t).URL)
	harness.Query(t, conn, "CREATE TABLE t (id int, name text)")
	const clean = "1,café\n2,\"a, b\"\n"
	var binary bytes.Buffer
	for _, c := range []struct{ name, options, data, failure string }{
		{"clean", "", clean, ""},
		{"CRLF", "", strings.ReplaceAll(clean, "\n", "\r\n"), ""},
		{"CR", "", strings.ReplaceAll(clean, "\n", "\r"), ""},
		{"no final newline", "", strings.TrimSpace(clean), ""},
		{"byte-order mark", "", "\xef\xbb\xbf" + clean, ""},
		{"mark and header", ", HEADER match", "\xef\xbb\xbfid,name\n" + clean, ""},
		{"semicolons", ", DELIMITER ';'", "1;café\n2;a, b\n", ""},
		{"WIN1252", ", ENCODING 'WIN1252'", strings.ReplaceAll(clean, "é", "\xe9"), ""},
		{"LATIN1", ", ENCODING 'LATIN1'", strings.ReplaceAll(clean, "é", "\xe9"), ""},
		{"undeclared code page", "", strings.ReplaceAll(clean, "é", "\xe9"), "invalid byte sequence"},
		{"UTF-16", "", "\xff\xfe1\x00,\x00", "UTF-16"},
		{"UTF-16 without a mark", "", "\x001\x00,\x00a", "UTF-16"},
		{"mixed endings", "", "1,a\n2,b\r\n", "unquoted carriage return"},
	} {
		harness.Query(t, conn, "TRUNCATE t")
		_, err := conn.CopyFrom(t.Context(), strings.NewReader(c.data), "COPY t FROM STDIN (FORMAT csv"+c.options+")")
		rows := harness.Query(t, conn, "SELECT * FROM t ORDER BY id")
		if c.failure != "" && (err == nil || !strings.Contains(err.Error(), c.failure) || len(rows) > 0) ||
			c.failure == "" && (err != nil || !reflect.DeepEqual(rows, [][]string{{"1", "café"}, {"2", "a, b"}})) {
			t.Errorf("%s: got %v, %v", c.name, rows, err)
		}
	}
	const source = "SELECT n, nullif(repeat('é', n % 300), '') FROM generate_series(1, 2000) n"
	if _, err := conn.CopyTo(t.Context(), &binary, "COPY ("+source+") TO STDOUT BINARY"); err != nil {
		t.Fatal(err)
	}
	if _, err := conn.CopyFrom(t.Context(), &binary, "COPY t FROM STDIN BINARY"); err != nil {
		t.Fatal(err)
	}
	if got := harness.Value(t, conn, "SELECT count(*) FROM (TABLE t INTERSECT "+source+") same"); got != "2000" {
		t.Errorf("%s rows survive the binary format", got)
	}
}
