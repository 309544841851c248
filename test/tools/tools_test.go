package tools

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

// restore runs a script in a new database, and returns the database's URL.
func restore(t *testing.T, server *harness.Server, script string) string {
	t.Helper()
	url := harness.NewDatabase(t, server.URL)
	harness.Psql(t, url, script, "--quiet")
	return url
}

func library(t *testing.T) string {
	t.Helper()
	script, err := os.ReadFile("testdata/library.sql")
	if err != nil {
		t.Fatal(err)
	}
	return string(script)
}

// sameLines reports the first line at which two outputs part.
func sameLines(t *testing.T, what, got, want string) {
	t.Helper()
	gotLines, wantLines := strings.Split(got+"\n(end)", "\n"), strings.Split(want+"\n(end)", "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Errorf("%s, line %d:\n got %s\nwant %s", what, i+1, gotLines[i], wantLines[i])
			return
		}
	}
}

var sizes = regexp.MustCompile(`\d+ (bytes|kB|MB)`)

func TestPsqlDescribesAsOnPostgres(t *testing.T) {
	memdb, postgres := restore(t, harness.Memdb(t), library(t)), restore(t, harness.Postgres(t), library(t))
	for _, commands := range [][]string{
		{`\l postgres`, `\dn+`, `\du`, `\dx`, `\dx+ uuid-ossp`, `\dL`, `\db`, `\dp`, `\dd`},
		{`\d`, `\dt+`, `\dt archive.*`, `\di+`, `\dv`, `\dm archive.*`, `\ds`},
		{`\df`, `\df+ late_fee`, `\sf late_fee`, `\sf trim_title`, `\sf forgive`, `\dT+`, `\dD+`},
		{`\d books`, `\d+ books`, `\d+ authors`, `\d archive.loans`, `\d shelf`},
		{`\d+ shelved`, `\sv prolific`, `\d+ archive.worth`, `\d books_by_title`, `\d+ books_pkey`, `\d card_no`, `\d books_id_seq`},
		{`\da`, `\dc`, `\ddp`, `\des`, `\det`, `\dew`, `\do`, `\dO`, `\dP`, `\drds`, `\dRp`, `\dRs`, `\dX`, `\dy`, `\dl`},
	} {
		run := func(url string) string {
			return sizes.ReplaceAllString(harness.Psql(t, url, strings.Join(commands, "\n"), "--no-align", "--echo-all"), "SIZE")
		}
		sameLines(t, strings.Join(commands, " "), run(memdb), run(postgres))
	}
}

// incidental matches the lines of a dump that differ from run to run.
var incidental = regexp.MustCompile(`(?m)^(-- Dumped |\\(un)?restrict ).*\n`)

func dump(t *testing.T, url string, flags ...string) string {
	t.Helper()
	return incidental.ReplaceAllString(harness.Run(t, "", "pg_dump", append(flags, "--dbname="+url)...), "")
}

// Each dump is restored into PostgreSQL in the end, whose dump must be the one that it made of the original.
func TestDumpsRestoreInBothDirections(t *testing.T) {
	memdb, postgres := harness.Memdb(t), harness.Postgres(t)
	original := restore(t, postgres, library(t))
	want, wantData := dump(t, original), dump(t, original, "--data-only")
	// PostgreSQL respells a few expressions the first time that it reads its own dump.
	settled := func(script string) string { return dump(t, restore(t, postgres, script)) }
	wantSettled := settled(want)

	created := restore(t, memdb, library(t))
	for name, url := range map[string]string{
		"created in memdb":           created,
		"restored from PostgreSQL":   restore(t, memdb, want),
		"restored from memdb itself": restore(t, memdb, dump(t, created)),
	} {
		sameLines(t, "data "+name, dump(t, url, "--data-only"), wantData)
		sameLines(t, "schema "+name, settled(dump(t, url)), wantSettled)
		harness.CheckIndexes(t, harness.Connect(t, url))
	}
}

func TestArchivesRestoreOverThemselves(t *testing.T) {
	url := restore(t, harness.Memdb(t), library(t))
	before := dump(t, url, "--inserts")
	archive := harness.Run(t, "", "pg_dump", "--format=custom", "--dbname="+url)
	harness.Run(t, archive, "pg_restore", "--clean", "--if-exists", "--single-transaction", "--dbname="+url)
	sameLines(t, "after pg_restore", dump(t, url, "--inserts"), before)
}

func TestChosenTreesSurviveADump(t *testing.T) {
	memdb := harness.Memdb(t)
	url := restore(t, memdb, `
		CREATE TABLE t (id bigint PRIMARY KEY WITH (method = o2, locking = coupling, fanout = 256), v text);
		CREATE INDEX ON t USING bplus (v) WITH (locking = generalized, p = 2, xi = 1);
		CREATE INDEX switched ON t (v);
		ALTER INDEX switched SET (method = blist);
		SET memdb.index_method = o2;
		CREATE INDEX tuned ON t (v) WITH (fanout = 32);`)
	const trees = "SELECT index_name, method, locking, options FROM memdb_indexes ORDER BY 1"
	sameLines(t, "trees", harness.Psql(t, restore(t, memdb, dump(t, url)), trees), harness.Psql(t, url, trees))
}
