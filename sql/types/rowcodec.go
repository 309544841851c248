package types

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
)

// rowOf reads rows that have the given fields. Writing follows each value's own.
type rowOf struct{ fields []Field }

// rowCodec takes nil for the type record, whose values can be written but not read back.
func rowCodec(fields []Field) Codec {
	t := rowOf{fields}
	c := Codec{
		Parse: t.parse, AppendText: appendRowText,
		Receive: t.receive, AppendBinary: appendRowBinary,
		AppendStored: appendStoredRow, Load: t.load,
	}
	if !slices.ContainsFunc(fields, func(f Field) bool { return f.Type.Compare == nil }) {
		c.Compare, c.AppendKey = compareRows, appendRowKey
	}
	return c
}

var errAnonymousInput = pgerr.New(pgerr.FeatureNotSupported, "input of anonymous composite types is not implemented")

// CheckComparable reports why two records cannot be compared, if they cannot.
// Operators on records call it, since [Codec.Compare] has no way to fail.
func CheckComparable(a, b *Row) error {
	for i := range min(len(a.Fields), len(b.Fields)) {
		s, t := a.Fields[i].Type, b.Fields[i].Type
		if s.OID != t.OID {
			return pgerr.New(pgerr.DatatypeMismatch, "cannot compare dissimilar column types %s and %s at record column %d", s.SQLName, t.SQLName, i+1)
		}
		if s.Compare == nil {
			return pgerr.New(pgerr.UndefinedFunction, "could not identify a comparison function for type %s", s.SQLName)
		}
		if compareMembers(s, a.Values[i], b.Values[i]) != 0 {
			return nil
		}
	}
	if len(a.Fields) != len(b.Fields) {
		return pgerr.New(pgerr.DatatypeMismatch, "cannot compare record types with different numbers of columns")
	}
	return nil
}

func compareRows(x, y Value) int {
	a, b := x.Row(), y.Row()
	for i := range min(len(a.Values), len(b.Values)) {
		s, t := a.Fields[i].Type, b.Fields[i].Type
		if s.OID != t.OID && (s.Category != t.Category || s.Repr != t.Repr) {
			return cmp.Compare(s.OID, t.OID)
		}
		if c := compareMembers(s, a.Values[i], b.Values[i]); c != 0 {
			return c
		}
	}
	return cmp.Compare(len(a.Values), len(b.Values))
}

func appendRowKey(dst []byte, v Value) []byte {
	r := v.Row()
	for i, f := range r.Fields {
		dst = appendMemberKey(dst, f.Type, r.Values[i])
	}
	return append(dst, memberKeyEnd)
}

func appendStoredRow(dst []byte, v Value) []byte {
	r := v.Row()
	for i, f := range r.Fields {
		dst = appendStoredMember(dst, f.Type, r.Values[i])
	}
	return dst
}

// load leaves NULL in the fields that were added after the row was stored.
func (t rowOf) load(src []byte) Value {
	values := make([]Value, len(t.fields))
	for i := 0; i < len(values) && len(src) > 0; i++ {
		values[i], src = loadMember(src, t.fields[i].Type)
	}
	return NewRow(&Row{Fields: t.fields, Values: values})
}

func appendRowBinary(dst []byte, env *Env, v Value) []byte {
	r := v.Row()
	dst = binary.BigEndian.AppendUint32(dst, uint32(len(r.Fields)))
	for i, f := range r.Fields {
		dst = binary.BigEndian.AppendUint32(dst, uint32(f.Type.OID))
		dst = appendBinaryMember(dst, env, f.Type, r.Values[i])
	}
	return dst
}

