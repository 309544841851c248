package types

import (
	"cmp"
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
)

// An Identity places a user's type in the catalog. Without an ArrayOID it gets no array type.
type Identity struct {
	OID, ArrayOID OID
	Namespace     OID
	Name          string
}

func (id Identity) define(t Type) *Type {
	t.OID, t.Namespace, t.Name, t.SQLName = id.OID, id.Namespace, id.Name, QuoteIdent(id.Name)
	t.attachArray(id.ArrayOID)
	return &t
}

// NewEnum makes an enum type. The labels are in the order of their ranks.
func NewEnum(id Identity, labels []Label) *Type {
	return id.define(Type{
		Kind: KindEnum, Category: CategoryEnum, Len: 4, Repr: ReprInt64,
		Labels: labels, Codec: enumCodec(QuoteIdent(id.Name), labels),
	})
}

// NewDomain makes a domain. Its constraints are the catalog's to know, and the planner's to apply.
func NewDomain(id Identity, base *Type, baseMod int32) *Type {
	return id.define(Type{
		Kind: KindDomain, Category: base.Category, Len: base.Len, Repr: base.Repr,
		Base: base, BaseMod: baseMod, Codec: base.Codec,
	})
}

// NewComposite makes a composite type, such as the type of a table's rows.
func NewComposite(id Identity, fields []Field) *Type {
	if fields == nil {
		fields = []Field{} // nil would mean that they are not known
	}
	return id.define(Type{
		Kind: KindComposite, Category: CategoryComposite, Len: -1, Repr: ReprObject,
		Fields: fields, Codec: rowCodec(fields),
	})
}

// RecordOf makes an anonymous record type whose fields are known. It has the OID of [Record].
func RecordOf(fields []Field) *Type {
	t := NewComposite(Identity{Record.OID, Record.Array.OID, CatalogNamespace, Record.Name}, fields)
	t.Category = CategoryPseudo
	return t
}

// attachArray makes the array type of t, unless id is zero.
func (t *Type) attachArray(id OID) {
	if id == 0 {
		return
	}
	t.Array = &Type{
		OID: id, Namespace: t.Namespace, Name: TruncateName("_" + t.Name), SQLName: t.SQLName + "[]",
		Kind: KindArray, Category: CategoryArray, Len: -1, Repr: ReprObject, Elem: t, Codec: arrayCodec(t),
	}
}

// Format names the type with a modifier, as format_type does.
func (t *Type) Format(mod int32) string {
	switch {
	case mod < 0 || t.Kind == KindDomain:
		return t.SQLName
	case t.Kind == KindArray && t.Elem.Array == t:
		return t.Elem.Format(mod) + "[]"
	case t.FormatMod != nil:
		return t.FormatMod(mod)
	}
	return t.SQLName
}

// IsPolymorphic reports whether t stands for a type that each call decides: anyelement and its kin, but not [Any].
func (t *Type) IsPolymorphic() bool {
	switch t {
	case AnyElement, AnyArray, AnyNonArray, AnyEnum, AnyCompatible, AnyCompatibleArray, AnyCompatibleNonArray:
		return true
	}
	return false
}

func enumCodec(typeName string, labels []Label) Codec {
	parse := func(_ *Env, text string) (Value, error) {
		for _, l := range labels {
			if l.Name == text {
				return NewInt(l.Rank), nil
			}
		}
		return Null, pgerr.New(pgerr.InvalidTextRepresentation, `invalid input value for enum %s: "%s"`, typeName, text)
	}
	appendLabel := func(dst []byte, _ *Env, v Value) []byte {
		i, found := slices.BinarySearchFunc(labels, v.Int(), func(l Label, rank int64) int { return cmp.Compare(l.Rank, rank) })
		if !found {
			return dst
		}
		return append(dst, labels[i].Name...)
	}
	return Codec{
		Parse: parse, AppendText: appendLabel, Receive: receiveAsText(parse), AppendBinary: appendLabel,
		Compare: compareInts, AppendKey: appendIntKey,
	}
}
