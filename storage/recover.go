package storage

import (
	"fmt"
	"maps"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/wal"
)

// recover fills a new store from its directory, in which it changes nothing.
// Pages are unpacked, and indexes built, on all cores.
func (s *Store) recover() (*wal.Replay, error) {
	r := newReplayer(s.options.Catalog)
	replay, err := wal.Read(s.options.Files, r)
	if err != nil {
		return nil, err
	}
	var databases []*Database
	for _, id := range slices.Sorted(maps.Keys(r.databases)) {
		databases = append(databases, r.databases[id].materialize(s, id))
		s.lastID = id
	}
	s.databases.Store(&databases)

	builds := newWorkers()
	for _, db := range databases {
		for _, h := range db.heaps {
			for _, t := range *h.trees.Load() {
				var options buildOptions
				if replay.Records == 0 {
					options.shape = r.databases[db.id].shapes[t.id]
				}
				builds.Go(func() error { return t.rebuild(options) })
			}
		}
	}
	return replay, builds.Wait()
}

// rebuild builds a tree before the store is in use. One with an expression is left
// for its first use: that may call a function which needs a running engine.
func (t *tree) rebuild(options buildOptions) error {
	def := t.catalog.Index(t.oid)
	if isComputed(def) {
		return nil
	}
	if err := t.build(options); err != nil {
		return fmt.Errorf("rebuilding index %q of database %q: %w", def.Name, t.heap.db.Name(), err)
	}
	return nil
}

func newWorkers() *errgroup.Group {
	workers := new(errgroup.Group)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	return workers
}

func (d *stagedDatabase) materialize(s *Store, id schema.OID) *Database {
	db := newDatabase(s, id, d.name)
	db.lastOID.Store(max(db.lastOID.Load(), uint32(d.lastOID)))
	db.lastStorage.Store(d.lastStorage)
	db.settings.Store(new(d.settings))
	db.furnish(d.catalog, d.counters)
	for id, h := range db.heaps {
		pages := d.heaps[id]
		numbers := slices.Sorted(maps.Keys(pages))
		images := make([]*image, len(numbers))
		workers := newWorkers()
		for from := 0; from < len(numbers); from += chunkPages {
			workers.Go(func() error {
				for i := from; i < min(from+chunkPages, len(numbers)); i++ {
					images[i] = pages[numbers[i]].unpack()
				}
				return nil
			})
		}
		_ = workers.Wait() // none fails
		for i, number := range numbers {
			h.adopt(number, images[i])
		}
	}
	return db
}