func (t rowOf) receive(env *Env, src []byte) (Value, error) {
	if t.fields == nil {
		return Null, errAnonymousInput
	}
	r := memberReader{src: src}
	if n := r.int32(); r.short {
		return Null, errMembersCutShort
	} else if n != len(t.fields) {
		return Null, pgerr.New(pgerr.DatatypeMismatch, "wrong number of columns: %d, expected %d", n, len(t.fields))
	}
	values := make([]Value, len(t.fields))
	for i, f := range t.fields {
		if oid := OID(r.int32()); !r.short && conflictingOID(oid, f.Type) {
			return Null, pgerr.New(pgerr.DatatypeMismatch, "binary data has type %d instead of expected %d (%s) in record column %d",
				oid, f.Type.OID, f.Type.SQLName, i+1)
		}
		v, err := r.member(env, f.Type)
		if err != nil {
			return Null, err
		}
		if values[i], err = fitMember(f.Type, v, f.Mod, false); err != nil {
			return Null, err
		}
	}
	if len(r.src) > 0 {
		return Null, errBytesAfterMembers
	}
	return NewRow(&Row{Fields: t.fields, Values: values}), nil
}

func appendRowText(dst []byte, env *Env, v Value) []byte {
	r := v.Row()
	dst = append(dst, '(')
	for i, f := range r.Fields {
		if i > 0 {
			dst = append(dst, ',')
		}
		if r.Values[i].IsNull() {
			continue
		}
		start := len(dst)
		dst = f.Type.AppendText(dst, env, r.Values[i])
		env.mustAfford(2 * (len(dst) - start)) // quoting doubles the quotes of each row within
		if len(dst) == start || slices.ContainsFunc(dst[start:], isRowSyntax) {
			dst = quoteMember(dst, start, true)
		}
	}
	return append(dst, ')')
}

func isRowSyntax(c byte) bool {
	return c == '"' || c == '\\' || c == '(' || c == ')' || c == ',' || isMemberSpace(c)
}

func (t rowOf) parse(env *Env, text string) (Value, error) {
	if t.fields == nil {
		return Null, errAnonymousInput
	}
	items, problem := splitRow(text, len(t.fields))
	if problem != "" {
		return Null, pgerr.New(pgerr.InvalidTextRepresentation, `malformed record literal: "%s"`, text).WithDetail("%s", problem)
	}
	for i, f := range t.fields {
		if items[i].IsNull() {
			continue
		}
		v, err := f.Type.ParseWithMod(env, items[i].Text(), f.Mod)
		if err != nil {
			return Null, err
		}
		if items[i], err = fitMember(f.Type, v, f.Mod, false); err != nil {
			return Null, err
		}
	}
	return NewRow(&Row{Fields: t.fields, Values: items}), nil
}

// splitRow returns the texts of a record literal's n fields, or what is wrong with it.
func splitRow(s string, n int) (items []Value, problem string) {
	for s != "" && isMemberSpace(s[0]) {
		s = s[1:]
	}
	if s == "" || s[0] != '(' {
		return nil, "Missing left parenthesis."
	}
	s, items = s[1:], make([]Value, n)
	for i := range items {
		if i > 0 {
			if s[0] != ',' {
				return nil, "Too few columns."
			}
			s = s[1:]
		}
		if items[i], s = cutRowField(s); s == "" {
			return nil, "Unexpected end of input."
		}
	}
	if s == "" || s[0] != ')' {
		return nil, "Too many columns."
	}
	for i := 1; i < len(s); i++ {
		if !isMemberSpace(s[i]) {
			return nil, "Junk after right parenthesis."
		}
	}
	return items, ""
}

// cutRowField reads up to a comma or parenthesis outside quotes. The rest is empty if there is none.
func cutRowField(s string) (item Value, rest string) {
	var text []byte
	quoted := false
	for i := 0; i < len(s); i++ {
		c := s[i]
		switch {
		case !quoted && (c == ',' || c == ')'):
			if i == 0 {
				return Null, s
			}
			return NewBytes(text), s[i:]
		case i+1 < len(s) && (c == '\\' || quoted && c == '"' && s[i+1] == '"'):
			i++
			text = append(text, s[i])
		case c == '"':
			quoted = !quoted
		default:
			text = append(text, c)
		}
	}
	return Null, ""
}
