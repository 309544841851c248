package types

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// NewVector makes a value of [Int2Vector] or [OidVector], whose elements are of type elem.
func NewVector(elem *Type, values []Value) Value {
	a := &Array{Elem: elem, Values: values}
	if len(values) > 0 {
		a.Dims = []Dim{{Lower: 0, Len: len(values)}}
	}
	return NewArray(a)
}

func vectorCodec(t *Type) Codec {
	elem := t.Elem
	c := arrayCodec(elem)
	receiveArray := c.Receive
	c.Receive = func(env *Env, src []byte) (Value, error) {
		v, err := receiveArray(env, src)
		if err != nil {
			return Null, err
		}
		if a := v.Array(); len(a.Dims) > 1 || len(a.Dims) == 1 && a.Dims[0].Lower != 0 || slices.Contains(a.Values, Null) {
			return Null, pgerr.New(pgerr.InvalidBinaryRepresentation, "invalid %s data", t.Name)
		}
		return v, nil
	}
	c.Parse = func(env *Env, text string) (Value, error) {
		var values []Value
		for word := range strings.FieldsSeq(text) {
			v, err := elem.Parse(env, word)
			if err != nil {
				return Null, err
			}
			values = append(values, v)
		}
		return NewVector(elem, values), nil
	}
	c.AppendText = func(dst []byte, env *Env, v Value) []byte {
		for i, e := range v.Array().Values {
			if i > 0 {
				dst = append(dst, ' ')
			}
			dst = appendIntText(dst, env, e)
		}
		return dst
	}
	return c
}
