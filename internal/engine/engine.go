// Package engine runs SQL for connections. It holds what lies between a client,
// be it on a socket or in the process, and the planner: a connection's
// transaction, settings, statements and portals, and the cache of plans.
// It is memdb's own, not a supported API.
package engine

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/memdb/memdb/internal/engine/settings"
	"github.com/memdb/memdb/internal/engine/syscat"
	"github.com/memdb/memdb/sql/builtin"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/storage"
)

// initialDatabases are those of a new server.
var initialDatabases = []string{"postgres", "memdb"}

// A Config describes an Engine. The zero Config is a silent one in memory.
type Config struct {
	DataDir      string // where commits are logged; empty for nowhere
	IndexMethod  string // the default tree
	IndexLocking string
	Limits       Limits
	Logger       *zap.Logger
}

// Limits bound what clients may take. A zero field has its value in [DefaultLimits].
type Limits struct {
	Connections        int
	PreparedStatements int   // of one connection; also its open portals
	CachedPlans        int   // shapes of statements, in each database
	CallDepth          int   // statements within statements
	Memory             int64 // bytes of tables, indexes and running statements; 0 is no limit
}

// DefaultLimits are above what real clients need.
var DefaultLimits = Limits{Connections: 2000, PreparedStatements: 100_000, CachedPlans: 4096, CallDepth: 1000}

func (l Limits) orDefaults() Limits {
	l.Connections = cmp.Or(l.Connections, DefaultLimits.Connections)
	l.PreparedStatements = cmp.Or(l.PreparedStatements, DefaultLimits.PreparedStatements)
	l.CachedPlans = cmp.Or(l.CachedPlans, DefaultLimits.CachedPlans)
	l.CallDepth = cmp.Or(l.CallDepth, DefaultLimits.CallDepth)
	return l
}

// functions holds every built-in function. Engines share it.
var functions func() *fn.Registry

func init() {
	// A variable's initializer may not refer to functions that refer to the variable.
	functions = sync.OnceValue(func() *fn.Registry {
		r := fn.NewRegistry()
		builtin.Register(r)
		syscat.Register(r)
		r.Add(slices.Concat(sessionFunctions(), backendFunctions(), sequenceFunctions(), advisoryFunctions())...)
		return r
	})
}

// An Engine is a set of databases and the connections to them. It is safe for concurrent use.
type Engine struct {
	store    *storage.Store
	limits   Limits
	log      *zap.Logger
	started  time.Time
	settings *settings.Set // what connections start with; never changed
	working  atomic.Int64  // bytes that running statements have reserved

	// mu is taken to connect, to disconnect and to list, never to run a query.
	mu        sync.Mutex
	sessions  map[int32]*Session
	databases map[*storage.Database]*database
	lastPID   int32
	closed    bool
}

// Open starts an engine, with what config.DataDir holds if it names a folder.
func Open(config Config) (*Engine, error) {
	e := &Engine{
		started:   time.Now(),
		limits:    config.Limits.orDefaults(),
		log:       cmp.Or(config.Logger, zap.NewNop()),
		sessions:  map[int32]*Session{},
		databases: map[*storage.Database]*database{},
	}
	var err error
	if e.settings, err = serverSettings(config, e.limits); err != nil {
		return nil, err
	}
	e.store, err = storage.Open(storage.Options{
		Dir: config.DataDir, Catalog: syscat.Catalog(), CompileKey: compileKey, MaxBytes: e.limits.Memory, Logger: e.log,
	})
	if err != nil {
		return nil, err
	}
	if len(e.store.Databases()) > 0 {
		return e, nil
	}
	if err := e.Reset(); err != nil {
		return nil, errors.Join(err, e.store.Close())
	}
	return e, nil
}

func serverSettings(config Config, limits Limits) (*settings.Set, error) {
	set := settings.New()
	set.Preset("max_connections", strconv.Itoa(limits.Connections))
	set.Preset("data_directory", config.DataDir)
	if err := set.Set(settings.IndexMethod, config.IndexMethod, settings.Startup); err != nil {
		return nil, err
	}
	return set, set.Set(settings.IndexLocking, config.IndexLocking, settings.Startup)
}

// Store returns the engine's storage, for its counters and for cloning.
func (e *Engine) Store() *storage.Store { return e.store }

// ErrShutdown ends a connection that the server or another client closes.
var ErrShutdown = fatal(pgerr.AdminShutdown, "terminating connection due to administrator command")

func fatal(code pgerr.Code, format string, args ...any) *pgerr.Error {
	err := pgerr.New(code, format, args...)
	err.Severity = "FATAL"
	return err
}

// Close terminates every session, waits until their owners have closed them, and closes the store.
func (e *Engine) Close() error {
	e.mu.Lock()
	closed := e.closed
	e.closed = true
	e.mu.Unlock()
	if closed {
		return nil
	}
	e.TerminateAll()
	return e.store.Close()
}

// TerminateAll terminates the present sessions, and waits until their owners have closed them.
func (e *Engine) TerminateAll() {
	sessions := e.listSessions()
	for _, s := range sessions {
		s.Terminate(ErrShutdown)
	}
	for _, s := range sessions {
		<-s.closed
	}
}

// Cancel interrupts the statement that a session is running, if secret is its key.
func (e *Engine) Cancel(pid int32, secret uint32) {
	if s := e.session(pid); s != nil && s.secret == secret {
		s.Cancel()
	}
}

func (e *Engine) session(pid int32) *Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sessions[pid]
}

func (e *Engine) listSessions() []*Session {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.SortedFunc(maps.Values(e.sessions), func(a, b *Session) int { return cmp.Compare(a.pid, b.pid) })
}
