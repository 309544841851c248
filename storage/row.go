package storage

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// A Row is the packed, immutable form of a table's columns. The bytes of a
// stored Row are never reused, so a Value may point into it for ever.
//
// A row of n columns starts with n+1 offsets, and column i lies between offsets
// i and i+1. The offsets are single bytes if the row is shorter than 256 bytes.
// Otherwise the row starts with a zero and the width of an offset, 2 or 4.
// An empty column is NULL. One past the last has its definition's Missing value, which
// lets a table gain columns without a rewrite. Numbers are little-endian, at their type's width.
// Any other value has one byte appended, so that it is never empty.
type Row []byte

// column returns the bytes of column i. They are empty for NULL, and nil past the last column.
func (r Row) column(i int) []byte {
	if i+1 < int(r[0]) {
		return r[r[i]:r[i+1]]
	}
	return r.wideColumn(i)
}

func (r Row) wideColumn(i int) []byte {
	if r[0] != 0 {
		return nil
	}
	le := binary.LittleEndian
	if r[1] == 2 {
		if at := 2 + 2*i; at+2 < int(le.Uint16(r[2:])) {
			return r[le.Uint16(r[at:]):le.Uint16(r[at+2:])]
		}
	} else if at := 2 + 4*i; at+4 < int(le.Uint32(r[2:])) {
		return r[le.Uint32(r[at:]):le.Uint32(r[at+4:])]
	}
	return nil
}

// wellFormed reports whether the offsets of a row that was read from a file ascend to its end.
func (r Row) wellFormed() bool {
	at, width := 0, 1
	if r[0] == 0 {
		if len(r) < 2 || r[1] != 2 && r[1] != 4 {
			return false
		}
		at, width = 2, int(r[1])
	}
	if at+width > len(r) {
		return false
	}
	header := r.offset(at, width)
	if header <= at || header > len(r) || (header-at)%width != 0 {
		return false
	}
	end := header
	for at += width; at < header; at += width {
		next := r.offset(at, width)
		if next < end {
			return false
		}
		end = next
	}
	return end == len(r)
}

func (r Row) offset(at, width int) int {
	switch width {
	case 1:
		return int(r[at])
	case 2:
		return int(binary.LittleEndian.Uint16(r[at:]))
	}
	return int(binary.LittleEndian.Uint32(r[at:]))
}

// IsNull reports whether column i is NULL.
func (r Row) IsNull(i int) bool { return len(r.column(i)) == 0 }

// Int returns column i, which must have an integer representation.
func (r Row) Int(i int) (n int64, ok bool) {
	b := r.column(i)
	if len(b) == 0 {
		return 0, false
	}
	return loadInt(b), true
}

func loadInt(b []byte) int64 {
	switch len(b) {
	case 4:
		return int64(int32(binary.LittleEndian.Uint32(b)))
	case 8:
		return int64(binary.LittleEndian.Uint64(b))
	case 2:
		return int64(int16(binary.LittleEndian.Uint16(b)))
	}
	return int64(int8(b[0]))
}

// A Layout packs and unpacks rows. It is immutable.
type Layout struct{ columns []columnLayout }

type columnLayout struct {
	repr    types.Repr
	typ     *types.Type // nil for a dropped column
	missing []byte
}

// bytes returns the column's bytes in a row, where it has the given position.
func (c *columnLayout) bytes(row Row, position int) []byte {
	if b := row.column(position); b != nil {
		return b
	}
	return c.missing
}

// Missing packs a value for [schema.Column].
func Missing(t *types.Type, v types.Value) []byte {
	return (&columnLayout{repr: t.Repr, typ: t}).append(nil, v)
}

// NewLayout returns the layout of rows with the given column types. A dropped
// column has a nil type, and is always NULL.
func NewLayout(columns []*types.Type) *Layout {
	l := &Layout{columns: make([]columnLayout, len(columns))}
	for i, t := range columns {
		if t != nil {
			l.columns[i] = columnLayout{repr: t.Repr, typ: t}
		}
	}
	return l
}

// TableLayout is [NewLayout] for reading a table, whose rows may be older than some of its columns.
func TableLayout(def *schema.Table, columns []*types.Type) *Layout {
	l := NewLayout(columns)
	for i, column := range def.Live() {
		l.columns[i].missing = column.Missing
	}
	return l
}

// Pack builds a row from one value for each column, in buf's memory if that is
// large enough. A table copies the rows it is given, so buf can be used again.
func (l *Layout) Pack(buf []byte, values []types.Value) Row {
	n := len(l.columns)
	// Object values have no known size until they are written, so the row is
	// written with the narrowest offsets that may do, and again if they do not.
	size := 0
	for i, c := range l.columns {
		if c.repr == types.ReprBytes {
			size += len(values[i].Text())
		}
	}
	for width := offsetWidth(n, size); ; width = offsetWidth(n, size) {
		start := headerSize(n, width)
		buf = slices.Grow(buf[:0], start+size)[:start]
		buf[0] = 0
		if width > 1 {
			buf[1] = byte(width)
		}
		putOffset(buf, width, 0)
		for i := range l.columns {
			buf = l.columns[i].append(buf, values[i])
			putOffset(buf, width, i+1)
		}
		if size = len(buf) - start; offsetWidth(n, size) == width {
			return buf
		}
	}
}

