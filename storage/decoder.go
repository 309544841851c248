package storage

import (
	"encoding/binary"

	"github.com/memdb/memdb/sql/types"
)

// A Decoder unpacks chosen columns into fixed places.
type Decoder struct {
	steps []decodeStep
	// header is the least first byte of a row that has one-byte offsets for all the columns.
	header int
}

type decodeStep struct {
	to     *types.Value
	column int
	*columnLayout
	repr types.Repr // the layout's, one load closer
}

// Decoder returns a decoder that puts each of columns where places says.
func (l *Layout) Decoder(columns []int, places []*types.Value) *Decoder {
	d := &Decoder{steps: make([]decodeStep, len(columns))}
	for i, c := range columns {
		d.steps[i] = decodeStep{places[i], c, &l.columns[c], l.columns[c].repr}
		d.header = max(d.header, c+2)
	}
	return d
}

// Decode fills the decoder's places. Only arrays and records allocate.
func (d *Decoder) Decode(row Row) {
	if int(row[0]) < d.header {
		decodeAny(d.steps, row)
		return
	}
	// This loop takes the commonest cases. It makes no call, and so stays in registers.
	steps := d.steps
	for i := range steps {
		s := &steps[i]
		end := int(row[s.column+1])
		switch start := int(row[s.column]); {
		case end-start == 4 && s.repr == types.ReprInt32:
			s.to.SetInt(int64(int32(binary.LittleEndian.Uint32(row[start : start+4 : start+4]))))
		case end-start == 8 && s.repr == types.ReprInt64:
			s.to.SetInt(int64(binary.LittleEndian.Uint64(row[start : start+8 : start+8])))
		case end == start:
			*s.to = types.Null
		case s.repr == types.ReprBytes:
			*s.to = types.NewBytes(row[start : end-1])
		default:
			decodeAny(steps[i:], row)
			return
		}
	}
}

func decodeAny(steps []decodeStep, row Row) {
	for _, s := range steps {
		if b := s.bytes(row, s.column); len(b) > 0 {
			*s.to = s.load(b)
		} else {
			*s.to = types.Null
		}
	}
}
