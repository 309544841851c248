package parser

import (
	"cmp"
	"strings"
	"testing"
)

func TestNestedExpressionsReadBackAsTheyWere(t *testing.T) {
	forms := []string{
		"_ AND b", "a OR _", "NOT _", "_ IS NULL", "_ IS NOT TRUE", "_ = b", "a - _", "- _", "_ * b", "_ IS DISTINCT FROM b", "a IS NOT DISTINCT FROM _",
		"_ BETWEEN a AND b", "a NOT BETWEEN _ AND _", "_ IN (a, _)", "_ = ANY (_)", "_ LIKE _", "a NOT ILIKE _ ESCAPE _", "_ SIMILAR TO _",
		"_ IN (SELECT 1)", "_ NOT IN (SELECT 1)", "_ < ALL (SELECT 1)", "EXISTS (SELECT _)", "(SELECT _)", "ARRAY(SELECT _)",
		"_::int", `_ COLLATE "C"`, "_[1]", "_.f", "ARRAY[_]", "(_, b)", "f(_)", "coalesce(_)", "nullif(_, _)", "CASE _ WHEN _ THEN _ END",
		"_ AT TIME ZONE _", "position(_ IN _)", "substring(_ FROM _ FOR _)", "trim(_ FROM _)", "extract(day FROM _)", "_ IS NORMALIZED",
		"(_, a) OVERLAPS (b, _)", "sum(a) OVER (ROWS _ PRECEDING)", "(SELECT FETCH FIRST _ ROWS ONLY)",
		"(SELECT ORDER BY 1 OFFSET _ FETCH FIRST _ ROWS WITH TIES)", "-1", "-1.5", "localtime", "interval '1' day",
	}
	for _, outer := range forms {
		for _, inner := range forms {
			text := strings.ReplaceAll(outer, "_", "("+strings.ReplaceAll(inner, "_", "(x)")+")")
			tree, err := ParseExpr(text)
			if err != nil {
				t.Fatalf("%s: %v", text, err)
			}
			written, err := DeparseExpr(tree)
			if err != nil {
				t.Fatalf("%s: %v", text, err)
			}
			if reread, err := ParseExpr(written); err != nil || Fingerprint(reread) != Fingerprint(tree) {
				t.Errorf("%s was written as %s", text, written)
			}
		}
	}
}

func TestNamesKeepTheirMeaningInDeparsing(t *testing.T) {
	for text, want := range map[string]string{
		`SELECT f("A" := 1) OVER "W" FROM a JOIN b USING (k) AS "J" WINDOW "W" AS ()`: "",
		"SELECT a::pg_catalog.bpchar": "SELECT a::bpchar",
	} {
		tree, err := ParseOne(text)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Deparse(tree); got != cmp.Or(want, text) || err != nil {
			t.Errorf("%s was written as %s, %v", text, got, err)
		}
	}
}
