package blist

import "slices"

// A payload is what a key leads to: a value in a leaf, a child in an inner node.
type payload[V comparable] struct {
	value V
	child *node[V]
}

// A run is a private copy of entries in ascending order, with their keys in full.
type run[V comparable] struct {
	bytes []byte
	items []item[V]
}

type item[V comparable] struct {
	start, end int // of the key in bytes
	payload[V]
}

func (r *run[V]) len() int { return len(r.items) }

func (r *run[V]) key(i int) []byte {
	it := &r.items[i]
	return r.bytes[it.start:it.end:it.end]
}

func (r *run[V]) slice(from, to int) *run[V] { return &run[V]{r.bytes, r.items[from:to]} }

func (r *run[V]) reset() {
	clear(r.items)
	r.bytes, r.items = r.bytes[:0], r.items[:0]
}

func (r *run[V]) dropLast() { r.items = slices.Delete(r.items, r.len()-1, r.len()) }

func (r *run[V]) add(key []byte, with payload[V]) {
	start := len(r.bytes)
	r.bytes = append(r.bytes, key...)
	r.items = append(r.items, item[V]{start, len(r.bytes), with})
}

// addAll appends v's unmarked cells. The caller keeps them from being freed: it
// has shut out updaters, or protects the whole list. A marked cell's link then
// still leads onward, so the walk misses no cell that stays in the list.
func (r *run[V]) addAll(v *view[V]) {
	prefix := v.low[:v.prefix]
	for i := v.cells[head].link().next(); i != tail; {
		l := v.cells[i].link()
		if !l.marked() {
			it := item[V]{start: len(r.bytes)}
			r.bytes = v.appendSuffix(append(r.bytes, prefix...), i, l.size())
			it.end, it.value = len(r.bytes), v.entries[i].value
			if v.children != nil {
				it.child = v.children[i].Load()
			}
			r.items = append(r.items, it)
		}
		i = l.next()
	}
}

// borrowRun returns an empty run, for returnRun to take back.
func (t *tree[V]) borrowRun() *run[V] {
	if r, ok := t.runs.Get().(*run[V]); ok {
		return r
	}
	return &run[V]{}
}

func (t *tree[V]) returnRun(r *run[V]) {
	r.reset()
	t.runs.Put(r)
}
