package storage

import (
	"iter"

	"github.com/memdb/memdb/sql/schema"
)

// IndexStats lists the committed indexes that have been built, with their counters
// since then. It needs no connection and takes no table lock, but walks every tree.
func (db *Database) IndexStats() iter.Seq2[*schema.Index, IndexStats] {
	return func(yield func(*schema.Index, IndexStats) bool) {
		catalog := db.Catalog()
		for object := range catalog.User() {
			def, ok := object.(*schema.Index)
			if !ok {
				continue
			}
			h := db.heap(catalog.Table(def.Table).Storage)
			if h == nil {
				continue // dropped meanwhile
			}
			if t := h.tree(def.Storage); t != nil && t.built.Load() && !yield(def, t.stats()) {
				return
			}
		}
	}
}

// Failure returns why the log can no longer be written, or nil.
func (s *Store) Failure() error {
	if s.disk == nil {
		return nil
	}
	return s.disk.log.Failure()
}
