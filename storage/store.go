package storage

import (
	"slices"
	"sync"
	"sync/atomic"

	"go.uber.org/zap"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/vfs"
	"github.com/memdb/memdb/txn"
)

// Options configure a [Store].
type Options struct {
	// Dir holds the log and the checkpoints. Without it nothing touches the disk.
	Dir string
	// Files takes the place of Dir, for a simulated disk.
	Files vfs.Dir
	// CheckpointBytes is how much log starts a checkpoint. The default is 64 MiB or
	// the size of the last checkpoint, whichever is more.
	CheckpointBytes int64

	// Catalog is what a new database starts with.
	Catalog    *schema.Catalog
	CompileKey KeyCompiler

	// MaxBytes makes inserts, updates and index builds fail once [Store.Bytes] is
	// past it. Zero is no limit.
	MaxBytes int64
	// MaxKeySize, unless zero, is a lower limit than the constant for new keys and
	// new indexes. Keys that are stored already stay, whatever their size.
	MaxKeySize int

	Logger *zap.Logger
}

// A Store is a set of databases. It is safe for concurrent use.
type Store struct {
	options Options
	manager *txn.Manager
	disk    *disk // nil for a store in memory

	databases atomic.Pointer[[]*Database] // by OID; replaced under admin
	admin     sync.Mutex
	lastID    schema.OID // under admin
	closed    bool       // under admin

	stripes   keyStripes
	bytes     atomic.Int64
	_         [64]byte
	reclaimer reclaimer

	connects                                 atomic.Uint32
	commits, rollbacks, deadlocks, conflicts atomic.Int64
}

// Open returns a store, with the databases in options.Dir if that is set. A new store has none.
func Open(options Options) (*Store, error) {
	s := newStore(options)
	if s.durable() {
		if err := s.openDisk(); err != nil {
			s.free()
			return nil, err
		}
	}
	return s, nil
}

func newStore(options Options) *Store {
	if options.Catalog == nil {
		options.Catalog = schema.New()
	}
	if options.MaxKeySize <= 0 {
		options.MaxKeySize = MaxKeySize
	}
	if options.Logger == nil {
		options.Logger = zap.NewNop()
	}
	if options.Files == nil && options.Dir != "" {
		options.Files = vfs.OS(options.Dir)
	}
	s := &Store{options: options, manager: txn.NewManager(), lastID: schema.FirstUserOID - 1}
	s.reclaimer.manager = s.manager
	s.databases.Store(new([]*Database))
	return s
}

func (s *Store) durable() bool { return s.options.Files != nil }

// Close writes a last checkpoint and stops all background work. Close every Tx first.
func (s *Store) Close() error {
	s.admin.Lock()
	defer s.admin.Unlock()
	if s.closed {
		return nil
	}
	s.closed = true
	defer s.free()
	if s.disk != nil {
		return s.disk.close()
	}
	return nil
}

func (s *Store) free() {
	s.reclaimer.stop()
	for _, db := range s.Databases() {
		db.free()
	}
}

// Databases lists the databases by OID. The caller must not change the list.
func (s *Store) Databases() []*Database { return *s.databases.Load() }

// Database returns nil if there is no such database.
func (s *Store) Database(name string) *Database {
	for _, db := range s.Databases() {
		if db.Name() == name {
			return db
		}
	}
	return nil
}

// checkName needs s.admin.
func (s *Store) checkName(name string) error {
	if s.closed {
		return pgerr.New(pgerr.AdminShutdown, "the database system is shut down")
	}
	if s.Database(name) != nil {
		return pgerr.New(pgerr.DuplicateDatabase, "database \"%s\" already exists", name)
	}
	return nil
}

// CreateDatabase makes an empty database or, given a template, a clone of what is
// committed there. The template may be in use, and may belong to another store.
func (s *Store) CreateDatabase(name string, template *Database) (*Database, error) {
	s.admin.Lock()
	defer s.admin.Unlock()
	if err := s.checkName(name); err != nil {
		return nil, err
	}
	if err := s.admit(template != nil); err != nil {
		return nil, err
	}
	s.lastID++
	db := newDatabase(s, s.lastID, name)
	if template == nil {
		db.furnish(s.options.Catalog, nil)
	} else if err := template.cloneInto(db); err != nil {
		return nil, err
	}
	// Every row of a new database is settled, so any snapshot sees it.
	err := s.administer(func(e *encoder) { e.database(db.freeze(Snapshot{})) }, func() {
		s.databases.Store(new(append(slices.Clip(s.Databases()), db)))
	})
	if err != nil {
		db.free()
		return nil, err
	}
	return db, nil
}

