package storage

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/memdb/memdb/index/o2"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/wal"
)

// An op is one step of a log record or a checkpoint: this byte, and then its
// operands. A number is a varint, and bytes have their length in front.
type op byte

const (
	opName     op = iota + 1 // database, name: creates or renames it
	opDrop                   // database
	opUse                    // database: the one that the following ops are about
	opLast                   // the last OID and the last StorageID handed out
	opPut                    // the bytes of schema.Marshal
	opRemove                 // OID
	opRow                    // heap, RowID, the row's bytes: none if it was deleted
	opPage                   // heap, page number, bytes that hold the bytes of each slot
	opCounter                // sequence, epoch, last value, whether that was handed out
	opShape                  // tree, the bytes of o2.Restorer.AppendShape
	opSettings               // how many, and the name and value of each: replaces them all
)

// payloadSize is the size past which an encoder hands on what it has.
const payloadSize = 512 << 10

// An encoder writes ops to a checkpoint or, if it has none, to a log record. The
// same state always gives the same bytes.
type encoder struct {
	buf        []byte
	checkpoint *wal.Checkpoint
	record     wal.Record
	err        error
}

func (e *encoder) op(code op, operands ...uint64) {
	if len(e.buf) >= payloadSize {
		e.spill()
	}
	e.buf = append(e.buf, byte(code))
	for _, n := range operands {
		e.buf = binary.AppendUvarint(e.buf, n)
	}
}

func (e *encoder) bytes(b []byte) {
	e.buf = append(binary.AppendUvarint(e.buf, uint64(len(b))), b...)
}

func (e *encoder) spill() {
	switch {
	case e.err != nil:
	case e.checkpoint != nil:
		e.err = e.checkpoint.Add(e.buf)
	default:
		e.err = e.record.Add(e.buf)
	}
	e.buf = e.buf[:0]
}

func (e *encoder) nameDatabase(id schema.OID, name string) {
	e.op(opName, uint64(id))
	e.bytes([]byte(name))
}

func (e *encoder) dropDatabase(id schema.OID) { e.op(opDrop, uint64(id)) }

func (e *encoder) settings(settings Settings) {
	e.op(opSettings, uint64(len(settings)))
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		e.bytes([]byte(name))
		e.bytes([]byte(settings[name]))
	}
}

func (e *encoder) put(marshalled []byte) {
	e.op(opPut)
	e.bytes(marshalled)
}

func (e *encoder) row(h *heap, id RowID, row Row) {
	e.op(opRow, uint64(h.id), uint64(id))
	e.bytes(row)
}

// maxPageOp keeps a payload far below the 4 GiB that a frame can hold.
const maxPageOp = 16 << 20

// page writes the rows of a page that replay does not have yet.
func (e *encoder) page(p *page, m *image) {
	var length [binary.MaxVarintLen64]byte
	size := 0
	for slot := range m.count {
		n := len(m.row(slot))
		size += binary.PutUvarint(length[:], uint64(n)) + n
	}
	if size > maxPageOp {
		m.scan(p.first, 0, pageSlots, func(id RowID, row Row) bool {
			e.row(p.heap, id, row)
			return true
		})
	} else if size > 0 {
		e.op(opPage, uint64(p.heap.id), p.first.page(), uint64(size))
		for slot := range m.count {
			e.bytes(m.row(slot))
		}
	}
}

func (e *encoder) counter(id counterID, state counterState) {
	var called uint64
	if state.called {
		called = 1
	}
	e.op(opCounter, uint64(id.sequence), uint64(id.epoch), uint64(state.last), called)
}

// database writes all of a database. Its objects are marshalled first, so that a
// failure there leaves no part of it in the log.
func (e *encoder) database(f *frozen) {
	var objects [][]byte
	for o := range f.catalog.User() {
		marshalled, err := schema.Marshal(o)
		if err != nil {
			e.err = err
			return
		}
		objects = append(objects, marshalled)
	}
	e.nameDatabase(f.id, f.name)
	e.op(opUse, uint64(f.id))
	e.op(opLast, f.lastOID, f.lastStorage)
	e.settings(f.settings)
	for _, marshalled := range objects {
		e.put(marshalled)
	}
	for _, c := range f.counters {
		e.counter(c.id, c.counter.record())
	}
	for _, h := range f.heaps {
		for p := range h.pagesIn(Whole) {
			if e.err == nil {
				e.page(p, p.imageAt(&f.snap))
			}
		}
	}
}

// shapes writes the structure of the trees that can restore it. No writer may run.
func (e *encoder) shapes(f *frozen) {
	for _, h := range f.heaps {
		for _, t := range *h.trees.Load() {
			if !t.built.Load() {
				continue
			}
			if restorer, ok := t.entries.(o2.Restorer[uint64]); ok {
				e.op(opShape, uint64(t.id))
				e.bytes(restorer.AppendShape(nil))
			}
		}
	}
}
