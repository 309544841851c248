package schema

import "github.com/memdb/memdb/sql/types"

// An OperatorClass is one of PostgreSQL's names for an order of a type. Text
// sorts bytewise in memdb, so all the classes of a type stand for the same order.
type OperatorClass struct {
	Name    string
	OID     OID
	Type    *types.Type
	Default bool
}

// OperatorClasses lists the classes that an index may name.
var OperatorClasses = []OperatorClass{
	{"array_ops", 10000, types.AnyArray, true},
	{"bool_ops", 10003, types.Bool, true},
	{"bpchar_ops", 10004, types.Bpchar, true},
	{"bytea_ops", 10006, types.Bytea, true},
	{"char_ops", 10007, types.Char, true},
	{"date_ops", 3122, types.Date, true},
	{"enum_ops", 10069, types.AnyEnum, true},
	{"float4_ops", 10012, types.Float4, true},
	{"float8_ops", 3123, types.Float8, true},
	{"int2_ops", 1979, types.Int2, true},
	{"int4_ops", 1978, types.Int4, true},
	{"int8_ops", 3124, types.Int8, true},
	{"interval_ops", 10022, types.Interval, true},
	{"jsonb_ops", 10088, types.JSONB, true},
	{"name_ops", 10028, types.Name, true},
	{"numeric_ops", 3125, types.Numeric, true},
	{"oid_ops", 1981, types.Oid, true},
	{"record_ops", 10034, types.Record, true},
	{"text_ops", 3126, types.Text, true},
	{"time_ops", 10038, types.Time, true},
	{"timestamp_ops", 3128, types.Timestamp, true},
	{"timestamptz_ops", 3127, types.TimestampTZ, true},
	{"timetz_ops", 10041, types.TimeTZ, true},
	{"uuid_ops", 10065, types.UUID, true},
	{"varchar_ops", 10044, types.Text, false},
	{"text_pattern_ops", 4217, types.Text, false},
	{"varchar_pattern_ops", 4218, types.Text, false},
	{"bpchar_pattern_ops", 4219, types.Bpchar, false},
}

// Accepts reports whether the class can order a type.
func (c OperatorClass) Accepts(t *types.Type) bool {
	t = t.Underlying()
	switch t.Kind {
	case types.KindArray:
		t = types.AnyArray
	case types.KindEnum:
		t = types.AnyEnum
	case types.KindComposite:
		t = types.Record
	}
	return t == c.Type || t == types.Varchar && c.Type == types.Text
}

// DefaultClass returns the class of a key that names none. It is zero for a type that has no class.
func DefaultClass(t *types.Type) OperatorClass {
	for _, c := range OperatorClasses {
		if c.Default && c.Accepts(t) {
			return c
		}
	}
	return OperatorClass{}
}

// Collatable reports whether a type takes a COLLATE clause.
func Collatable(t *types.Type) bool {
	if t = t.Underlying(); t.Kind == types.KindArray {
		return Collatable(t.Elem)
	}
	return t.Category == types.CategoryString
}