func headerSize(columns, width int) int {
	if width == 1 {
		return columns + 1
	}
	return 2 + width*(columns+1)
}

func offsetWidth(columns, size int) int {
	switch {
	case headerSize(columns, 1)+size <= math.MaxUint8:
		return 1
	case headerSize(columns, 2)+size <= math.MaxUint16:
		return 2
	}
	return 4
}

// putOffset sets offset i to the present end of the row.
func putOffset(row []byte, width, i int) {
	switch width {
	case 1:
		row[i] = byte(len(row))
	case 2:
		binary.LittleEndian.PutUint16(row[2+2*i:], uint16(len(row)))
	default:
		binary.LittleEndian.PutUint32(row[2+4*i:], uint32(len(row)))
	}
}

func (c *columnLayout) append(dst []byte, v types.Value) []byte {
	if v.IsNull() || c.typ == nil {
		return dst
	}
	le := binary.LittleEndian
	switch c.repr {
	case types.ReprInt8:
		return append(dst, byte(v.Int()))
	case types.ReprInt16:
		return le.AppendUint16(dst, uint16(v.Int()))
	case types.ReprInt32:
		return le.AppendUint32(dst, uint32(v.Int()))
	case types.ReprInt64:
		return le.AppendUint64(dst, uint64(v.Int()))
	case types.ReprFloat32:
		return le.AppendUint32(dst, math.Float32bits(float32(v.Float())))
	case types.ReprFloat64:
		return le.AppendUint64(dst, math.Float64bits(v.Float()))
	case types.ReprBytes:
		return append(append(dst, v.Text()...), 0)
	}
	return append(c.typ.AppendStored(dst, v), 0)
}

// load reads a column that is not NULL.
func (c *columnLayout) load(b []byte) types.Value {
	switch {
	case c.typ == nil:
		return types.Null
	case c.repr.IsInt():
		return types.NewInt(loadInt(b))
	case c.repr == types.ReprBytes:
		return types.NewBytes(b[:len(b)-1])
	case c.repr == types.ReprFloat64:
		return types.NewFloat(math.Float64frombits(binary.LittleEndian.Uint64(b)))
	case c.repr == types.ReprFloat32:
		return types.NewFloat(float64(math.Float32frombits(binary.LittleEndian.Uint32(b))))
	}
	return c.typ.Load(b[: len(b)-1 : len(b)-1])
}

// Value returns one column of row.
func (l *Layout) Value(row Row, column int) types.Value {
	b := l.columns[column].bytes(row, column)
	if len(b) == 0 {
		return types.Null
	}
	return l.columns[column].load(b)
}

// Unpack puts every column of row at its own position in dst.
func (l *Layout) Unpack(row Row, dst []types.Value) {
	for i := range l.columns {
		dst[i] = l.Value(row, i)
	}
}

// A Decoder unpacks chosen columns. It is immutable.
type Decoder struct{ steps []decodeStep }

type decodeStep struct {
	columnLayout
	column, slot int
}

// Decoder returns a decoder that puts columns[i] of a row in slots[i].
func (l *Layout) Decoder(columns, slots []int) *Decoder {
	d := &Decoder{steps: make([]decodeStep, len(columns))}
	for i, c := range columns {
		d.steps[i] = decodeStep{l.columns[c], c, slots[i]}
	}
	return d
}

// Decode fills the decoder's slots of dst. Only arrays and records allocate.
func (d *Decoder) Decode(row Row, dst []types.Value) {
	// This loop takes the commonest cases. It makes no call, and so stays in registers.
	for i := range d.steps {
		s := &d.steps[i]
		if s.column+1 >= int(row[0]) { // the offset is wide, or not there
			decodeAny(d.steps[i:], row, dst)
			return
		}
		switch start, end := int(row[s.column]), int(row[s.column+1]); {
		case end-start == 4 && s.repr == types.ReprInt32:
			dst[s.slot] = types.NewInt(int64(int32(binary.LittleEndian.Uint32(row[start : start+4]))))
		case end-start == 8 && s.repr == types.ReprInt64:
			dst[s.slot] = types.NewInt(int64(binary.LittleEndian.Uint64(row[start : start+8])))
		case end == start:
			dst[s.slot] = types.Null
		case s.repr == types.ReprBytes:
			dst[s.slot] = types.NewBytes(row[start : end-1])
		default:
			decodeAny(d.steps[i:], row, dst)
			return
		}
	}
}

func decodeAny(steps []decodeStep, row Row, dst []types.Value) {
	for i := range steps {
		s := &steps[i]
		var b []byte
		if s.column+1 < int(row[0]) {
			b = row[row[s.column]:row[s.column+1]]
		} else if b = row.wideColumn(s.column); b == nil {
			b = s.missing
		}
		if dst[s.slot] = types.Null; len(b) > 0 {
			dst[s.slot] = s.load(b)
		}
	}
}
