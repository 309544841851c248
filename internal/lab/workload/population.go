package workload

import (
	"bytes"
	"iter"
	"math"
	"slices"
)

// A Population is the keys that an index holds when a run begins: those
// numbered below Len.
type Population struct {
	supply  Keys
	size    int // as the experiment names it
	ordered bool
	count   int
	sorted  packed
}

// Populate returns the keys that w starts from, in an experiment on size keys.
// It returns previous, which may be nil, if that holds the same ones.
func (w Workload) Populate(supply Keys, size int, previous *Population) *Population {
	size = min(size, supply.Len())
	p := &Population{supply: supply, size: size, ordered: w.Choice == Sequential, count: size}
	switch {
	case w.Build:
		p.count = 0
	case w.Range > 0:
		// As many as are distinct among size draws from the range.
		p.count = int(float64(w.span(p)) * -math.Expm1(-1/w.Range))
	case w.Mix[Insert] > 0:
		// A finite supply keeps half of its keys to be inserted.
		p.count = min(size, supply.Len()/2)
	}
	if q := previous; q != nil && q.supply == supply && q.size == size && q.ordered == p.ordered && q.count == p.count {
		return previous
	}
	p.sort()
	return p
}

// span returns how many keys a workload with a Range draws from.
func (w Workload) span(p *Population) int {
	return max(1, min(p.supply.Len(), int(w.Range*float64(p.size))))
}

func (p *Population) sort() {
	var unsorted packed
	order := make([]int, p.count)
	for id := range order {
		order[id] = id
		unsorted.push(p.supply.Append(unsorted.bytes, id, p.ordered))
	}
	slices.SortFunc(order, func(a, b int) int { return bytes.Compare(unsorted.at(a), unsorted.at(b)) })
	for _, id := range order {
		p.sorted.push(append(p.sorted.bytes, unsorted.at(id)...))
	}
}

// Len returns the number of keys.
func (p *Population) Len() int { return p.count }

// KeyType returns the name of the keys' supply.
func (p *Population) KeyType() string { return p.supply.Name() }

// Sorted yields the keys in ascending order, each with a value.
func (p *Population) Sorted() iter.Seq2[[]byte, uint64] {
	return func(yield func([]byte, uint64) bool) {
		for i := range p.count {
			if !yield(p.sorted.at(i), uint64(i)) {
				return
			}
		}
	}
}

// ByAge yields the keys oldest first, each with a value, in a buffer that it reuses.
func (p *Population) ByAge() iter.Seq2[[]byte, uint64] {
	return func(yield func([]byte, uint64) bool) {
		var key []byte
		for id := range p.count {
			if key = p.supply.Append(key[:0], id, p.ordered); !yield(key, uint64(id)) {
				return
			}
		}
	}
}
