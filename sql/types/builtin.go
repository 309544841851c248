package types

import "github.com/memdb/memdb/sql/datetime"

// CatalogNamespace is the OID of pg_catalog, where the built-in types live.
const CatalogNamespace OID = 11

// The values of [Type.Category].
const (
	CategoryArray     = 'A'
	CategoryBool      = 'B'
	CategoryComposite = 'C'
	CategoryDateTime  = 'D'
	CategoryEnum      = 'E'
	CategoryNetwork   = 'I'
	CategoryNumeric   = 'N'
	CategoryPseudo    = 'P'
	CategoryString    = 'S'
	CategoryTimespan  = 'T'
	CategoryUser      = 'U'
	CategoryBits      = 'V'
	CategoryUnknown   = 'X'
	CategoryInternal  = 'Z'
)

// The scalar types. Their codecs refer back to them, and so are attached by init.
var (
	Bool    = preferred(base(16, "bool", "boolean", CategoryBool, 1, ReprInt8))
	Int2    = base(21, "int2", "smallint", CategoryNumeric, 2, ReprInt16)
	Int4    = base(23, "int4", "integer", CategoryNumeric, 4, ReprInt32)
	Int8    = base(20, "int8", "bigint", CategoryNumeric, 8, ReprInt64)
	Float4  = base(700, "float4", "real", CategoryNumeric, 4, ReprFloat32)
	Float8  = preferred(base(701, "float8", "double precision", CategoryNumeric, 8, ReprFloat64))
	Numeric = base(1700, "numeric", "numeric", CategoryNumeric, -1, ReprObject)
	Money   = base(790, "money", "money", CategoryNumeric, 8, ReprInt64) // in cents
	Text    = preferred(base(25, "text", "text", CategoryString, -1, ReprBytes))
	Varchar = base(1043, "varchar", "character varying", CategoryString, -1, ReprBytes)
	Bpchar  = base(1042, "bpchar", "character", CategoryString, -1, ReprBytes)
	Name    = base(19, "name", "name", CategoryString, 64, ReprBytes)
	Bytea   = base(17, "bytea", "bytea", CategoryUser, -1, ReprBytes)
	UUID    = base(2950, "uuid", "uuid", CategoryUser, 16, ReprBytes) // its 16 bytes
	Bit     = base(1560, "bit", "bit", CategoryBits, -1, ReprBytes)
	Varbit  = preferred(base(1562, "varbit", "bit varying", CategoryBits, -1, ReprBytes))
	Inet    = preferred(base(869, "inet", "inet", CategoryNetwork, -1, ReprBytes))
	Cidr    = base(650, "cidr", "cidr", CategoryNetwork, -1, ReprBytes)

	// Char is one byte, held as a number from 0 to 255.
	Char = base(18, "char", `"char"`, CategoryInternal, 1, ReprInt16)
)

// The types of the system catalogs. OIDs and transaction IDs are unsigned, and so are held in 64 bits.
var (
	Oid          = preferred(base(26, "oid", "oid", CategoryNumeric, 4, ReprInt64))
	Regclass     = base(2205, "regclass", "regclass", CategoryNumeric, 4, ReprInt64)
	Regtype      = base(2206, "regtype", "regtype", CategoryNumeric, 4, ReprInt64)
	Regproc      = base(24, "regproc", "regproc", CategoryNumeric, 4, ReprInt64)
	Regprocedure = base(2202, "regprocedure", "regprocedure", CategoryNumeric, 4, ReprInt64)
	Regoper      = base(2203, "regoper", "regoper", CategoryNumeric, 4, ReprInt64)
	Regoperator  = base(2204, "regoperator", "regoperator", CategoryNumeric, 4, ReprInt64)
	Regnamespace = base(4089, "regnamespace", "regnamespace", CategoryNumeric, 4, ReprInt64)
	Regrole      = base(4096, "regrole", "regrole", CategoryNumeric, 4, ReprInt64)
	Xid          = base(28, "xid", "xid", CategoryUser, 4, ReprInt64)
	Xid8         = base(5069, "xid8", "xid8", CategoryUser, 8, ReprInt64)
	Cid          = base(29, "cid", "cid", CategoryUser, 4, ReprInt64)
	Tid          = base(27, "tid", "tid", CategoryUser, 6, ReprInt64) // block<<16 | offset
	PgNodeTree   = base(194, "pg_node_tree", "pg_node_tree", CategoryInternal, -1, ReprBytes)
	ACLItem      = base(1033, "aclitem", "aclitem", CategoryUser, 12, ReprBytes)
	Refcursor    = base(1790, "refcursor", "refcursor", CategoryUser, -1, ReprBytes)

	// The vectors are arrays that count from 0 and are written with spaces; see [NewVector].
	Int2Vector = base(22, "int2vector", "int2vector", CategoryArray, -1, ReprObject)
	OidVector  = base(30, "oidvector", "oidvector", CategoryArray, -1, ReprObject)
)

// The pseudo-types. Unknown and Cstring hold text, and Void holds the empty string.
var (
	Unknown               = pseudo(705, "unknown", -2, ReprBytes)
	Cstring               = pseudo(2275, "cstring", -2, ReprBytes)
	Void                  = pseudo(2278, "void", 4, ReprBytes)
	Record                = pseudo(2249, "record", -1, ReprObject)
	Trigger               = pseudo(2279, "trigger", 4, ReprObject)
	Internal              = pseudo(2281, "internal", 8, ReprBytes)
	Any                   = pseudo(2276, "any", 4, ReprBytes)
	AnyElement            = pseudo(2283, "anyelement", 4, ReprBytes)
	AnyArray              = pseudo(2277, "anyarray", -1, ReprObject)
	AnyNonArray           = pseudo(2776, "anynonarray", 4, ReprBytes)
	AnyEnum               = pseudo(3500, "anyenum", 4, ReprBytes)
	AnyCompatible         = pseudo(5077, "anycompatible", 4, ReprBytes)
	AnyCompatibleArray    = pseudo(5078, "anycompatiblearray", -1, ReprBytes)
	AnyCompatibleNonArray = pseudo(5079, "anycompatiblenonarray", 4, ReprBytes)
)

