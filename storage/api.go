// Package storage keeps tables, their indexes and sequences. It is memdb's own, not a supported API.
//
// Every error is a *pgerr.Error, or the one given to Tx.Interrupt. After an error from a write,
// the caller rolls back the transaction, or to a savepoint from before the statement.
package storage

import (
	"time"

	"go.uber.org/zap"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/txn"
)

// Options configure a Store.
type Options struct {
	Dir        string          // "" keeps everything in memory
	Catalog    *schema.Catalog // what a new database starts with (system relations, public)
	CompileKey KeyCompiler
	MaxBytes   int64 // inserts, updates and index builds fail with 53200 once Bytes passes it; 0 is no limit
	Logger     *zap.Logger
}

// A KeyCompiler is called for indexes with an expression or a predicate.
type KeyCompiler func(catalog *schema.Catalog, def *schema.Index) (KeyFunc, error)

// A KeyFunc puts the value of each of the index's Keys (plain columns too) in keys, and reports whether the
// predicate admits the row. One goroutine uses it at a time, not always on behalf of a connection.
type KeyFunc func(row Row, keys []types.Value) (included bool, err error)

// A Store is a set of databases. A new one has none.
type Store struct{}

func Open(Options) (*Store, error)              { panic(0) }
func (s *Store) Close() error                   { panic(0) }
func (s *Store) Database(name string) *Database { panic(0) } // nil if absent
func (s *Store) Databases() []*Database         { panic(0) }
func (s *Store) Checkpoint() error              { panic(0) }
func (s *Store) Vacuum()                        { panic(0) }
func (s *Store) Bytes() int64                   { panic(0) }
func (s *Store) Stats() Stats                   { panic(0) }
func (s *Store) Locks() []txn.LockInfo          { panic(0) }
func (s *Store) Blockers(session int32) []int32 { panic(0) }

// CreateDatabase makes an empty database, or a clone of what is committed in template (which may be in use, and of another Store). 42P04.
func (s *Store) CreateDatabase(name string, template *Database) (*Database, error) { panic(0) }

// DropDatabase fails with 55006 while a Tx is connected.
func (s *Store) DropDatabase(db *Database) error                { panic(0) }
func (s *Store) RenameDatabase(db *Database, name string) error { panic(0) }

// Stats are a store's counters.
type Stats struct {
	Commits, Rollbacks               int64 // of transactions that wrote
	Deadlocks, SerializationFailures int64
	LogBytes, LogSyncs, Checkpoints  int64
}

type Database struct{}

func (db *Database) ID() schema.OID                 { panic(0) }
func (db *Database) Name() string                   { panic(0) }
func (db *Database) Catalog() *schema.Catalog       { panic(0) } // latest committed
func (db *Database) NewOID() schema.OID             { panic(0) }
func (db *Database) NewStorageID() schema.StorageID { panic(0) }
func (db *Database) Bytes() int64                   { panic(0) }

// SizeEpoch changes whenever a table has grown or shrunk severalfold, or was analyzed. One atomic load.
func (db *Database) SizeEpoch() uint64 { panic(0) }

// Connect returns a connection's reusable Tx. session is the pid shown in lock listings. 3D000 if dropped.
func (db *Database) Connect(session int32) (*Tx, error) { panic(0) }

// A Tx is used by one goroutine at a time, except where noted. There is no Begin: a transaction starts with
// whatever is done first, at READ COMMITTED, and Commit or Rollback readies the Tx for the next.
type Tx struct{}

func (tx *Tx) Database() *Database { panic(0) }
func (tx *Tx) Close()              { panic(0) } // rolls back, and releases session locks

// SetIsolation must precede the first Snapshot (25001 otherwise, unless the level is the same).
func (tx *Tx) SetIsolation(level txn.Isolation) error { panic(0) }
func (tx *Tx) Isolation() txn.Isolation               { panic(0) }

// SetReadOnly only informs SERIALIZABLE (the engine refuses the writes). It lasts for the transaction.
func (tx *Tx) SetReadOnly(readOnly, deferrable bool) { panic(0) }
func (tx *Tx) HasSnapshot() bool                     { panic(0) } // has this transaction taken one?
func (tx *Tx) ID() uint64                            { panic(0) } // txid_current; assigns one
func (tx *Tx) SetLockTimeout(time.Duration)          { panic(0) } // lasts until set again
func (tx *Tx) SetSynchronousCommit(bool)             { panic(0) } // lasts until set again

