package blist

import "sort"

// copyNode moves on from n to the node that covers the target, and copies its
// entries into r. It returns the view that they were read from, or
// nil if n's level has gone. With a nil n it starts from the root, for a leaf.
func (t *tree[V]) copyNode(n *node[V], to target, r *run[V]) *view[V] {
	p := t.begin()
	defer t.end(p)
	if n == nil {
		n, _ = t.descend(p, to, 0, nil)
	}
	for {
		var v *view[V]
		if n, v = t.read(p, n, to); n == nil {
			return nil
		}
		r.reset()
		p.protectAll(&v.list)
		v.warm()
		r.addAll(v)
		current := n.view.Load() == v
		t.endRead(n)
		if current {
			// A split narrows the span before it deletes the cells that have moved.
			for r.len() > 0 && v.beyond(place(r.key(r.len()-1), at)) {
				r.dropLast()
			}
			return v
		}
		t.counters.Restarts.Add(1)
	}
}

// rank returns how many of r's keys are less than key.
func (r *run[V]) rank(key []byte) int {
	return sort.Search(r.len(), func(i int) bool { return string(r.key(i)) >= string(key) })
}

func (t *tree[V]) Ascend(lo, hi []byte, yield func(key []byte, value V) bool) {
	r := t.borrowRun()
	defer t.returnRun(r)
	var next *node[V]
	var resume []byte
	for {
		s := t.copyNode(next, place(lo, at), r)
		last, end := s.right == nil, r.len()
		if hi != nil && (last || s.high >= string(hi)) {
			last, end = true, r.rank(hi)
		}
		for i := r.rank(lo); i < end; i++ {
			if !yield(r.key(i), r.items[i].value) {
				return
			}
		}
		if last {
			return
		}
		resume = append(resume[:0], s.high...)
		next, lo = s.right, resume
	}
}

// Descend finds each leaf from the root, as there are no left links.
func (t *tree[V]) Descend(lo, hi []byte, yield func(key []byte, value V) bool) {
	to := place(hi, justLeft)
	if hi == nil {
		to.side = farRight
	} else if string(hi) <= string(lo) {
		return
	}
	r := t.borrowRun()
	defer t.returnRun(r)
	var resume []byte
	for {
		s := t.copyNode(nil, to, r)
		end := r.len()
		if to.side == justLeft {
			end = r.rank(to.key)
		}
		for i, first := end-1, r.rank(lo); i >= first; i-- {
			if !yield(r.key(i), r.items[i].value) {
				return
			}
		}
		if s.low <= string(lo) {
			return
		}
		resume = append(resume[:0], s.low...)
		to = place(resume, justLeft)
	}
}
