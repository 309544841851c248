package txn

// An Isolation is an isolation level.
type Isolation uint8

// The levels. READ UNCOMMITTED is ReadCommitted, as in PostgreSQL.
const (
	ReadCommitted Isolation = iota
	RepeatableRead
	Serializable
)

// A Mode is one of PostgreSQL's eight lock modes, under its number.
type Mode uint8

// The modes, weakest first. Advisory locks use Share and Exclusive.
const (
	AccessShare Mode = iota + 1
	RowShare
	RowExclusive
	ShareUpdateExclusive
	Share
	ShareRowExclusive
	Exclusive
	AccessExclusive
)

var modeNames = [...]string{
	"", "AccessShareLock", "RowShareLock", "RowExclusiveLock", "ShareUpdateExclusiveLock",
	"ShareLock", "ShareRowExclusiveLock", "ExclusiveLock", "AccessExclusiveLock",
}

// String returns the mode's name in pg_locks.
func (m Mode) String() string { return modeNames[m] }

// conflicts has a row for each mode, in which bit m stands for mode m.
var conflicts = [...]uint16{
	AccessShare:          0b1_0000_0000,
	RowShare:             0b1_1000_0000,
	RowExclusive:         0b1_1110_0000,
	ShareUpdateExclusive: 0b1_1111_0000,
	Share:                0b1_1101_1000,
	ShareRowExclusive:    0b1_1111_1000,
	Exclusive:            0b1_1111_1100,
	AccessExclusive:      0b1_1111_1110,
}

// Conflicts reports whether two sessions cannot hold m and other at once.
func (m Mode) Conflicts(other Mode) bool { return conflicts[m]&(1<<other) != 0 }

// A RowMode is the strength of a row lock.
type RowMode uint8

// The row modes, weakest first. Each conflicts with all that a weaker one does.
const (
	ForKeyShare RowMode = iota + 1
	ForShare
	ForNoKeyUpdate
	ForUpdate
)

// Mode returns the lock mode that has the same conflicts.
func (m RowMode) Mode() Mode {
	return [...]Mode{0, AccessShare, RowShare, Exclusive, AccessExclusive}[m]
}

// Conflicts reports whether two transactions cannot hold m and other on one row.
func (m RowMode) Conflicts(other RowMode) bool { return m+other > ForUpdate }

// A Kind is a class of things that can be locked.
type Kind uint8

// The kinds.
const (
	Relation    Kind = iota // Object is a table, an index or any other catalog object
	Name                    // Object is a namespace, Key the hash of a name in it
	Advisory                // Key is the user's; Object is 1 for one bigint, 2 for two integers
	Tuple                   // the queue for a row: Object is the table, Key the row
	Transaction             // Key is a transaction's number; appears in listings only
)

// String returns the kind's name in pg_locks.
func (k Kind) String() string {
	return [...]string{"relation", "object", "advisory", "tuple", "transactionid"}[k]
}

// A Tag names what is locked.
type Tag struct {
	Kind     Kind
	Database uint32
	Object   uint32
	Key      uint64
}

// A Scope says how long a lock is held.
type Scope uint8

// The scopes.
const (
	ForTransaction Scope = iota // until the transaction ends or rolls back past the request
	ForSession                  // until it is unlocked as often as it was locked
)

// LockInfo is one held or awaited lock.
type LockInfo struct {
	Tag
	Session  int32
	Mode     Mode
	Granted  bool
	FastPath bool
}
