package engine

import (
	"errors"

	"github.com/memdb/memdb/storage"
)

// Clone opens an engine with a copy of what is committed in each of e's
// databases, as CREATE DATABASE makes of its template. The config must have no DataDir.
func (e *Engine) Clone(config Config) (*Engine, error) {
	clone, err := Open(config)
	if err != nil {
		return nil, err
	}
	if err := clone.copyDatabases(e); err != nil {
		return nil, errors.Join(err, clone.Close())
	}
	return clone, nil
}

func (e *Engine) copyDatabases(from *Engine) error {
	for _, initial := range e.store.Databases() {
		if err := e.drop(initial); err != nil {
			return err
		}
	}
	for _, template := range from.store.Databases() {
		stored, err := e.store.CreateDatabase(template.Name(), template)
		if err != nil {
			return err
		}
		if defaults := from.defaultsOf(template); len(defaults) > 0 {
			e.mu.Lock()
			e.database(stored).settings = defaults
			e.mu.Unlock()
		}
	}
	return nil
}

func (e *Engine) defaultsOf(stored *storage.Database) map[string]string {
	e.mu.Lock()
	db := e.databases[stored]
	e.mu.Unlock()
	if db == nil {
		return nil
	}
	return db.defaults()
}
