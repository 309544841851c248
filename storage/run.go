package storage

import (
	"bytes"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/memdb/memdb/sql/keysort"
)

// parallelRows is the least number of rows that is worth a goroutine of a build.
const parallelRows = 16384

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
	itemOffsetShift = 16 // which leaves room for a length of MaxKeySize
)

func (o origin) length() int { return int(o.place & (1<<itemOffsetShift - 1) >> itemLengthShift) }

func (r *run) key(o origin) []byte {
	return r.keys[o.place>>itemOffsetShift:][:o.length():o.length()]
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