// Interrupt (any goroutine) makes present and future waits and index builds fail with err, until ClearInterrupt.
func (tx *Tx) Interrupt(err error)       { panic(0) }
func (tx *Tx) Interrupted() error        { panic(0) } // one atomic load, any goroutine
func (tx *Tx) ClearInterrupt()           { panic(0) }
func (tx *Tx) Waiting() (txn.Kind, bool) { panic(0) } // any goroutine

// Commit has rolled back if it fails. Both release all snapshots and transaction locks.
func (tx *Tx) Commit() error { panic(0) }
func (tx *Tx) Rollback()     { panic(0) }

// A Savepoint is a position; there is nothing to release. It can be rolled back to repeatedly.
type Savepoint struct{ _ int }

func (tx *Tx) Savepoint() Savepoint { panic(0) }
func (tx *Tx) RollbackTo(Savepoint) { panic(0) }

// A Snapshot is also a command: writes made under it are seen by later snapshots of the Tx only.
type Snapshot struct{ _ int }

// Snapshot starts a command. It fails only when a DEFERRABLE transaction's wait is interrupted.
func (tx *Tx) Snapshot() (Snapshot, error) { panic(0) }

// LatestSnapshot sees all that is committed, whatever the level: for foreign keys and table rewrites.
func (tx *Tx) LatestSnapshot() Snapshot { panic(0) }
func (tx *Tx) Release(Snapshot)         { panic(0) } // harmless twice, or after the transaction

// Catalog is the latest committed catalog plus own changes; the pointer is stable while neither changes.
func (tx *Tx) Catalog() *schema.Catalog { panic(0) }

// Put adds or replaces objects, all at once. A Table with a new Storage gets an empty heap, and all its indexes
// empty trees (whether or not they get a new Storage). An Index with a new Storage is bulk-built (23505); hold at
// least SHARE on its table. Adding a nullable column, or dropping one, needs no new Storage.
// Commit fails with 40001 if another transaction has meanwhile committed a change to the same object.
func (tx *Tx) Put(objects ...schema.Object) error { panic(0) }
func (tx *Tx) Remove(ids ...schema.OID)           { panic(0) }

// LockTable locks any catalog object until the transaction ends. With nowait it fails with 55P03.
func (tx *Tx) LockTable(id schema.OID, mode txn.Mode, nowait bool) error { panic(0) }

// LockName is exclusive: take it before checking that a name is free.
func (tx *Tx) LockName(namespace schema.OID, name string) error { panic(0) }

// An AdvisoryKey is one bigint, or (Pair) two integers as high<<32 | uint32(low).
type AdvisoryKey struct {
	Key  int64
	Pair bool
}

// LockAdvisory takes txn.Share or txn.Exclusive. With try it reports false instead of waiting.
func (tx *Tx) LockAdvisory(key AdvisoryKey, mode txn.Mode, scope txn.Scope, try bool) (bool, error) {
	panic(0)
}
func (tx *Tx) UnlockAdvisory(key AdvisoryKey, mode txn.Mode) bool { panic(0) }
func (tx *Tx) UnlockAllAdvisory()                                 { panic(0) }

// Sequences are not transactional. A new one starts at its Start, not yet called. 2200H, 22003.
func (tx *Tx) NextValue(def *schema.Sequence) (int64, error)                 { panic(0) }
func (tx *Tx) SetValue(def *schema.Sequence, value int64, called bool) error { panic(0) }
func (tx *Tx) LastValue(def *schema.Sequence) (value int64, called bool)     { panic(0) }

// CheckUnique rechecks the possible duplicates that since's command and later ones (all, for the zero Snapshot) put in
// DEFERRABLE unique indexes for which due is true. The Tx keeps the list; Commit checks what is left. Free if there are none.
func (tx *Tx) CheckUnique(since Snapshot, due func(*schema.Index) bool) error { panic(0) }

// Table and Index return this Tx's handle on an object as tx.Catalog() now has it (42P01 if gone): one map lookup.
// Fetch them anew in each run, after taking the snapshot. A handle fetched before a Put still reads the old heap.
func (tx *Tx) Table(id schema.OID) (*Table, error) { panic(0) }
func (tx *Tx) Index(id schema.OID) (*Index, error) { panic(0) }