// arrayOIDs gives, by the name of its element, the OID of each built-in array type.
var arrayOIDs = map[string]OID{
	"bool": 1000, "bytea": 1001, "char": 1002, "name": 1003, "int2": 1005, "int2vector": 1006, "int4": 1007,
	"regproc": 1008, "text": 1009, "tid": 1010, "xid": 1011, "cid": 1012, "oidvector": 1013, "bpchar": 1014,
	"varchar": 1015, "int8": 1016, "float4": 1021, "float8": 1022, "oid": 1028, "aclitem": 1034, "inet": 1041,
	"cidr": 651, "timestamp": 1115, "date": 1182, "time": 1183, "timestamptz": 1185, "interval": 1187,
	"numeric": 1231, "cstring": 1263, "timetz": 1270, "bit": 1561, "varbit": 1563, "refcursor": 2201,
	"regprocedure": 2207, "regoper": 2208, "regoperator": 2209, "regclass": 2210, "regtype": 2211, "record": 2287,
	"uuid": 2951, "json": 199, "jsonb": 3807, "regnamespace": 4090, "regrole": 4097, "xid8": 271, "money": 791,
	"jsonpath": 4073,
}

var (
	builtins       []*Type
	builtinsByOID  = map[OID]*Type{}
	builtinsByName = map[string]*Type{}
)

// Builtins lists the built-in types, each followed by its array type. The caller must not change the list.
func Builtins() []*Type { return builtins }

// ByOID returns a built-in type, or nil.
func ByOID(id OID) *Type { return builtinsByOID[id] }

// ByName returns the built-in type with a name from pg_type, or nil.
func ByName(name string) *Type { return builtinsByName[name] }

// RegTypes lists the aliases of oid that are written as the name of an object.
func RegTypes() []*Type {
	return []*Type{Regclass, Regtype, Regproc, Regprocedure, Regoper, Regoperator, Regnamespace, Regrole}
}

func init() {
	define(Bool, boolCodec())
	for _, t := range []*Type{Int2, Int4, Int8} {
		define(t, integerCodec(t))
	}
	define(Float4, floatCodec(Float4, 32))
	define(Float8, floatCodec(Float8, 64))
	define(Numeric, numericCodec())
	define(Money, moneyCodec())
	Unknown.Category = CategoryUnknown
	for _, t := range []*Type{Text, PgNodeTree, ACLItem, Refcursor, Unknown, Cstring} {
		define(t, textCodec())
	}
	define(Varchar, varcharCodec())
	define(Bpchar, bpcharCodec())
	define(Name, nameCodec())
	define(Char, charCodec())
	define(Bytea, byteaCodec())
	define(UUID, uuidCodec())
	define(Bit, bitsCodec(Bit))
	define(Varbit, bitsCodec(Varbit))
	define(Inet, inetCodec(Inet))
	define(Cidr, inetCodec(Cidr))
	for _, t := range []*Type{Oid, Xid, Xid8, Cid} {
		define(t, unsignedCodec(t))
	}
	for _, t := range RegTypes() {
		define(t, regCodec(t))
	}
	define(Tid, tidCodec())
	defineVector(Int2Vector, Int2)
	defineVector(OidVector, Oid)
	define(Date, dateCodec())
	define(Time, timeCodec())
	define(TimeTZ, timeTZCodec())
	define(Timestamp, timestampCodec(Timestamp, datetime.ParseTimestamp, datetime.Timestamp.Append))
	define(TimestampTZ, timestampCodec(TimestampTZ, datetime.ParseTimestampTZ, datetime.Timestamp.AppendTZ))
	define(Interval, intervalCodec())
	define(JSON, jsonCodec())
	define(JSONB, jsonbCodec())
	define(JSONPath, jsonPathCodec())
	define(Record, rowCodec(nil))
	define(AnyArray, arrayCodec(nil))
	define(Void, voidCodec())
	Any.SQLName = `"any"`
	for _, t := range []*Type{
		Trigger, Internal, Any, AnyElement, AnyNonArray, AnyEnum,
		AnyCompatible, AnyCompatibleArray, AnyCompatibleNonArray,
	} {
		define(t, valuelessCodec(t))
	}
}

func base(id OID, name, sqlName string, category byte, length int16, repr Repr) *Type {
	return &Type{OID: id, Name: name, SQLName: sqlName, Category: category, Len: length, Repr: repr}
}

func preferred(t *Type) *Type {
	t.Preferred = true
	return t
}

func pseudo(id OID, name string, length int16, repr Repr) *Type {
	t := base(id, name, name, CategoryPseudo, length, repr)
	t.Kind = KindPseudo
	return t
}

// define completes a built-in type, and lists it with its array type.
func define(t *Type, codec Codec) {
	t.Namespace, t.Codec = CatalogNamespace, codec
	t.attachArray(arrayOIDs[t.Name])
	for ; t != nil; t = t.Array {
		builtins = append(builtins, t)
		builtinsByOID[t.OID], builtinsByName[t.Name] = t, t
	}
}

func defineVector(t, elem *Type) {
	t.Kind, t.Elem = KindArray, elem
	define(t, vectorCodec(t))
}