// DropDatabase removes a database that no Tx is connected to.
func (s *Store) DropDatabase(db *Database) error {
	s.admin.Lock()
	defer s.admin.Unlock()
	if err := db.refuseConnections(); err != nil {
		return err
	}
	err := s.administer(func(e *encoder) { e.dropDatabase(db.id) }, func() {
		s.databases.Store(new(slices.DeleteFunc(slices.Clone(s.Databases()), func(other *Database) bool { return other == db })))
	})
	if err != nil {
		db.mu.Lock()
		defer db.mu.Unlock()
		db.dropped = false
		return err
	}
	db.free()
	return nil
}

func (db *Database) refuseConnections() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.dropped {
		return db.missing()
	}
	if n := len(db.connected); n > 0 {
		e := pgerr.New(pgerr.ObjectInUse, "database \"%s\" is being accessed by other users", db.Name())
		if n == 1 {
			return e.WithDetail("There is 1 other session using the database.")
		}
		return e.WithDetail("There are %d other sessions using the database.", n)
	}
	db.dropped = true
	return nil
}

// RenameDatabase gives a database another name.
func (s *Store) RenameDatabase(db *Database, name string) error {
	s.admin.Lock()
	defer s.admin.Unlock()
	if !slices.Contains(s.Databases(), db) {
		return db.missing()
	}
	if err := s.checkName(name); err != nil {
		return err
	}
	return s.administer(func(e *encoder) { e.nameDatabase(db.id, name) }, func() { db.name.Store(&name) })
}

// administer logs a change to the set of databases, and then applies it.
func (s *Store) administer(describe func(*encoder), apply func()) error {
	if d := s.disk; d != nil {
		d.gate.RLock()
		defer d.gate.RUnlock()
		e := d.newEncoder(nil)
		describe(&e)
		position, err := d.append(&e)
		if err == nil {
			err = d.sync(position)
		}
		if err != nil {
			return err
		}
	}
	apply()
	return nil
}

// admit returns the reason, if there is one, to refuse a write, which may need more memory.
func (s *Store) admit(grows bool) error {
	if s.disk != nil {
		if err := s.disk.log.Failure(); err != nil {
			return refusal(err)
		}
	}
	limit := s.options.MaxBytes
	if !grows || limit == 0 || s.Bytes() <= limit {
		return nil
	}
	if s.reclaimer.vacuum(false); s.Bytes() <= limit {
		return nil
	}
	return pgerr.New(pgerr.OutOfMemory, "out of memory").
		WithDetail("Tables and indexes take %d bytes, and the limit is %d.", s.Bytes(), limit)
}

// Vacuum reclaims at once all that no snapshot needs.
func (s *Store) Vacuum() { s.reclaimer.vacuum(true) }

// Checkpoint writes a checkpoint and trims the log. It does nothing for a store in memory.
func (s *Store) Checkpoint() error {
	if s.disk == nil {
		return nil
	}
	return s.disk.checkpoint(false)
}

// Bytes estimates the memory of all rows and indexes. It is one atomic load.
func (s *Store) Bytes() int64 { return s.bytes.Load() }

// Stats are a store's counters.
type Stats struct {
	Commits, Rollbacks               int64 // of transactions that wrote
	Deadlocks, SerializationFailures int64
	LogBytes, LogSyncs, Checkpoints  int64
}

// Stats returns the counts since the store was opened.
func (s *Store) Stats() Stats {
	stats := Stats{
		Commits: s.commits.Load(), Rollbacks: s.rollbacks.Load(),
		Deadlocks: s.deadlocks.Load(), SerializationFailures: s.conflicts.Load(),
	}
	if d := s.disk; d != nil {
		stats.LogBytes, stats.LogSyncs = d.log.Totals()
		stats.Checkpoints = d.checkpoints.Load()
	}
	return stats
}
