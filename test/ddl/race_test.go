package ddl

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/test/harness"
)

// In these, # stands for a digit, so that statements often meet on the same few objects.
var changes = strings.Split(`CREATE TABLE t# (c0 serial PRIMARY KEY, c1 int CHECK (c1 >= 0), c2 int DEFAULT 1)
CREATE TABLE IF NOT EXISTS s#.t# (c0 int UNIQUE, c1 e#)
CREATE TABLE t# (LIKE t# INCLUDING ALL)
CREATE TABLE t# AS SELECT * FROM t#
CREATE TEMP VIEW w# AS SELECT * FROM t#
DROP TABLE t# CASCADE
DROP TABLE t#
INSERT INTO t# (c1) SELECT generate_series(1, 5)
INSERT INTO t# DEFAULT VALUES
UPDATE t# SET c# = c# + 1
DELETE FROM t# WHERE c# < 2
SELECT * FROM t# WHERE c# = 1
SELECT * FROM v#
TRUNCATE t# RESTART IDENTITY CASCADE
ALTER TABLE t# ADD c# int DEFAULT 2
ALTER TABLE t# ADD d# e# DEFAULT 'a'
ALTER TABLE t# ADD n# n#
ALTER TABLE t# DROP c# CASCADE
ALTER TABLE t# ALTER c# TYPE bigint
ALTER TABLE t# ALTER c# SET DEFAULT nextval('q#')
ALTER TABLE t# RENAME c# TO c#
ALTER TABLE t# RENAME TO t#
ALTER TABLE t# SET SCHEMA s#
ALTER TABLE s#.t# SET SCHEMA public
ALTER TABLE t# ADD FOREIGN KEY (c#) REFERENCES t# NOT VALID
ALTER TABLE t# ADD CHECK (c# < 1000)
CREATE INDEX i# ON t# ((c# + 1)) WHERE c# > 0
CREATE UNIQUE INDEX i# ON t# (c#)
ALTER INDEX i# SET (method = o2)
ALTER INDEX i# RENAME TO i#
REINDEX TABLE t#
DROP INDEX i# CASCADE
CREATE OR REPLACE VIEW v# AS SELECT * FROM t#
CREATE MATERIALIZED VIEW m# AS SELECT a.c0 FROM t# a JOIN v# b USING (c1)
REFRESH MATERIALIZED VIEW m#
DROP VIEW v# CASCADE
CREATE TYPE e# AS ENUM ('a', 'b')
ALTER TYPE e# RENAME VALUE 'a' TO 'c'
ALTER TYPE e# RENAME TO e#
DROP TYPE e# CASCADE
CREATE DOMAIN n# AS e# DEFAULT 'b' CHECK (VALUE <> 'a')
DROP DOMAIN n# CASCADE
CREATE SEQUENCE q#
ALTER SEQUENCE q# OWNED BY t#.c#
ALTER SEQUENCE q# RENAME TO q#
DROP SEQUENCE q# CASCADE
CREATE SCHEMA s#
ALTER SCHEMA s# RENAME TO s#
DROP SCHEMA s# CASCADE
COMMENT ON COLUMN t#.c# IS 'note'
DISCARD TEMP`, "\n")

// descriptions read every stored definition, and so fail if one refers to what is gone.
var descriptions = []string{
	"SELECT indexdef FROM pg_indexes ORDER BY 1",
	"SELECT viewname, definition FROM pg_views WHERE schemaname !~ '^(pg_|information)' ORDER BY 1, 2",
	"SELECT matviewname, definition FROM pg_matviews ORDER BY 1, 2",
	"SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint ORDER BY 1, 2",
	"SELECT attrelid::regclass::text, attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid >= 16384 ORDER BY 1, 2",
	"SELECT adrelid::regclass::text, pg_get_expr(adbin, adrelid) FROM pg_attrdef ORDER BY 1, 2",
	"SELECT pg_describe_object(classid, objid, objsubid), pg_describe_object(refclassid, refobjid, refobjsubid) FROM pg_depend ORDER BY 1, 2",
}

var digit = regexp.MustCompile("#")

// transaction returns one message of a few random statements, which sometimes rolls back.
func transaction(random *rand.Rand) string {
	var statements []string
	for range 1 + random.IntN(5)/3*random.IntN(3) {
		statements = append(statements, changes[random.IntN(len(changes))])
	}
	if random.IntN(10) == 0 {
		statements = append(statements, "SELECT 1 / 0")
	}
	return digit.ReplaceAllStringFunc(strings.Join(statements, "; "), func(string) string { return fmt.Sprint(random.IntN(3)) })
}

func race(t *testing.T, url string, seed uint64) {
	var group sync.WaitGroup
	for client := range uint64(4) {
		conn := harness.Connect(t, url)
		group.Go(func() {
			random := rand.New(rand.NewPCG(seed, client))
			for i := range 600 {
				sql, mayFail := transaction(random), true
				if i%10 == 0 {
					sql, mayFail = descriptions[random.IntN(len(descriptions))], false
				}
				_, err := conn.Exec(t.Context(), sql).ReadAll()
				if refusal, ok := errors.AsType[*pgconn.PgError](err); err != nil && (!ok || !mayFail || refusal.Code[:2] == "XX") {
					t.Errorf("%s: %v", sql, err)
					break
				}
			}
			if err := conn.Close(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
}

func describe(t *testing.T, url string) (all [][]string) {
	conn := harness.Connect(t, url)
	harness.Await(t, conn, "SELECT count(*) FROM pg_class WHERE relpersistence = 't'", "0")
	for _, query := range descriptions {
		all = append(all, harness.Query(t, conn, query)...)
	}
	harness.CheckIndexes(t, conn)
	return all
}

func TestRacingChangesLeaveACatalogThatSurvivesRestart(t *testing.T) {
	for seed := range uint64(3) {
		config := engine.Config{DataDir: t.TempDir()}
		var before [][]string
		t.Run(fmt.Sprint("race ", seed), func(t *testing.T) {
			url := harness.MemdbWith(t, config, pgwire.Config{}).URL
			race(t, url+"&synchronous_commit=off", seed)
			before = describe(t, url)
		})
		t.Run(fmt.Sprint("restart ", seed), func(t *testing.T) {
			if after := describe(t, harness.MemdbWith(t, config, pgwire.Config{}).URL); !reflect.DeepEqual(after, before) {
				t.Errorf("got %q\nwant %q", after, before)
			}
		})
	}
}
