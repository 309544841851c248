package ddl

import (
	"fmt"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

func BenchmarkAmongManyTables(b *testing.B) {
	server := harness.Memdb(b)
	conn := harness.Connect(b, server.URL)
	tables := 0
	create := func() {
		tables++
		harness.Query(b, conn, fmt.Sprintf("CREATE TABLE t%d (id serial PRIMARY KEY, a text DEFAULT 'x', b int CHECK (b > 0))", tables))
	}
	for range 10_000 {
		create()
	}
	b.Run("describe", func(b *testing.B) {
		for b.Loop() {
			harness.Psql(b, server.URL, `\d t77`)
		}
	})
	b.Run("create", func(b *testing.B) {
		for b.Loop() {
			create()
		}
	})
}
