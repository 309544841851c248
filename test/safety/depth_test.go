package safety

import (
	"fmt"
	"strings"
	"testing"
)

// deepQueries nest n levels deep, each in its own way, and all give 1.
func deepQueries(n int) map[string]string {
	r := func(text string) string { return strings.Repeat(text, n) }
	return map[string]string{
		"operators":      "SELECT 1" + r("+0"),
		"right operands": "SELECT " + r("0+(") + "1" + r(")"),
		"prefixes":       "SELECT " + r("+ ") + "n FROM one",
		"negations":      "SELECT 1 FROM one WHERE " + r("NOT ") + "NULL IS NULL OR n = 1",
		"null tests":     "SELECT 1 FROM one WHERE n" + r(" IS NOT NULL"),
		"casts":          "SELECT n" + r("::int") + " FROM one",
		"collations":     "SELECT '1'" + r(` COLLATE "C"`),
		"parentheses":    "SELECT " + r("(") + "1" + r(")"),
		"calls":          "SELECT " + r("abs(") + "n" + r(")") + " FROM one",
		"case results":   "SELECT " + r("CASE WHEN n = 1 THEN ") + "1" + r(" END") + " FROM one",
		"case operands":  "SELECT " + r("CASE ") + "n" + r(" WHEN 0 THEN 0 WHEN 1 THEN 1 END") + " FROM one",
		"and within or":  "SELECT 1 FROM one WHERE " + r("n = 0 OR n = 1 AND (") + "true" + r(")"),
		"rows":           "SELECT 1 FROM one WHERE " + r("ROW(") + "n" + r(")") + " IS NOT NULL",
		"unions":         "SELECT 1" + r(" UNION SELECT 1"),
		"intersections":  "SELECT 1" + r(" INTERSECT ALL SELECT 1"),
		"joins":          "SELECT 1 FROM one t0 " + series(n, "JOIN one t# ON t#.n = t@.n", " "),
		"outer joins":    "SELECT 1 FROM one t0 " + series(n, "LEFT JOIN one t# USING (n)", " "),
		"subqueries":     "SELECT " + r("(SELECT ") + "1" + r(")"),
		"exists":         r("SELECT 1 FROM one WHERE EXISTS (") + "SELECT" + r(")"),
		"derived tables": r("SELECT n * n AS n FROM (") + "TABLE one" + r(") t"),
		"nested ctes":    r("WITH t AS (") + "SELECT 1" + r(") TABLE t"),
	}
}

const createOne = "CREATE TABLE one AS SELECT 1 AS n; "

func TestStatementsPastTheDepthLimitAreRefusedEverywhere(t *testing.T) {
	s := startServer(t, "--max-memory=256MB")
	s.expect(createOne+`CREATE FUNCTION run(q text) RETURNS int LANGUAGE plpgsql AS 'DECLARE n int; BEGIN EXECUTE q INTO n; RETURN n; END'`, "CREATE FUNCTION")
	for _, query := range deepQueries(5000) {
		s.expect(query, "54001")
		s.expect("SELECT run($q$"+query+"$q$)", "54001")
		s.expect("CREATE FUNCTION f() RETURNS int BEGIN ATOMIC "+query+"; END", "54001")
		s.expect("CREATE FUNCTION f() RETURNS int LANGUAGE sql AS $q$"+query+"$q$; SELECT f()", "54001")
		s.expect("CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS $q$BEGIN RETURN ("+query+"); END$q$; SELECT f()", "54001")
	}
	r := func(text string) string { return strings.Repeat(text, 5000) }
	s.expect("DO $$"+r("BEGIN ")+r("END; ")+"$$", "54001")
	s.expect("DO $$BEGIN "+r("IF true THEN ")+r("END IF; ")+"END$$", "54001")
	s.expect("DO $$BEGIN "+r("LOOP ")+r("EXIT; END LOOP; ")+"END$$", "54001")
}

func TestStatementsWithinTheDepthLimitRun(t *testing.T) {
	s := startServer(t, "--max-memory=256MB")
	s.expect(createOne, "SELECT 1")
	for _, query := range deepQueries(200) {
		s.expect(query, "1")
	}
}

