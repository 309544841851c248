package storage

import (
	"bytes"
	"cmp"
	"slices"
)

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

// walk yields the items of all runs in order, each with how it stands to those before it.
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