// A RowID stays the same across updates and is never reused.
type RowID uint64

type Table struct{}

func (t *Table) Layout() *Layout { panic(0) }

// A Part is a range of pages. Whole is all of them.
type Part struct{ _ int }

var Whole Part

// Parts splits the table into at most n parts, in order. Only Scan may run on several goroutines at once.
func (t *Table) Parts(n int) []Part                                               { panic(0) }
func (t *Table) Scan(snap Snapshot, part Part, yield func(RowID, Row) bool) error { panic(0) }

// Fetch returns the version that snap sees, or nil.
func (t *Table) Fetch(snap Snapshot, id RowID) Row { panic(0) }

// Insert copies row, as Update does.
func (t *Table) Insert(snap Snapshot, row Row) (RowID, error) { panic(0) }

type WaitPolicy uint8

const (
	Wait WaitPolicy = iota
	NoWait
	SkipLocked
)

// An Outcome says what became of a row since a snapshot saw it.
type Outcome uint8

const (
	Unchanged    Outcome = iota // locked
	Changed                     // locked; the newest version is returned, to be evaluated again (40001 above READ COMMITTED)
	Deleted                     // by another transaction (40001 above READ COMMITTED)
	Skipped                     // SKIP LOCKED
	OwnCommand                  // this command already wrote it
	LaterCommand                // a command that this one triggered wrote it
	Inserted                    // Upsert only
)

func (t *Table) Lock(snap Snapshot, id RowID, mode txn.RowMode, policy WaitPolicy) (Row, Outcome, error) {
	panic(0)
}

// Update and Delete need a Lock (ForNoKeyUpdate will do for Update; they strengthen it if need be) that gave Unchanged or Changed.
// They fail with 27000 if a triggered command has written the row since.
func (t *Table) Update(snap Snapshot, id RowID, row Row) error { panic(0) }
func (t *Table) Delete(snap Snapshot, id RowID) error          { panic(0) }

// Upsert inserts row (Inserted) unless it conflicts in one of the arbiter indexes (none: any unique index). Then it returns the row
// in the way, locked in mode (0, for DO NOTHING, takes no lock), and Unchanged, or OwnCommand if this command wrote that row.
// It does all waiting and retrying itself, and gives 40001 above READ COMMITTED if snap cannot see the row.
func (t *Table) Upsert(snap Snapshot, row Row, arbiters []schema.OID, mode txn.RowMode) (RowID, Row, Outcome, error) {
	panic(0)
}

// Rows estimates the live rows, uncommitted changes included; it is exact when there are none.
func (t *Table) Rows() int64  { panic(0) }
func (t *Table) Bytes() int64 { panic(0) }

// ColumnStats come from a sample, which is taken again when the table has changed enough.
type ColumnStats struct{ Distinct, NullFraction float64 }

func (t *Table) ColumnStats(column int) ColumnStats { panic(0) }
func (t *Table) Analyze()                           { panic(0) }

// MaxKeySize bounds an encoded index key (54000).
const MaxKeySize = 8191

// An Index's keys are types.AppendOrderedKey of each key column, concatenated.
type Index struct{}

// Get yields the rows whose whole key is key, for any index; on a unique one it is one tree Get.
func (ix *Index) Get(snap Snapshot, key []byte, yield func(RowID, Row) bool) error { panic(0) }

// Scan yields the rows with lo <= key < hi; a nil hi is unbounded. For "<= k", "> k" and prefixes use PrefixEnd(k):
// entries may carry a suffix. lo and hi must stay unchanged until it returns.
func (ix *Index) Scan(snap Snapshot, lo, hi []byte, desc bool, yield func(RowID, Row) bool) error {
	panic(0)
}

// PrefixEnd appends to dst the least key above all that start with prefix. It returns nil if there is none.
func PrefixEnd(dst, prefix []byte) []byte { panic(0) }

type IndexStats struct {
	index.Stats
	Gets, Scans, Scanned, Inserts, Deletes int64
}

func (ix *Index) Stats() (IndexStats, error)         { panic(0) }
func (ix *Index) ResetStats()                        { panic(0) }
func (ix *Index) SampleKeys(n int) ([][]byte, error) { panic(0) }

// Check verifies the tree and its agreement with the table (XX002). It takes a SHARE lock for its duration.
func (ix *Index) Check() error { panic(0) }
