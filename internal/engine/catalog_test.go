package engine

import (
	"runtime"
	"strings"
	"testing"
	"weak"
)

func TestACopyIsRefusedWhileItWouldLackATemporaryObject(t *testing.T) {
	e := openEngine(t)
	s := connect(t, e)
	mustRun(t, s, "CREATE TYPE pg_temp.mood AS ENUM ('calm'); CREATE TABLE days (n int, m pg_temp.mood)")
	if got := outcome(s, "CREATE DATABASE copy TEMPLATE postgres"); !strings.HasPrefix(got, "error 55006") {
		t.Errorf("got %s", got)
	}
	mustRun(t, s, "ALTER TABLE days DROP m")
	mustRun(t, s, "CREATE DATABASE copy TEMPLATE postgres")
}

func TestAnUnusedIndexKeepsNoOldCatalog(t *testing.T) {
	s := connect(t, openEngine(t))
	mustRun(t, s, "CREATE TABLE unused (n int PRIMARY KEY)")
	old := weak.Make(s.tx.Catalog())
	mustRun(t, s, "CREATE TABLE later (n int); SELECT FROM later")
	runtime.GC()
	if old.Value() != nil {
		t.Error("the catalog that the index was made in is still reachable")
	}
	if got := outcome(s, "INSERT INTO unused VALUES (1), (1)"); !strings.HasPrefix(got, "error 23505") {
		t.Errorf("got %s", got)
	}
}
