package index

import (
	"github.com/memdb/memdb/index/avl"
	"github.com/memdb/memdb/index/blink"
	"github.com/memdb/memdb/index/blist"
	"github.com/memdb/memdb/index/bplus"
	"github.com/memdb/memdb/index/classic"
	"github.com/memdb/memdb/index/gbtree"
	"github.com/memdb/memdb/index/internal/core"
	"github.com/memdb/memdb/index/o2"
	"github.com/memdb/memdb/index/rbtree"
	"github.com/memdb/memdb/index/ttree"
)

func builtinMethods() []Method {
	var methods []Method
	for _, m := range []core.Method{
		blink.Method, blist.Method, o2.Method, bplus.Method, classic.Method,
		ttree.Method, avl.Method, rbtree.Method, gbtree.Method,
	} {
		method := Method{Name: m.Name}
		for _, l := range m.Lockings {
			locking := Locking{Name: l.Name, Description: l.Description}
			for _, o := range l.Options {
				locking.Options = append(locking.Options, Option(o))
			}
			method.Lockings = append(method.Lockings, locking)
		}
		methods = append(methods, method)
	}
	return methods
}

// newBuiltin returns nil if the method is not built in.
func newBuiltin[V comparable](config Config) Index[V] {
	c := core.Config{Locking: config.Locking, Options: config.Options}
	var tree core.Tree[V]
	switch config.Method {
	case blink.Method.Name:
		tree = blink.New[V](c)
	case blist.Method.Name:
		tree = blist.New[V](c)
	case o2.Method.Name:
		tree = o2.New[V](c)
	case bplus.Method.Name:
		tree = bplus.New[V](c)
	case classic.Method.Name:
		tree = classic.New[V](c)
	case ttree.Method.Name:
		tree = ttree.New[V](c)
	case avl.Method.Name:
		tree = avl.New[V](c)
	case rbtree.Method.Name:
		tree = rbtree.New[V](c)
	case gbtree.Method.Name:
		tree = gbtree.New[V](c)
	default:
		return nil
	}
	if r, ok := tree.(o2.Restorer[V]); ok {
		return restorable[V]{builtin[V]{tree}, r}
	}
	return builtin[V]{tree}
}

// builtin presents a built-in tree as an Index.
type builtin[V comparable] struct{ core.Tree[V] }

func (b builtin[V]) Stats() Stats { return Stats(b.Tree.Stats()) }

// restorable also lets through the methods with which memdb's checkpoints save a tree's shape.
type restorable[V comparable] struct {
	builtin[V]
	o2.Restorer[V]
}
