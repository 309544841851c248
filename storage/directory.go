package storage

import (
	"iter"
	"sync/atomic"
)

// A directory finds pages by number, in two levels. A page that has lost all its
// rows is dropped, and so is a chunk that has lost all its pages: what remains of
// 65,536 dead rows is one nil pointer.
type directory []atomic.Pointer[chunk]

const chunkPages = 256

type chunk struct {
	pages [chunkPages]atomic.Pointer[page]
	hints [chunkPages]hint
	count int // under heap.mu
}

// page returns nil if the page has no rows any more.
func (h *heap) page(number uint64) *page {
	if c := h.chunk(number); c != nil {
		return c.pages[number%chunkPages].Load()
	}
	return nil
}

// chunk returns the one that has a page, or nil.
func (h *heap) chunk(number uint64) *chunk {
	if dir := *h.directory.Load(); number/chunkPages < uint64(len(dir)) {
		return dir[number/chunkPages].Load()
	}
	return nil
}

// A Part is a range of a table's pages.
type Part struct{ from, to uint64 }

// Whole is every page of a table.
var Whole = Part{0, ^uint64(0)}

// Empty reports whether p is no page at all.
func (p Part) Empty() bool { return p.from == p.to }

// Onward returns p and all that follows it.
func (p Part) Onward() Part { return Part{p.from, Whole.to} }

// pagesIn yields, in order, the pages of part that existed when it started.
func (h *heap) pagesIn(part Part) iter.Seq[*page] {
	return func(yield func(*page) bool) {
		to := min(part.to, h.pages.Load())
		dir := *h.directory.Load()
		for n := part.from; n < to; n++ {
			c := dir[n/chunkPages].Load()
			if c == nil {
				n |= chunkPages - 1
			} else if p := c.pages[n%chunkPages].Load(); p != nil && !yield(p) {
				return
			}
		}
	}
}

// split divides the heap into at most n parts with about as many pages each.
func (h *heap) split(n int) []Part {
	total := 0
	for range h.pagesIn(Whole) {
		total++
	}
	each := max(1, (total+n-1)/max(n, 1))
	parts, seen := []Part{Whole}, 0
	for p := range h.pagesIn(Whole) {
		if seen > 0 && seen%each == 0 && len(parts) < n {
			parts[len(parts)-1].to = p.first.page()
			parts = append(parts, Part{p.first.page(), Whole.to})
		}
		seen++
	}
	return parts
}

// addPage enters a page beyond all others, with its first used slots taken. It needs h.mu.
func (h *heap) addPage(number uint64, base *image, used int) *page {
	p := &page{heap: h, first: RowID(number << slotBits), used: used}
	p.base.Store(base)
	dir, at := *h.directory.Load(), int(number/chunkPages)
	if at >= len(dir) {
		grown := make(directory, max(at+1, 2*len(dir)))
		for i := range dir {
			grown[i].Store(dir[i].Load())
		}
		dir = grown
		h.directory.Store(&grown)
	}
	c := dir[at].Load()
	if c == nil {
		c = new(chunk)
		dir[at].Store(c)
	}
	c.hints[number%chunkPages].set(base)
	c.pages[number%chunkPages].Store(p)
	c.count++
	h.pages.Store(number + 1)
	h.tail.Store(p)
	h.charge(base.size())
	return p
}

// adopt adds a page of settled rows to a heap that nobody uses yet.
func (h *heap) adopt(number uint64, base *image) {
	if base.count == 0 {
		return
	}
	if tail := h.tail.Load(); tail != nil {
		tail.used = pageSlots
	}
	h.addPage(number, base, base.count)
	h.noted.Store(h.rows.Add(base.rows()))
}

// dropPage removes a page that has no rows and no slots left to hand out.
func (h *heap) dropPage(p *page) {
	h.mu.Lock()
	defer h.mu.Unlock()
	number := p.first.page()
	at := &(*h.directory.Load())[number/chunkPages]
	if c := at.Load(); c != nil && c.pages[number%chunkPages].CompareAndSwap(p, nil) {
		if c.count--; c.count == 0 {
			at.Store(nil)
		}
	}
}
