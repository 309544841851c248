package blink

import "iter"

// A slottedTree has a [leaf] in each bottom node. It serves the optimistic locking.
type slottedTree[V comparable] struct {
	hotBytes int
	tree[V]
}

// Get may read a leaf that has just been replaced. Such a leaf keeps the state
// that it had at that moment, which came after Get began.
func (t *slottedTree[V]) Get(key []byte) (value V, found bool) {
	to := target{key: key}
	_, l := t.open(t.locate(to), to)
	if s := l.get(key); s != nil {
		return s.value, true
	}
	return value, false
}

// lockLeaf latches the bottom node that covers key.
func (t *slottedTree[V]) lockLeaf(key []byte) (*node[V], spot[V]) {
	at := t.locate(target{key: key})
	n := t.lockCovering(at.node(0), at.node(1), key, 0, nil)
	at.refresh(n)
	return n, at
}

func (t *slottedTree[V]) Insert(key []byte, value V) (existing V, inserted bool) {
	n, at := t.lockLeaf(key)
	l := n.leaf.Load()
	e := l.published()
	before, s := l.search(key, e)
	switch {
	case s != nil:
		n.unlock()
		return s.value, false
	case l.add(key, value, before, e):
		n.unlock()
	default:
		neighbour := t.replace(n, key, value, before)
		at.refresh(n)
		t.finish(n, neighbour, nil)
	}
	return existing, true
}

func (t *slottedTree[V]) Delete(key []byte) bool { return t.remove(key, nil) }

func (t *slottedTree[V]) CompareAndDelete(key []byte, value V) bool { return t.remove(key, &value) }

// remove deletes key if it holds *only, or whatever it holds if only is nil.
func (t *slottedTree[V]) remove(key []byte, only *V) bool {
	n, _ := t.lockLeaf(key)
	l := n.leaf.Load()
	s := l.get(key)
	if s == nil || only != nil && s.value != *only {
		n.unlock()
		return false
	}
	l.remove(s)
	t.finishDelete(n, key)
	return true
}

func (t *slottedTree[V]) Load(sorted iter.Seq2[[]byte, V]) error { return t.load(sorted, t.fillLeaf) }
