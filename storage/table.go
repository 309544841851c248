package storage

import (
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/txn"
)

// A Table is one Tx's handle on a table, as one catalog describes it.
type Table struct {
	tx      *Tx
	catalog *schema.Catalog
	def     *schema.Table
	heap    *heap
	layout  *Layout

	trees   *[]*tree // the list that targets was made from
	targets []target
	bulk    bulkInsert
}

// handles are those that a Tx has made for one catalog.
type handles struct {
	catalog *schema.Catalog
	tables  map[schema.OID]*Table
	indexes map[schema.OID]*Index
}

func (tx *Tx) currentHandles() *handles {
	catalog, h := tx.Catalog(), tx.handles.Load()
	if h == nil || h.catalog != catalog {
		h = &handles{catalog, map[schema.OID]*Table{}, map[schema.OID]*Index{}}
		tx.handles.Store(h)
	}
	return h
}

// Table returns a handle on a table as [Tx.Catalog] now has it, for the price of
// one map lookup. Fetch it anew for each statement, after taking the snapshot.
// A handle from before a Put goes on reading the old heap.
func (tx *Tx) Table(id schema.OID) (*Table, error) { return handle(tx, id, (*handles).table) }

// Index is [Tx.Table] for an index.
func (tx *Tx) Index(id schema.OID) (*Index, error) { return handle(tx, id, (*handles).index) }

func handle[T any](tx *Tx, id schema.OID, find func(*handles, *Tx, schema.OID) *T) (*T, error) {
	for {
		h := tx.currentHandles()
		if found := find(h, tx, id); found != nil {
			return found, nil
		}
		// A commit publishes its catalog and then drops storage, so storage that
		// is missing may just mean that there is a newer catalog.
		if h.catalog == tx.Catalog() {
			return nil, noRelation(id)
		}
	}
}

func noRelation(id schema.OID) error {
	return pgerr.New(pgerr.UndefinedTable, "could not open relation with OID %d", id)
}

func (h *handles) table(tx *Tx, id schema.OID) *Table {
	if t := h.tables[id]; t != nil {
		return t
	}
	def := h.catalog.Table(id)
	if def == nil {
		return nil
	}
	t := &Table{tx: tx, catalog: h.catalog, def: def, heap: tx.db.heap(def.Storage)}
	if t.heap == nil {
		return nil
	}
	h.tables[id] = t
	return t
}

func (h *handles) index(tx *Tx, id schema.OID) *Index {
	if ix := h.indexes[id]; ix != nil {
		return ix
	}
	def := h.catalog.Index(id)
	if def == nil {
		return nil
	}
	table := h.table(tx, def.Table)
	if table == nil {
		return nil
	}
	ix := &Index{table, def, table.heap.tree(def.Storage)}
	if ix.tree == nil {
		return nil
	}
	h.indexes[id] = ix
	return ix
}

// Layout returns the layout of the table's rows.
func (t *Table) Layout() *Layout {
	if t.layout == nil {
		columns := make([]*types.Type, len(t.def.Columns))
		for i, column := range t.def.Live() {
			columns[i] = t.catalog.Type(column.Type.OID)
		}
		t.layout = TableLayout(t.def, columns)
	}
	return t.layout
}

func (t *Table) id() txn.TableID { return t.tx.db.tableID(t.def.ID) }

// tracked reports whether reads and writes of the table count for SERIALIZABLE.
func (t *Table) tracked() bool { return t.tx.session.Tracked() && !t.heap.temporary }

func (t *Table) misses() *misses {
	if !t.tracked() {
		return nil
	}
	return &misses{session: t.tx.session}
}

func (tx *Tx) missError(m *misses) error {
	if m.failed() {
		return tx.explain(m.err)
	}
	return nil
}

// Parts splits the table into at most n parts, in order.
func (t *Table) Parts(n int) []Part { return t.heap.split(n) }

// Cut splits a part after the pages that hold about so many rows.
func (t *Table) Cut(part Part, rows int) (first, rest Part) {
	for p := range t.heap.pagesIn(part) {
		if rows <= 0 {
			return Part{part.from, p.first.page()}, Part{p.first.page(), part.to}
		}
		rows -= pageSlots
	}
	return part, Part{}
}

// Scan yields the rows of part that snap sees, in order of insertion. Unlike the
// other methods, it may run on several goroutines at once.
func (t *Table) Scan(snap Snapshot, part Part, yield func(RowID, Row) bool) error {
	missed := t.misses()
	if missed != nil {
		missed.err = t.tx.session.ReadTable(t.id())
	}
	for p := range t.heap.pagesIn(part) {
		if missed.failed() || !p.scan(&snap, missed, yield) {
			break
		}
	}
	return t.tx.missError(missed)
}

// Fetch returns the version of a row that snap sees, or nil. It is for a row
// that the transaction has already found or written, and is not tracked as a read.
func (t *Table) Fetch(snap Snapshot, id RowID) Row {
	if p := t.heap.page(id.page()); p != nil {
		return p.visible(id.slot(), &snap, nil)
	}
	return nil
}
