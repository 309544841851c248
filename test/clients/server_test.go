package clients

import (
	"errors"
	"flag"
	"reflect"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

var postgres = flag.String("postgres", "", `test PostgreSQL instead of memdb: a URL, or "start" for a throwaway server`)

// database returns the URL of an empty database on the server under test.
func database(t *testing.T) string {
	t.Helper()
	switch *postgres {
	case "":
		url := harness.Memdb(t).URL
		conn := harness.Connect(t, url)
		t.Cleanup(func() { harness.CheckIndexes(t, conn) })
		return url
	case "start":
		return harness.Postgres(t).URL
	}
	return harness.NewDatabase(t, *postgres)
}

// databaseWith is [database] after a script has run in it.
func databaseWith(t *testing.T, script string) string {
	t.Helper()
	url := database(t)
	harness.Query(t, harness.Connect(t, url), script)
	return url
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// An outcome holds the results of a call, so that try(f()).must(t) needs no type argument.
type outcome[T any] struct {
	value T
	err   error
}

func try[T any](value T, err error) outcome[T] { return outcome[T]{value, err} }

func (o outcome[T]) must(t *testing.T) T {
	t.Helper()
	check(t, o.err)
	return o.value
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

// failsWith checks the SQLSTATE of an error from either Go driver.
func failsWith(t *testing.T, err error, code string) {
	t.Helper()
	var state interface{ SQLState() string }
	if !errors.As(err, &state) || state.SQLState() != code {
		t.Errorf("got %v, want SQLSTATE %s", err, code)
	}
}
