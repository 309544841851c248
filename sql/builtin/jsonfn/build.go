package jsonfn

import (
	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerBuilders(r *fn.Registry, f format) {
	t, texts := f.sqlType(), types.Text.Array
	r.Add(fn.Scalar("to_"+t.Name, fn.Args{types.AnyElement}, t, func(c *fn.Call, args []types.Value) (types.Value, error) {
		w := newWriter(c)
		w.value(c.Args[0], args[0])
		return f.fromText(c.Env, w.out)
	}).AsStable())
	variadic := func(name string, build builder) {
		body := func(c *fn.Call, args []types.Value) (types.Value, error) {
			list, ok := callsite.Variadic(c, args, 0)
			if !ok {
				return types.Null, nil
			}
			return buildDocument(f, c, list, build)
		}
		r.Add(
			fn.Scalar(named(f, name), nil, t, body).CalledOnNull().AsStable(),
			fn.Scalar(named(f, name), fn.Args{types.Any}, t, body).WithVariadic().CalledOnNull().AsStable(),
		)
	}
	variadic("build_array", buildArray)
	variadic("build_object", buildObject)
	object := func(c *fn.Call, args []types.Value) (types.Value, error) {
		pairs, err := textPairs(args)
		if err != nil {
			return types.Null, err
		}
		return buildDocument(f, c, callsite.Uniform(types.Text, pairs), buildObject)
	}
	r.Add(fn.Scalar(named(f, "object"), fn.Args{texts}, t, object), fn.Scalar(named(f, "object"), fn.Args{texts, texts}, t, object))
}

// A builder writes a container with the listed members.
type builder = func(f format, w *writer, list callsite.List) error

func buildDocument(f format, c *fn.Call, list callsite.List, build builder) (types.Value, error) {
	w := newWriter(c)
	if err := build(f, &w, list); err != nil {
		return types.Null, err
	}
	return f.fromText(c.Env, w.out)
}

func buildArray(_ format, w *writer, list callsite.List) error {
	w.write("[")
	for i, v := range list.Values {
		if i > 0 {
			w.write(", ")
		}
		w.value(list.Type(i), v)
	}
	w.write("]")
	return nil
}

func buildObject(f format, w *writer, list callsite.List) error {
	if len(list.Values)%2 != 0 {
		return invalid("argument list must have even number of elements").
			WithHint("The arguments of %s() must consist of alternating keys and values.", named(f, "build_object"))
	}
	w.write("{")
	for i := 0; i < len(list.Values); i += 2 {
		switch {
		case list.Values[i].IsNull() && f.sqlType() == types.JSON:
			return invalid("argument %d cannot be null", i+1).WithHint("Object keys should be text.")
		case list.Values[i].IsNull():
			return invalid("argument %d: key must not be null", i+1)
		case i > 0:
			w.write(", ")
		}
		if err := w.pair(list.Type(i), list.Values[i], list.Type(i+1), list.Values[i+1]); err != nil {
			return err
		}
	}
	w.write("}")
	return nil
}

// textPairs returns keys and values in turn, from one array that has both or from an array of each.
func textPairs(args []types.Value) ([]types.Value, error) {
	first := args[0].Array()
	pairs := first.Values
	switch {
	case len(args) == 2:
		second := args[1].Array()
		if len(first.Dims) > 1 || len(first.Dims) != len(second.Dims) {
			return nil, types.ErrSubscriptCount
		}
		if len(first.Values) != len(second.Values) {
			return nil, pgerr.New(pgerr.ArraySubscriptError, "mismatched array dimensions")
		}
		pairs = make([]types.Value, 0, 2*len(first.Values))
		for i, key := range first.Values {
			pairs = append(pairs, key, second.Values[i])
		}
	case len(first.Dims) > 2:
		return nil, types.ErrSubscriptCount
	case len(first.Dims) == 2 && first.Dims[1].Len != 2:
		return nil, pgerr.New(pgerr.ArraySubscriptError, "array must have two columns")
	case len(pairs)%2 != 0:
		return nil, pgerr.New(pgerr.ArraySubscriptError, "array must have even number of elements")
	}
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i].IsNull() {
			return nil, pgerr.New(pgerr.NullValueNotAllowed, "null value not allowed for object key")
		}
	}
	return pairs, nil
}
