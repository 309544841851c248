package exec

import (
	"bytes"
	"slices"

	"github.com/memdb/memdb/storage"
)

// A span is the encoded keys from lo up to, but without, hi. A nil hi has no end.
// A set of them is sorted, and no two overlap.
type span struct {
	lo, hi []byte
	point  bool // the keys that start with lo, which is one whole value
}

func compareEnds(a, b []byte) int {
	if a == nil || b == nil {
		return len(b) - len(a) // the one without an end is greater
	}
	return bytes.Compare(a, b)
}

func (s span) empty() bool { return s.hi != nil && bytes.Compare(s.lo, s.hi) >= 0 }

// A spanArena supplies the memory for the spans of one scan, and reuses it for the next.
type spanArena struct {
	bytes []byte
	spans []span
}

func (a *spanArena) reset() { a.bytes, a.spans = a.bytes[:0], a.spans[:0] }

func (a *spanArena) release() { a.bytes, a.spans = emptied(a.bytes), emptied(a.spans) }

// keyFrom returns what has been appended to the arena since it had the given length.
func (a *spanArena) keyFrom(start int) []byte { return slices.Clip(a.bytes[start:]) }

// after returns the least key above all that start with key, or nil.
func (a *spanArena) after(key []byte) []byte {
	start := len(a.bytes)
	extended := storage.PrefixEnd(a.bytes, key)
	if extended == nil {
		return nil
	}
	a.bytes = extended
	return a.keyFrom(start)
}

func (a *spanArena) point(key []byte) span { return span{key, a.after(key), true} }

// set makes a set of spans that are in order already.
func (a *spanArena) set(spans ...span) []span {
	start := len(a.spans)
	for _, s := range spans {
		if !s.empty() {
			a.spans = append(a.spans, s)
		}
	}
	return slices.Clip(a.spans[start:])
}

// union makes a set, in place, of spans in any order.
func union(spans []span) []span {
	slices.SortFunc(spans, func(a, b span) int { return bytes.Compare(a.lo, b.lo) })
	merged := spans[:0]
	for _, s := range spans {
		last := len(merged) - 1
		if last < 0 || merged[last].hi != nil && bytes.Compare(merged[last].hi, s.lo) <= 0 {
			merged = append(merged, s)
		} else if compareEnds(merged[last].hi, s.hi) < 0 {
			merged[last].hi, merged[last].point = s.hi, false
		}
	}
	return merged
}

func (a *spanArena) intersect(x, y []span) []span {
	start := len(a.spans)
	for len(x) > 0 && len(y) > 0 {
		if compareEnds(x[0].hi, y[0].hi) > 0 {
			x, y = y, x
		}
		// No bound cuts through a value, so what is left of a point is all of it.
		common := span{x[0].lo, x[0].hi, x[0].point || y[0].point}
		if bytes.Compare(y[0].lo, common.lo) > 0 {
			common.lo = y[0].lo
		}
		a.set(common)
		x = x[1:]
	}
	return slices.Clip(a.spans[start:])
}
