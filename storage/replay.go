package storage

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/memdb/memdb/sql/schema"
)

// A replayer applies ops to databases that exist only as catalogs and bytes.
// Nothing is unpacked or indexed until the end, so no work goes into what a later
// record replaces or drops.
type replayer struct {
	system    *schema.Catalog // what every catalog has, and no op mentions
	databases map[schema.OID]*stagedDatabase
	current   *stagedDatabase
}

type stagedDatabase struct {
	name                 string
	settings             Settings
	catalog              *schema.Catalog
	lastOID, lastStorage uint64
	heaps                map[schema.StorageID]map[uint64]*stagedPage
	counters             map[counterID]counterState
	shapes               map[schema.StorageID][]byte
}

type stagedPage struct {
	packed []byte // the operand of an opPage, or nil
	edits  []edit // what later ops did, in order
}

type edit struct {
	slot int
	row  Row
}

func newReplayer(initial *schema.Catalog) *replayer {
	var ids []schema.OID
	for o := range initial.User() {
		ids = append(ids, o.Header().ID)
	}
	return &replayer{system: initial.Without(ids...), databases: map[schema.OID]*stagedDatabase{}}
}

var errMalformed = errors.New("the record there is malformed")

// operands reads the operands of ops. After one that is cut short, all are zero and bad is set.
type operands struct {
	rest []byte
	bad  bool
}

func (o *operands) number() uint64 {
	n, size := binary.Uvarint(o.rest)
	if size <= 0 {
		o.rest, o.bad = nil, true
		return 0
	}
	o.rest = o.rest[size:]
	return n
}

// bytes returns nil for none.
func (o *operands) bytes() []byte {
	n := o.number()
	if n > uint64(len(o.rest)) {
		o.rest, o.bad = nil, true
	}
	if o.bad || n == 0 {
		return nil
	}
	b := o.rest[:n:n]
	o.rest = o.rest[n:]
	return b
}

func (o *operands) row() Row {
	row := Row(o.bytes())
	o.bad = o.bad || row != nil && !row.wellFormed()
	return row
}

// Replay implements wal.Replayer.
func (r *replayer) Replay(payload []byte) error {
	for in := (operands{rest: payload}); len(in.rest) > 0; {
		code := op(in.rest[0])
		in.rest = in.rest[1:]
		if err := r.apply(code, &in); in.bad {
			return errMalformed
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (r *replayer) apply(code op, in *operands) error {
	switch code {
	case opName:
		id := schema.OID(in.number())
		if r.databases[id] == nil {
			r.databases[id] = &stagedDatabase{
				catalog: r.system, heaps: map[schema.StorageID]map[uint64]*stagedPage{},
				counters: map[counterID]counterState{}, shapes: map[schema.StorageID][]byte{},
			}
		}
		r.databases[id].name = string(in.bytes())
	case opDrop:
		delete(r.databases, schema.OID(in.number()))
	case opUse:
		r.current = r.databases[schema.OID(in.number())]
	default:
		if r.current == nil {
			return errors.New("the record there is about a database that does not exist")
		}
		return r.current.apply(code, in)
	}
	return nil
}

func (d *stagedDatabase) apply(code op, in *operands) error {
	switch code {
	case opLast:
		d.lastOID, d.lastStorage = in.number(), in.number()
	case opPut:
		o, err := schema.Unmarshal(in.bytes())
		if err != nil {
			return err
		}
		d.catalog = d.catalog.With(o)
	case opRemove:
		d.catalog = d.catalog.Without(schema.OID(in.number()))
	case opRow:
		heap, id := schema.StorageID(in.number()), RowID(in.number())
		p := d.page(heap, id.page())
		p.edits = append(p.edits, edit{id.slot(), in.row()})
	case opPage:
		p := d.page(schema.StorageID(in.number()), in.number())
		p.packed, p.edits = in.bytes(), nil
		rows := operands{rest: p.packed}
		for slot := 0; slot < pageSlots && len(rows.rest) > 0; slot++ {
			rows.row()
		}
		in.bad = in.bad || rows.bad || len(rows.rest) > 0
	case opCounter:
		id := counterID{schema.OID(in.number()), uint32(in.number())}
		d.counters[id] = counterState{int64(in.number()), in.number() != 0}
	case opShape:
		id := schema.StorageID(in.number())
		d.shapes[id] = in.bytes()
	case opSettings:
		d.settings = Settings{}
		for n := in.number(); n > 0 && !in.bad; n-- {
			name := string(in.bytes())
			d.settings[name] = string(in.bytes())
		}
	default:
		return fmt.Errorf("the record there has the unknown operation %d", code)
	}
	return nil
}

func (d *stagedDatabase) page(heap schema.StorageID, number uint64) *stagedPage {
	pages := d.heaps[heap]
	if pages == nil {
		pages = map[uint64]*stagedPage{}
		d.heaps[heap] = pages
	}
	p := pages[number]
	if p == nil {
		p = new(stagedPage)
		pages[number] = p
	}
	return p
}

// unpack returns the page's image, and lets go of the payloads that it came from.
func (p *stagedPage) unpack() *image {
	var rows [pageSlots]Row
	for slot, in := 0, (operands{rest: p.packed}); len(in.rest) > 0; slot++ {
		rows[slot] = in.bytes()
	}
	for _, e := range p.edits {
		rows[e.slot] = e.row
	}
	for slot, row := range rows {
		if len(row) > largeRow {
			rows[slot] = bytes.Clone(row)
		}
	}
	*p = stagedPage{}
	return newImage(rows[:])
}
