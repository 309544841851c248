package schema

import (
	"iter"
	"slices"
)

// A TableKind is a pg_class.relkind.
type TableKind byte

// The kinds of relation that have columns.
const (
	KindTable            TableKind = 'r'
	KindView             TableKind = 'v'
	KindMaterializedView TableKind = 'm'
	KindComposite        TableKind = 'c'
)

// A StorageID names the rows of a table or the tree of an index. TRUNCATE, a
// rewrite and a rebuild give the object a new one, and rollback restores the old.
type StorageID uint64

// A Table is a relation with columns.
type Table struct {
	Meta
	Kind      TableKind
	Columns   []Column // dropped ones keep their place, so positions are stable
	RowType   OID
	ArrayType OID

	Storage     StorageID // 0 if the relation stores no rows
	System      bool      // the engine computes its rows
	Query       SQL       // of a view or materialized view
	CheckOption string    // of a view: "", "local" or "cascaded"
	Unpopulated bool      // a materialized view made WITH NO DATA
	Rule        OID       // of a view's query in pg_rewrite

	Temporary bool // lives in a temporary namespace, and is never logged
	OnCommit  OnCommit
	Unlogged  bool
	With      []Setting // storage parameters as written; they change nothing

	ReplicaIdentity byte // as in pg_class, or 0 for the default
	ReplicaIndex    OID
	ClusterIndex    OID

	Checks      []Check // by name, the order in which they are tested
	ForeignKeys []ForeignKey
	Triggers    []Trigger // by name, the order in which they fire

	// ForeignKeysDisabled says that, after DISABLE TRIGGER ALL, changes to this
	// table neither check foreign keys nor take their actions.
	ForeignKeysDisabled bool
}

// OnCommit says what the end of a transaction does to a temporary table.
type OnCommit uint8

// The ON COMMIT actions.
const (
	PreserveRows OnCommit = iota
	DeleteRows
	DropTable
)

// Column returns the position of the named column, or -1.
func (t *Table) Column(name string) int {
	for i := range t.Columns {
		if c := &t.Columns[i]; c.Name == name && !c.Dropped {
			return i
		}
	}
	return -1
}

// Live yields the columns that have not been dropped, with their positions.
func (t *Table) Live() iter.Seq2[int, *Column] {
	return func(yield func(int, *Column) bool) {
		for i := range t.Columns {
			if c := &t.Columns[i]; !c.Dropped && !yield(i, c) {
				return
			}
		}
	}
}

// Clone returns a copy whose columns, constraints and triggers may be changed.
func (t *Table) Clone() *Table {
	c := *t
	c.Columns = slices.Clone(t.Columns)
	c.Checks = slices.Clone(t.Checks)
	c.ForeignKeys = slices.Clone(t.ForeignKeys)
	c.Triggers = slices.Clone(t.Triggers)
	return &c
}

// A Column belongs to a [Table].
type Column struct {
	Name      string
	Type      TypeRef
	NotNull   bool
	Default   SQL
	Generated SQL    // GENERATED ALWAYS AS … STORED
	Identity  byte   // 0, 'a' for ALWAYS or 'd' for BY DEFAULT
	Sequence  OID    // of an identity column
	DefaultID OID    // of Default or Generated in pg_attrdef
	Collation string // as written; every collation that memdb accepts sorts bytewise
	Dropped   bool
	Comment   string

	// Missing is the value, as storage packs it, of rows that are older than the column. Empty is NULL.
	Missing []byte `json:",omitempty"`
}

// A Check is a CHECK constraint.
type Check struct {
	Meta
	Expr     SQL
	NotValid bool
}

// Deferral says when a constraint is checked.
type Deferral struct{ Deferrable, InitiallyDeferred bool }

// A ForeignKey belongs to the referencing table.
type ForeignKey struct {
	Meta
	Deferral
	Columns            []int
	Parent             OID
	ParentColumns      []int
	ParentIndex        OID
	MatchFull          bool
	OnUpdate, OnDelete byte  // as in pg_constraint: a, r, c, n or d
	SetColumns         []int // of ON DELETE SET NULL (…)
	NotValid           bool
}

// An Event is a set of ways to change a table.
type Event uint8

// The events.
const (
	Insert Event = 1 << iota
	Update
	Delete
	Truncate
)

// A Trigger belongs to a [Table].
type Trigger struct {
	Meta
	Deferral
	Events             Event
	Before, InsteadOf  bool
	ForEachRow         bool
	Columns            []int // of UPDATE OF
	When               SQL
	Function           OID
	Args               []string
	OldTable, NewTable string // of REFERENCING
	Constraint         bool
	Disabled           bool
}

// The bits of pg_trigger.tgtype.
const (
	triggerRow     = 1
	triggerBefore  = 2
	triggerInstead = 64
)

var triggerEvents = map[Event]int32{Insert: 4, Delete: 8, Update: 16, Truncate: 32}

// Type returns the trigger's timing and events as pg_trigger.tgtype has them.
func (t *Trigger) Type() int32 {
	var bits int32
	for bit, set := range map[int32]bool{triggerRow: t.ForEachRow, triggerBefore: t.Before, triggerInstead: t.InsteadOf} {
		if set {
			bits |= bit
		}
	}
	for event, bit := range triggerEvents {
		if t.Events&event != 0 {
			bits |= bit
		}
	}
	return bits
}

// SetType takes the timing and events from the same bits, which the parser uses too.
func (t *Trigger) SetType(bits int32, forEachRow bool) {
	t.ForEachRow, t.Before, t.InsteadOf = forEachRow, bits&triggerBefore != 0, bits&triggerInstead != 0
	for event, bit := range triggerEvents {
		if bits&bit != 0 {
			t.Events |= event
		}
	}
}

// An Index is an index, and the PRIMARY KEY or UNIQUE constraint that it may enforce.
type Index struct {
	Meta
	Deferral
	Table     OID
	Storage   StorageID
	Keys      []IndexKey
	Include   []int
	Predicate SQL

	Unique           bool
	NullsNotDistinct bool
	Primary          bool
	Constraint       OID // of the constraint, which has the index's name; 0 if there is none

	// Idle says that the index is only a definition: it has no Storage, and no query uses it.
	Idle bool

	// The tree, with every default filled in.
	Method, Locking string
	Options         map[string]string

	// What the definition chose, which is all that a dump repeats.
	Using string // "" for btree
	With  []Setting

	ConstraintComment string
}

// An IndexKey is a column or an expression, and its order.
type IndexKey struct {
	Column     int // -1 for an expression
	Expr       SQL
	Type       OID
	Desc       bool
	NullsFirst bool
	Name       string // of an expression, as a column of the index
	Class      string // the operator class, unless it is the default
	Collation  string
}

// ColumnNames returns the names of an index's keys and included columns, given its table.
func (ix *Index) ColumnNames(t *Table) []string {
	var names []string
	for _, k := range ix.Keys {
		if k.Column >= 0 {
			k.Name = t.Columns[k.Column].Name
		}
		names = append(names, k.Name)
	}
	for _, c := range ix.Include {
		names = append(names, t.Columns[c].Name)
	}
	return names
}
