package memdb

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// lentPrefix starts the names that [DB.DSN] makes up. The driver never opens a DB by such a name.
const lentPrefix = "@"

// named holds the DBs that have a name: those that the driver opened for one, which
// it closes with their last pool, and those that [DB.DSN] lent, which it never closes.
var named = registry{entries: map[string]*entry{}, lent: map[*DB]string{}}

type registry struct {
	// mu is held while the driver opens or closes a named DB, so that one name
	// never has two at once. Only DBs that are not lent are closed under it.
	mu      sync.Mutex
	entries map[string]*entry
	lent    map[*DB]string
	last    int // the number in the newest lent name
}

type entry struct {
	db      *DB
	options Options
	users   int // the pools that have it open
}

func (r *registry) lend(db *DB) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.lent[db] == "" {
		r.last++
		r.lent[db] = lentPrefix + strconv.Itoa(r.last)
		r.entries[r.lent[db]] = &entry{db: db}
	}
	return r.lent[db]
}

func (r *registry) forget(db *DB) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.entries, r.lent[db])
	delete(r.lent, db)
}

// acquire finds or opens the DB of s. The caller calls release when it is done, unless that is nil.
func (r *registry) acquire(s source) (db *DB, release func() error, err error) {
	if s.name == "" {
		if db, err = Open(&s.options); err != nil {
			return nil, nil, err
		}
		return db, db.Close, nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	e, isLent := r.entries[s.name], strings.HasPrefix(s.name, lentPrefix)
	switch {
	case e == nil && isLent:
		return nil, nil, ErrClosed
	case e == nil:
		if db, err = Open(&s.options); err != nil {
			return nil, nil, err
		}
		e = &entry{db: db, options: s.options}
		r.entries[s.name] = e
	case !reflect.DeepEqual(s.options, Options{}) && !reflect.DeepEqual(s.options, e.options):
		return nil, nil, fmt.Errorf("memdb: %q is already open with other options", s.name)
	case isLent:
		return e.db, nil, nil
	}
	e.users++
	return e.db, sync.OnceValue(func() error { return r.release(s.name) }), nil
}

func (r *registry) release(name string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	e := r.entries[name]
	if e.users--; e.users > 0 {
		return nil
	}
	delete(r.entries, name)
	return e.db.shutDown()
}
