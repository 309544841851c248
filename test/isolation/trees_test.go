package isolation

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

const stockSchema = `
	CREATE TABLE stock (id int PRIMARY KEY WITH (TREE), code text UNIQUE WITH (TREE), shelf int, n int);
	CREATE INDEX ON stock (shelf DESC, n) WITH (TREE);
	CREATE INDEX ON stock ((n % 7)) WITH (TREE) WHERE shelf < 150`

// In these, {id} and {code} stand for random values, and {next} for the last id plus a little.
// No outcome depends on the order in which a statement visits its rows.
var (
	stockWrites = []string{
		"INSERT INTO stock VALUES ({id}, {code}, {id}, {id})",
		"INSERT INTO stock SELECT n, NULL, n / 4, n FROM generate_series({id}, {next}) n ON CONFLICT DO NOTHING",
		"INSERT INTO stock VALUES ({id}, {code}, NULL, 0) ON CONFLICT (id) DO UPDATE SET code = excluded.code, n = stock.n + 1",
		"UPDATE stock SET id = {id} WHERE code = {code}",
		"UPDATE stock SET code = {code} WHERE id = {id}",
		"UPDATE stock SET shelf = {id}, n = n + 1 WHERE id BETWEEN {id} AND {next}",
		"DELETE FROM stock WHERE shelf = {id} OR code = {code}",
		"DELETE FROM stock WHERE id > {id} AND id < {next} AND n % 3 > 0",
	}
	stockReads = []string{
		"SELECT * FROM stock WHERE id IN ({id}, {id}, {next}) ORDER BY id",
		"SELECT * FROM stock WHERE id <= {id} ORDER BY id DESC LIMIT 20",
		"SELECT code FROM stock WHERE code >= {code} ORDER BY code LIMIT 10",
		"SELECT shelf, n FROM stock WHERE shelf BETWEEN {id} AND {next} ORDER BY shelf DESC, n",
		"SELECT count(*), sum(id) FROM stock WHERE n % 7 = {id} % 7 AND shelf < 150",
		"SELECT count(*) FROM stock WHERE shelf IS NULL AND n < {id}",
		"SELECT min(id), max(code) FROM stock",
		"SELECT count(*), sum(b.n) FROM stock a JOIN stock b ON b.id = a.shelf WHERE a.id BETWEEN {id} AND {next}",
	}
)

func fillIn(c *client, template string) string {
	id := 0
	for strings.Contains(template, "{") {
		before, rest, _ := strings.Cut(template, "{")
		name, after, _ := strings.Cut(rest, "}")
		switch name {
		case "id":
			id = c.IntN(300)
			template = fmt.Sprint(before, id, after)
		case "next":
			template = fmt.Sprint(before, id+c.IntN(30), after)
		case "code":
			template = fmt.Sprintf("%s'%s%d'%s", before, strings.Repeat("long prefix ", 3*c.IntN(2)), c.IntN(40), after)
		}
	}
	return template
}

// replay runs the seed's history, and returns each statement with its outcome. One
// connection writes; another reads under old snapshots, which keep old entries alive.
func replay(t *testing.T, db database, settings string) (log []string) {
	writer, reader := db.connect(1), db.connect(2)
	defer writer.hangUp()
	defer reader.hangUp()
	run := func(c *client, sql string) {
		result := c.exec(sql)
		outcome := fmt.Sprintf("%s %s", result.CommandTag, result.Rows)
		if failure, ok := errors.AsType[*pgconn.PgError](c.err); ok && strings.HasPrefix(failure.Code, "23") {
			outcome, c.err = failure.Code, nil
			c.exec("ROLLBACK TO s")
		}
		if c.err != nil {
			t.Fatal(c.err)
		}
		log = append(log, sql+": "+outcome)
	}
	writer.exec(settings)
	reader.execf("%s; BEGIN", settings)
	for range 30 * *scale {
		run(writer, "BEGIN; SAVEPOINT s")
		for range 5 {
			run(writer, fillIn(writer, pick(writer, stockWrites...)))
			run(writer, pick(writer, "SAVEPOINT s", "SAVEPOINT s", "SAVEPOINT s", "ROLLBACK TO s"))
			c := pick(writer, writer, reader)
			run(c, fillIn(c, pick(c, stockReads...)))
		}
		run(writer, pick(writer, "COMMIT", "COMMIT", "COMMIT", "REINDEX TABLE stock; COMMIT", "ROLLBACK"))
		if reader.oneIn(4) {
			run(reader, "COMMIT; BEGIN ISOLATION LEVEL REPEATABLE READ")
			run(writer, "VACUUM")
		}
	}
	run(writer, "SELECT * FROM stock ORDER BY id")
	return log
}

func TestOneHistoryGivesTheSameResultsOnEveryTree(t *testing.T) {
	on := func(t *testing.T, tree string) database {
		return newDatabase(t, "", strings.ReplaceAll(stockSchema, "TREE", tree))
	}
	want := replay(t, on(t, "method = gbtree"), "SET enable_indexscan = off")
	for _, tree := range everyTree() {
		t.Run(tree, func(t *testing.T) {
			db := on(t, tree)
			for i, got := range replay(t, db, "SET enable_seqscan = off") {
				if got != want[i] {
					t.Fatalf("statement %d\n got %s\nwant %s", i, got, want[i])
				}
			}
			// A rebuild has started the counters again.
			harness.Query(t, db.admin, "SET enable_seqscan = off")
			for _, read := range stockReads {
				harness.Query(t, db.admin, strings.NewReplacer("{id}", "1", "{next}", "9", "{code}", "'1'").Replace(read))
			}
			db.expect(t, "SELECT count(*) FROM memdb_indexes WHERE gets + scans > 0", 4)
		})
	}
}
