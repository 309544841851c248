package o2

import "github.com/memdb/memdb/index/internal/latch"

// tries is how often an optimistic updater asks for its leaf's latch: about as
// long as another needs to change the leaf.
const tries = 256

// readOptimistic trusts nothing that the descent saw: a leaf whose bounds cover
// q is the right one, however it was reached.
func (t *tree[V]) readOptimistic(q *probe) *leaf[V] {
	l := t.leafOf(q)
	t.beginRead(l)
	if l.covers(q) {
		return l
	}
	// After a split, the key is in the next leaf.
	next, beyond := l.links[right].Load(), q.reaches(&l.high)
	t.endRead(l)
	if beyond && next != nil {
		t.beginRead(next)
		if next.covers(q) {
			t.counters.Hops.Add(1)
			return next
		}
		t.endRead(next)
	}
	t.counters.Restarts.Add(1)
	return t.readCoupled(q)
}

// tryLeaf returns the leaf that covers q with an X latch, or nil.
func (t *tree[V]) tryLeaf(q *probe) *leaf[V] {
	l := t.leafOf(q)
	for range tries {
		if !l.node.latch.TryLock(latch.X) {
			continue
		}
		if l.covers(q) {
			return l
		}
		l.node.latch.Unlock(latch.X)
		break
	}
	return nil
}

func (t *tree[V]) insertOptimistic(q *probe, value V) (existing V, inserted bool) {
	if l := t.tryLeaf(q); l != nil {
		i, found := l.keys.Search(q.key)
		if found {
			existing = l.values[i]
		} else if inserted = l.len() < t.fanout; inserted {
			l.insert(i, q.key, value)
		}
		l.node.latch.Unlock(latch.X)
		if found || inserted {
			return existing, inserted
		}
	}
	t.counters.Restarts.Add(1)
	return t.insertCoupled(q, value)
}

func (t *tree[V]) deleteOptimistic(q *probe, only *V) bool {
	if l := t.tryLeaf(q); l != nil {
		i, found := l.match(q.key, only)
		safe := l.len() > t.least() || t.root() == &l.node
		if found && safe {
			l.remove(i, i+1)
		}
		l.node.latch.Unlock(latch.X)
		if !found || safe {
			return found
		}
	}
	t.counters.Restarts.Add(1)
	return t.deleteCoupled(q, only)
}
