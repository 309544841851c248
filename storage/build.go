package storage

import (
	"bytes"
	"cmp"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/o2"
	"github.com/memdb/memdb/sql/keysort"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
)

// parallelRows is the least number of rows that is worth a goroutine of a build.
const parallelRows = 16384

type buildOptions struct {
	tx    *Tx    // that asked for the index, and can interrupt the build; or nil
	shape []byte // saved by an o2.Restorer, or nil
}

// build derives a tree from its heap: it gathers and sorts the keys on all
// cores, and bulk-loads them. It needs heap.upkeep, and no other writer may run.
func (t *tree) build(options buildOptions) error {
	def := t.catalog.Index(t.oid)
	var err error
	if t.keyer, err = newKeyer(t.catalog, def, t.heap.db.store.options.CompileKey); err != nil {
		return err
	}
	t.unique, t.nullsClash = def.Unique, def.NullsNotDistinct
	runs, err := t.gather(options.tx)
	if err != nil {
		return err
	}
	if limit := t.heap.db.store.options.MaxKeySize; options.tx != nil {
		for i := range runs {
			if runs[i].longest > limit {
				return t.keyer.tooLong(runs[i].longest, limit)
			}
		}
	}
	if t.entries, err = index.New[uint64](index.Config{Method: def.Method, Locking: def.Locking, Options: def.Options}); err != nil {
		return pgerr.New(pgerr.InvalidParameterValue, "%v", err)
	}
	l := loader{runs: runs}
	if restorer, ok := t.entries.(o2.Restorer[uint64]); !ok || options.shape == nil || restorer.Restore(options.shape, l.all) != nil {
		err = t.entries.Load(l.all)
	}
	if err != nil || l.duplicate != nil {
		t.entries.Close()
		return t.buildError(err, def, l.duplicate, options.tx)
	}
	t.repeats = l.repeats
	t.suffixed.Store(l.suffixed)
	t.charge(l.bytes)
	t.use, t.catalog = new([useStripes]useCounters), nil
	t.built.Store(true)
	return nil
}

func (t *tree) buildError(err error, def *schema.Index, duplicate *RowID, tx *Tx) error {
	if err != nil {
		return pgerr.New(pgerr.InternalError, "loading index \"%s\": %v", def.Name, err)
	}
	row, _ := t.heap.page(duplicate.page()).newest(duplicate.slot())
	e := pgerr.New(pgerr.UniqueViolation, "could not create unique index \"%s\"", def.Name)
	return t.describeKey(e, "is duplicated", t.catalog, def, row, tx)
}

// A run is the sorted keys of one part of a heap. It has no pointers to mark.
type run struct {
	keys    []byte
	items   []item
	longest int // of the live keys
}

type item = keysort.Item[origin]

// An origin says where a key comes from, and where it is.
type origin struct {
	id    RowID
	place uint64 // the key's offset in run.keys, its length, and the flags
}

const (
	itemExclusive = 1 << iota // see tree.exclusive
	itemLive                  // the row's newest version has this key

	itemLengthShift = 2
	itemOffsetShift = 16
)

func (o origin) length() int { return int(o.place & (1<<itemOffsetShift - 1) >> itemLengthShift) }

func (r *run) key(o origin) []byte {
	return r.keys[o.place>>itemOffsetShift:][:o.length():o.length()]
}

// compareItems orders by key and then by row. No key is a prefix of another, so
// equal heads are equal keys if one key fits in its head.
func compareItems(ra *run, a *item, rb *run, b *item) int {
	if a.Head != b.Head {
		return cmp.Compare(a.Head, b.Head)
	}
	if a.Value.length() > 8 {
		if c := bytes.Compare(ra.key(a.Value), rb.key(b.Value)); c != 0 {
			return c
		}
	}
	return cmp.Compare(a.Value.id, b.Value.id)
}

// gather returns the keys of every version that has not been reclaimed.
func (t *tree) gather(tx *Tx) ([]run, error) {
	rows := int(t.heap.rows.Load())
	parts := t.heap.split(min(runtime.GOMAXPROCS(0), 1+rows/parallelRows))
	runs := make([]run, len(parts))
	interrupted := func() error { return nil }
	if tx != nil {
		interrupted = tx.Interrupted
	}
	fill := func(i int) error {
		r := run{items: make([]item, 0, rows/len(parts)+min(rows, 2*pageSlots))}
		for p := range t.heap.pagesIn(parts[i]) {
			if err := interrupted(); err != nil {
				return err
			}
			if err := r.addPage(t, p); err != nil {
				return err
			}
		}
		runs[i] = r
		// The items were added in the order of their rows, which the sort keeps.
		return keysort.Sorter[origin]{Key: r.key, Interrupted: interrupted}.Sort(r.items, make([]item, len(r.items)))
	}
	if len(parts) == 1 {
		return runs, fill(0)
	}
	var group errgroup.Group
	for i := range parts {
		group.Go(func() error { return fill(i) })
	}
	return runs, group.Wait()
}

