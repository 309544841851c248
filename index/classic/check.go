package classic

import (
	"fmt"
	"slices"
)

// Check takes no latch, because no writer may run beside it.
func (t *tree[V]) Check() error {
	height := 1
	for n := t.root(); !n.isLeaf(); n = n.child(0) {
		height++
	}
	if err := t.check(t.root(), height, nil, nil); err != nil {
		return fmt.Errorf("classic: %w", err)
	}
	return nil
}

func (t *tree[V]) check(n *node[V], level int, lo, hi []byte) error {
	least := t.minimum
	if n == t.root() {
		least = min(1, level-1)
	}
	switch {
	case n.isLeaf() != (level == 1):
		return fmt.Errorf("the leaves are not all at one depth: found out at level %d", level)
	case n.len() < least || n.len() > t.maximum:
		return fmt.Errorf("a node at level %d has %d keys, outside %d to %d", level, n.len(), least, t.maximum)
	case n.keys.Len() != n.len() || !n.isLeaf() && len(n.children) != n.len()+1:
		return fmt.Errorf("a node at level %d has %d keys, %d values and %d children", level, n.keys.Len(), n.len(), len(n.children))
	}
	if err := n.keys.Check(lo, hi); err != nil {
		return fmt.Errorf("level %d: %w", level, err)
	}
	for i := range n.children {
		end := hi
		if i < n.len() {
			end = n.keys.Key(i)
		}
		if err := t.check(n.child(i), level-1, lo, end); err != nil {
			return err
		}
		// The next child lies strictly above the key, and this is the least key that does.
		lo = slices.Concat(end, []byte{0})
	}
	return nil
}
