package storage

import (
	"bytes"
	"slices"
)

// orphans works out which index entries of one row go with some of its versions:
// those whose key none of the remaining versions has.
type orphans struct {
	dead, live []Row

	keys    []byte
	kept    [][]byte
	entries []orphan
}

type orphan struct {
	tree *tree
	key  []byte
}

// find may evaluate index expressions, so no page is latched meanwhile.
func (o *orphans) find(h *heap) {
	for _, t := range *h.trees.Load() {
		if !t.built.Load() || len(o.dead) == 1 && len(o.live) == 1 && t.keyer.surelySame(o.dead[0], o.live[0]) {
			continue
		}
		o.kept = o.kept[:0]
		for _, row := range o.live {
			o.kept = append(o.kept, o.key(t, row))
		}
		slices.SortFunc(o.kept, bytes.Compare)
		for _, row := range o.dead {
			key := o.key(t, row)
			if _, kept := slices.BinarySearchFunc(o.kept, key, bytes.Compare); !kept && len(key) > 0 {
				o.entries = append(o.entries, orphan{t, key})
			}
		}
	}
}

// key returns a key with room for a suffix. It is empty if the row has no entry.
func (o *orphans) key(t *tree, row Row) []byte {
	start := len(o.keys)
	o.keys, _, _ = t.keyer.append(o.keys, row)
	end := len(o.keys)
	o.keys = append(o.keys, make([]byte, maxSuffix)...)
	return o.keys[start:end]
}

func (o *orphans) remove(id RowID) {
	for _, e := range o.entries {
		e.tree.remove(e.key, id)
	}
}

func (o *orphans) reset() {
	if cap(o.dead)+cap(o.live) > 1024 {
		*o = orphans{}
		return
	}
	clear(o.dead)
	clear(o.live)
	clear(o.entries)
	o.dead, o.live, o.keys, o.entries = o.dead[:0], o.live[:0], o.keys[:0], o.entries[:0]
}
