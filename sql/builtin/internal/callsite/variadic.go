// Package callsite holds what functions of several families need at the place
// where they are called: their variadic arguments, and the last pattern that
// they parsed. It is memdb's own, not a supported API.
package callsite

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// A List is values with a type each, or with one type for all.
type List struct {
	Values []types.Value
	types  []*types.Type
	elem   *types.Type
}

// Uniform lists values of one type.
func Uniform(t *types.Type, values []types.Value) List { return List{Values: values, elem: t} }

// Variadic lists the arguments of VARIADIC "any", from first on, whether they were
// written one by one or as an array. If that array is NULL, the list is empty and not ok.
func Variadic(c *fn.Call, args []types.Value, first int) (list List, ok bool) {
	switch {
	case !c.Spread || first == len(args):
		return List{Values: args[first:], types: c.Args[first:]}, true
	case args[first].IsNull():
		return List{}, false
	}
	array := args[first].Array()
	return Uniform(array.Elem, array.Values), true
}

// Type returns the type of the ith value.
func (l List) Type(i int) *types.Type {
	if l.elem != nil {
		return l.elem
	}
	return l.types[i]
}