// These are flat to the parser, and deep only once they are planned.
func TestLongChainsOfNamesRun(t *testing.T) {
	s := startServer(t, "--max-memory=256MB")
	s.expect(createOne+"CREATE VIEW v0 AS TABLE one", "CREATE VIEW")
	ctes := func(n int, body string) string {
		return fmt.Sprintf("WITH c0 AS (TABLE one), %s TABLE c%d", series(n, "c# AS "+body, ", "), n)
	}
	s.expect(ctes(5000, "(TABLE c@)"), "1")
	s.expect(ctes(5000, "MATERIALIZED (TABLE c@)"), "1")
	s.expect(ctes(60, "NOT MATERIALIZED (SELECT a.n FROM c@ a, c@ b)"), "1")
	s.expect("SELECT 1 FROM "+series(2000, "one t#", ", "), "1")

	s.expect(series(100, "CREATE VIEW v# AS TABLE v@", ";")+"; TABLE v100", "1")
	s.expect("CREATE OR REPLACE VIEW v0 AS TABLE v100; TABLE v100", "42P17")
}

func TestNestsThatDoubleAtEachLevelAreRefused(t *testing.T) {
	s := startServer(t)
	s.expect(createOne+"CREATE VIEW v0 AS TABLE one;"+series(40, "CREATE VIEW v# AS SELECT a.n FROM v@ a, v@ b", ";"), "CREATE VIEW")
	s.expect("TABLE v4", "1")
	s.expect("TABLE v40", "54001")
	for _, level := range [][2]string{
		{"(", " BETWEEN true AND true)"}, {"(true BETWEEN SYMMETRIC true AND ", ")"}, {"(", " IN (n = 1, n = 2))"}, {"((", ", 1) < (true, 2))"},
	} {
		for depth, want := range map[int]string{5: "t", 40: "54001"} {
			s.expect("SELECT "+strings.Repeat(level[0], depth)+"(n = 1)"+strings.Repeat(level[1], depth)+" FROM one", want)
		}
	}
}

func TestRecursionEndsAtTheCallLimit(t *testing.T) {
	s := startServer(t, "--max-memory=256MB")
	s.expect(`
		CREATE FUNCTION down(n int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN CASE n WHEN 0 THEN 1 ELSE down(n - 1) END; END';
		CREATE FUNCTION plain(n int) RETURNS int LANGUAGE sql AS 'SELECT plain(n + 1)';
		CREATE FUNCTION dynamic() RETURNS void LANGUAGE plpgsql AS 'BEGIN EXECUTE ''SELECT dynamic()''; END';
		CREATE FUNCTION wide(n int) RETURNS int LANGUAGE sql AS 'SELECT wide(n)`+strings.Repeat("+n", 900)+`';
		CREATE TABLE t (n int);
		CREATE FUNCTION again() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO t VALUES (1); RETURN NEW; END';
		CREATE TRIGGER again BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION again()`, "CREATE TRIGGER")
	s.expect("SELECT down(300)", "1")
	for _, sql := range []string{"SELECT down(-1)", "SELECT plain(1)", "SELECT dynamic()", "INSERT INTO t VALUES (1)"} {
		s.expect(sql, "54001")
	}
	s.expect("SELECT wide(1)", "54001|53200")
}

func TestDeepValuesAreRefused(t *testing.T) {
	s := startServer(t)
	for _, kind := range []string{"json", "jsonb"} {
		s.expect("SELECT length((repeat('[', 1000) || repeat(']', 1000))::"+kind+"::text)", "2000")
		s.expect("SELECT repeat('[', 1000000)::"+kind, "54001")
		s.expect(`SELECT repeat('{"a":', 1000000)::`+kind, "54001")
	}
	s.expect("SELECT repeat('{', 1000000)::int[]", "54000")
	s.expect("SELECT 'a' ~ repeat('(', 1000000)", "2201B")
	s.expect("SELECT repeat('a', 100000) LIKE repeat('%a', 100000)", "t|54001")
}
