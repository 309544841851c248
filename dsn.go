package memdb

import (
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"sync"

	"github.com/memdb/memdb/internal/engine"
)

var defaultLogin = engine.Login{Database: "postgres", User: "postgres"}

// lentPrefix starts the names that [DB.DSN] makes up. The driver never opens a DB by such a name.
const lentPrefix = "@"

// DSN returns a name by which sql.Open("memdb", name) reaches db until it is
// closed, for libraries that open their own pool. Parameters may be appended:
// db.DSN()+"?database=shop". Closing such a pool leaves db open.
func (db *DB) DSN() string {
	db.open.RLock()
	defer db.open.RUnlock()
	if db.closed {
		return lentPrefix + "closed"
	}
	return named.lend(db)
}

// A source is what a data source name says.
type source struct {
	name    string
	options Options
	login   engine.Login
}

func parseDSN(dsn string) (source, error) {
	name, query, _ := strings.Cut(dsn, "?")
	if strings.ContainsAny(name, "=:") {
		// The text is not repeated: one that was meant for a server may hold a password.
		return source{}, errors.New("memdb: a data source name has the form name?key=value, and is not the address of a server")
	}
	parameters, err := url.ParseQuery(query)
	if err != nil {
		return source{}, fmt.Errorf("memdb: data source name: %w", err)
	}
	s := source{name: name, login: defaultLogin}
	s.login.Settings = map[string]string{}
	for key, values := range parameters {
		switch last := values[len(values)-1]; key {
		case "data_dir":
			s.options.DataDir = last
		case "index_method":
			s.options.IndexMethod = last
		case "index_locking":
			s.options.IndexLocking = last
		case "init":
			s.options.Init = values
		case "init_mysql":
			s.options.InitMySQL = values
		case "database":
			s.login.Database = last
		case "user":
			s.login.User = last
		default:
			s.login.Settings[key] = last
		}
	}
	return s, nil
}

// named holds the DBs that have a name.
var named = registry{entries: map[string]*entry{}, lent: map[*DB]string{}}

type registry struct {
	// mu is held while the driver opens or closes a named DB, so that one name
	// never has two at once. Only DBs that are not lent are closed under it.
	mu      sync.Mutex
	entries map[string]*entry
	lent    map[*DB]string
	last    int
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