func (r *run) addPage(t *tree, p *page) error {
	base := p.base.Load()
	for slot := range pageSlots {
		var err error
		if head := p.head(slot); head != nil {
			err = r.addChain(t, p, slot, head)
		} else if row := base.row(slot); row != nil {
			_, err = r.add(t, p.first+RowID(slot), row, itemLive)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addChain adds the keys of all a row's versions. Only the newest must have one:
// a row that was deleted so that an index can be built must not stand in its way.
func (r *run) addChain(t *tree, p *page, slot int, head *version) error {
	var space [4]Row
	p.mu.Lock()
	rows := p.history(space[:0], slot, head)
	p.mu.Unlock()
	var newest []byte
	rekeyed := false
	for i, row := range rows {
		var flags uint64
		if i == 0 && head.row != nil {
			flags = itemLive
		}
		key, err := r.add(t, p.first+RowID(slot), row, flags)
		if err != nil && flags == itemLive {
			return err
		}
		if i == 0 {
			newest = key
		}
		rekeyed = rekeyed || !bytes.Equal(key, newest)
	}
	if rekeyed {
		t.rekeyed.Store(true)
		p.mu.Lock()
		defer p.mu.Unlock()
		for v := head; v != nil; v = v.older.Load() {
			v.rekeys = true
		}
	}
	return nil
}

// add returns the key that it added, or nil.
func (r *run) add(t *tree, id RowID, row Row, flags uint64) ([]byte, error) {
	start := len(r.keys)
	keys, kind, err := t.keyer.append(r.keys, row)
	if kind == keyAbsent {
		return nil, err
	}
	if t.exclusive(kind) {
		flags |= itemExclusive
	}
	key := keys[start:]
	if flags&itemLive != 0 {
		r.longest = max(r.longest, len(key))
	}
	place := uint64(start)<<itemOffsetShift | uint64(len(key))<<itemLengthShift | flags
	r.keys, r.items = keys, append(r.items, item{Head: keysort.Head(key), Value: origin{id, place}})
	return key, nil
}

// merge yields the items of all runs in order.
func merge(runs []run, yield func(key []byte, o origin) bool) {
	type cursor struct {
		run  *run
		next int
	}
	var heap []cursor
	less := func(i, j int) bool {
		a, b := &heap[i], &heap[j]
		return compareItems(a.run, &a.run.items[a.next], b.run, &b.run.items[b.next]) < 0
	}
	sink := func(i int) {
		for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
			if child+1 < len(heap) && less(child+1, child) {
				child++
			}
			if !less(child, i) {
				return
			}
			heap[i], heap[child] = heap[child], heap[i]
		}
	}
	for i := range runs {
		if len(runs[i].items) > 0 {
			heap = append(heap, cursor{run: &runs[i]})
		}
	}
	for i := range slices.Backward(heap) {
		sink(i)
	}
	for len(heap) > 0 {
		top := &heap[0]
		if o := top.run.items[top.next].Value; !yield(top.run.key(o), o) {
			return
		}
		if top.next++; top.next == len(top.run.items) {
			heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
		}
		sink(0)
	}
}

// A sortedEntry is an item, seen beside those before it.
type sortedEntry struct {
	key       []byte
	id        RowID
	exclusive bool
	repeated  bool // the previous has the same key
	again     bool // and is another version of the same row
	clashes   bool // it is live, and so is an earlier one with its exclusive key
}

func walk(runs []run, yield func(sortedEntry) bool) {
	var (
		previous sortedEntry
		owned    bool // a live row has the key
	)
	merge(runs, func(key []byte, o origin) bool {
		e := sortedEntry{key: key, id: o.id, exclusive: o.place&itemExclusive != 0, repeated: bytes.Equal(key, previous.key)}
		live := o.place&itemLive != 0
		owned = owned && e.repeated
		e.again, e.clashes = e.repeated && e.id == previous.id, owned && live && e.exclusive
		previous, owned = e, owned || live
		return yield(e)
	})
}

// A loader turns sorted runs into a tree's entries.
type loader struct {
	runs []run
	findings
}

// findings is what one pass over the runs has learnt.
type findings struct {
	duplicate       *RowID // a live row whose key another has too; it ends the pass
	repeats         bool
	suffixed, bytes int64
}

func (l *loader) all(yield func([]byte, uint64) bool) {
	l.findings = findings{}
	var entry []byte
	walk(l.runs, func(e sortedEntry) bool {
		switch {
		case e.clashes:
			l.duplicate = new(e.id)
			return false
		case e.again:
			return true
		case e.repeated || !e.exclusive:
			entry = appendSuffix(append(entry[:0], e.key...), e.id)
			e.key, l.repeats, l.suffixed = entry, l.repeats || e.exclusive, l.suffixed+1
		}
		l.bytes += int64(len(e.key)) + entryOverhead
		return yield(e.key, uint64(e.id))
	})
}
