package isolation

import (
	"iter"
	"log"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/test/harness"
)

// A gatedTree is a user's own method: another tree, whose inserts are counted and whose load can be held up.
type gatedTree struct {
	index.Index[uint64]
	step int64 // what an insert counts as
}

var (
	gatedInserts atomic.Int64
	beforeLoad   atomic.Pointer[func()]
)

func init() {
	option := index.Option{Name: "counting", Default: "single", Choices: []string{"single", "double"}}
	method := index.Method{Name: "gated", Lockings: []index.Locking{{Name: "borrowed", Description: "the default tree's", Options: []index.Option{option}}}}
	err := index.Register(method, func(config index.Config) index.Index[uint64] {
		inner, err := index.New[uint64](index.Config{})
		if err != nil {
			log.Fatal(err)
		}
		return gatedTree{inner, map[string]int64{"single": 1, "double": 2}[config.Options["counting"]]}
	})
	if err != nil {
		log.Fatal(err)
	}
}

func (g gatedTree) Insert(key []byte, value uint64) (uint64, bool) {
	gatedInserts.Add(g.step)
	return g.Index.Insert(key, value)
}

func (g gatedTree) Load(sorted iter.Seq2[[]byte, uint64]) error {
	if gate := beforeLoad.Swap(nil); gate != nil {
		(*gate)()
	}
	return g.Index.Load(sorted)
}

// gateNextLoad makes the next load of a gatedTree announce itself, and wait for proceed.
func gateNextLoad(t *testing.T) (loading <-chan struct{}, proceed func()) {
	started, opened := make(chan struct{}), make(chan struct{})
	beforeLoad.Store(new(func() { close(started); <-opened }))
	proceed = sync.OnceFunc(func() { close(opened) })
	t.Cleanup(proceed)
	return started, proceed
}

func TestARegisteredTreeCanBeNamedInSQL(t *testing.T) {
	db := newDatabase(t, "", `
		CREATE TABLE t (id int PRIMARY KEY WITH (method = gated), a int, b int);
		CREATE INDEX ON t USING gated (a) WITH (counting = double);
		SET memdb.index_method = gated;
		CREATE INDEX ON t (b)`)
	before := gatedInserts.Load()
	harness.Query(t, db.admin, "INSERT INTO t SELECT n, -n, n % 2 FROM generate_series(1, 10) n")
	if got := gatedInserts.Load() - before; got != 10+20+10 {
		t.Errorf("the trees counted %d inserts", got)
	}
	db.expect(t, "SELECT id FROM t WHERE a = -4", 4)
	db.expect(t, "SELECT count(*) FROM memdb_indexes WHERE (method, locking) = ('gated', 'borrowed')", 3)
	db.expect(t, "SELECT description FROM memdb_index_methods WHERE method = 'gated'", "the default tree's")

	_, err := db.admin.Exec(t.Context(), "ALTER INDEX t_pkey SET (counting = triple)").ReadAll()
	if err == nil || !strings.Contains(err.Error(), "valid choices are single, double") {
		t.Errorf("a bad option got %v", err)
	}
}
