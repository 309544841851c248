package fn

import (
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A binding is what the two families of polymorphic types stand for in one call.
type binding struct {
	element, array *types.Type // of anyelement's family; nil if no argument tells
	compatible     *types.Type // of anycompatible's
	err            error       // from the first resolve that failed
}

// bind reports whether the arguments given for polymorphic parameters agree with each other.
func (r *Registry) bind(params, args []*types.Type) (b binding, ok bool) {
	var compatible []*types.Type
	for i, param := range params {
		arg := args[i]
		if arg == types.Unknown {
			continue
		}
		ok = true
		switch param {
		case types.AnyElement, types.AnyNonArray, types.AnyEnum:
			ok = agree(&b.element, arg)
		case types.AnyArray:
			// Some catalog columns are of type anyarray itself, and tell nothing about their elements.
			arg = arg.Underlying()
			ok = agree(&b.array, arg) && (arg == types.AnyArray || arg.Kind == types.KindArray && agree(&b.element, arg.Elem))
		case types.AnyCompatible, types.AnyCompatibleNonArray:
			compatible = append(compatible, arg)
		case types.AnyCompatibleArray:
			ok = arg.Underlying().Kind == types.KindArray
			compatible = append(compatible, arg.Underlying().Elem)
		}
		if !ok {
			return b, false
		}
	}
	var err error
	b.compatible, err = r.CommonType("argument", compatible)
	return b, err == nil && b.satisfies(params)
}

func agree(bound **types.Type, t *types.Type) bool {
	if *bound == nil {
		*bound = t
	}
	return (*bound).OID == t.OID
}

func (b *binding) satisfies(params []*types.Type) bool {
	isArray := func(t *types.Type) bool { return t != nil && t.Underlying().Kind == types.KindArray }
	for _, param := range params {
		switch {
		case param == types.AnyNonArray && isArray(b.element),
			param == types.AnyCompatibleNonArray && isArray(b.compatible),
			param == types.AnyEnum && (b.element == nil || b.element.Kind != types.KindEnum):
			return false
		}
	}
	return true
}

// resolve returns the type that t stands for. If there is none it sets b.err.
func (b *binding) resolve(t *types.Type) *types.Type {
	switch t {
	case types.AnyElement, types.AnyNonArray, types.AnyEnum:
		if b.element == nil {
			return b.fail(pgerr.New(pgerr.DatatypeMismatch, "could not determine polymorphic type because input has type unknown"))
		}
		return b.element
	case types.AnyArray:
		if b.array != nil {
			return b.array
		}
		return b.arrayOf(b.resolve(types.AnyElement))
	case types.AnyCompatible, types.AnyCompatibleNonArray:
		return b.compatible
	case types.AnyCompatibleArray:
		return b.arrayOf(b.compatible)
	}
	return t
}

func (b *binding) arrayOf(elem *types.Type) *types.Type {
	if elem.Array == nil {
		return b.fail(pgerr.New(pgerr.UndefinedObject, "could not find array type for data type %s", elem.SQLName))
	}
	return elem.Array
}

func (b *binding) fail(err error) *types.Type {
	if b.err == nil {
		b.err = err
	}
	return types.Unknown
}
