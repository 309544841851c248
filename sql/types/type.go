// Package types defines SQL's data types: how their values are held, read,
// written, compared and turned into index keys. It is memdb's own, not a supported API.
package types

import "time"

// An OID identifies a catalog object. Built-in types have PostgreSQL's.
type OID uint32

// A Kind says how a type is made.
type Kind uint8

// The kinds of type.
const (
	KindBase Kind = iota
	KindArray
	KindComposite // also an anonymous record whose fields are known
	KindEnum
	KindDomain
	KindPseudo // unknown, void, record, trigger, and the polymorphic types
)

// A Repr says how values are held, so that code can treat alike types alike.
type Repr uint8

// The representations. The integer ones come first; they are equal and ordered
// as their [Value.Int], and fit the named width as signed numbers.
const (
	ReprInt8 Repr = iota
	ReprInt16
	ReprInt32
	ReprInt64
	ReprFloat32
	ReprFloat64
	ReprBytes  // Value.Text
	ReprObject // stored through AppendStored and Load
)

// IsInt reports whether r is one of the integer representations.
func (r Repr) IsInt() bool { return r <= ReprInt64 }

// NoMod is the type modifier of a type that has none. Other modifiers are encoded as in PostgreSQL.
const NoMod int32 = -1

// A Type is immutable. Two are the same type if their OIDs are equal.
type Type struct {
	OID       OID
	Namespace OID
	Name      string // as in pg_type: int4, _text
	SQLName   string // as in messages: integer, text[]
	Kind      Kind
	Category  byte // pg_type.typcategory
	Preferred bool
	Len       int16 // pg_type.typlen
	Repr      Repr

	Elem    *Type   // of an array
	Array   *Type   // the array of this type, if there is one
	Base    *Type   // of a domain; may be a domain itself
	BaseMod int32   // of a domain
	Fields  []Field // of a composite
	Labels  []Label // of an enum, in order

	Codec
}

// A Field is one attribute of a composite type.
type Field struct {
	Name string
	Type *Type
	Mod  int32
}

// A Label is one value of an enum. Rank is the value's [Value.Int]; it never changes.
type Label struct {
	Name string
	Rank int64
}

// A Codec is a type's behaviour. None of its functions is given or returns NULL.
// A domain has its base type's.
type Codec struct {
	// Parse reads the text format. The result may point into text.
	Parse      func(env *Env, text string) (Value, error)
	AppendText func(dst []byte, env *Env, v Value) []byte

	// Receive reads the binary format. The result does not point into src.
	Receive      func(env *Env, src []byte) (Value, error)
	AppendBinary func(dst []byte, env *Env, v Value) []byte

	// Compare and AppendKey are nil if the type has no order. Keys compare
	// bytewise as their values do, are equal exactly when the values are, and
	// none is a prefix of another. None begins with 0x00 or 0xFF, which stand
	// for NULL. The three integer types share one encoding, as do the floats.
	Compare   func(a, b Value) int
	AppendKey func(dst []byte, v Value) []byte

	// Fit applies a type modifier, as an explicit cast or an assignment does.
	// It is nil, like EncodeMod and FormatMod, if the type takes none.
	Fit       func(v Value, mod int32, explicit bool) (Value, error)
	EncodeMod func(args []int32) (int32, error)
	FormatMod func(mod int32) string // the whole name: character varying(6)

	// AppendStored and Load are the lasting form of a ReprObject value.
	// What Load returns may point into src.
	AppendStored func(dst []byte, v Value) []byte
	Load         func(src []byte) Value
}

// Underlying looks through domains.
func (t *Type) Underlying() *Type {
	for t.Kind == KindDomain {
		t = t.Base
	}
	return t
}

// Env is what reading and writing values needs to know about a connection.
type Env struct {
	Zone             *time.Location
	Now              time.Time // the start of the transaction
	DateStyle        string    // ISO, SQL, Postgres or German
	DateOrder        string    // MDY, DMY or YMD
	IntervalStyle    string    // postgres, postgres_verbose, sql_standard or iso_8601
	ExtraFloatDigits int
	ByteaEscape      bool
	MaxJSONDepth     int // of json and jsonb input; 0 for the most that they can have
	Names            Names

	// Room, unless nil, fails if the statement cannot have so many bytes more.
	Room func(bytes int64) error
}

// DefaultEnv returns the settings of a new connection, with no catalog behind it.
func DefaultEnv() *Env {
	return &Env{Zone: time.UTC, Now: time.Now(), DateStyle: "ISO", DateOrder: "MDY", IntervalStyle: "postgres", ExtraFloatDigits: 1}
}

// Names gives the reg* types, and records in binary format, access to the catalog.
type Names interface {
	// Lookup finds the object that text names, where reg is regclass, regtype or the like.
	Lookup(reg *Type, text string) (OID, error)
	// Name is the inverse of Lookup. It is empty if there is no such object.
	Name(reg *Type, id OID) string
	// Type returns nil if there is no such type.
	Type(id OID) *Type
}
