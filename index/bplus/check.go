package bplus

import "fmt"

// Check takes no latch, because no writer may run beside it.
func (t *tree[V]) Check() error {
	if err := t.check(t.root(), t.header.level-1, nil, nil); err != nil {
		return fmt.Errorf("bplus: %w", err)
	}
	return nil
}

func (t *tree[V]) check(n *node[V], level int, lo, hi []byte) error {
	least, wantKeys := t.minimum, n.size()-1
	if n == t.root() {
		least = min(2, 2*(level-leafLevel))
	}
	if n.isLeaf() {
		wantKeys = len(n.values)
	}
	switch {
	case n.level != level:
		return fmt.Errorf("a node of level %d is at level %d", n.level, level)
	case n.size() < least || n.size() > t.fanout:
		return fmt.Errorf("a node at level %d has size %d, outside %d to %d", level, n.size(), least, t.fanout)
	case n.keys.Len() != wantKeys:
		return fmt.Errorf("a node at level %d has %d keys and should have %d", level, n.keys.Len(), wantKeys)
	}
	if err := n.keys.Check(lo, hi); err != nil {
		return fmt.Errorf("level %d: %w", level, err)
	}
	for i, child := range n.children {
		end := hi
		if i < n.keys.Len() {
			end = n.keys.Key(i)
		}
		if err := t.check(child, level-1, lo, end); err != nil {
			return err
		}
		lo = end
	}
	return nil
}
