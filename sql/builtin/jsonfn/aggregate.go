package jsonfn

import (
	"slices"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerAggregates(r *fn.Registry, f format) {
	aggregate := func(name string, args fn.Args, opening, closing string) fn.Func {
		return fn.Aggregate(named(f, name), args, f.sqlType(), func(c *fn.Call) fn.Accumulator {
			return &collector{format: f, call: c, opening: opening, closing: closing}
		}).CalledOnNull().AsStable()
	}
	r.Add(
		aggregate("agg", fn.Args{types.AnyElement}, "[", "]"),
		aggregate("object_agg", fn.Args{types.Any, types.Any}, "{ ", " }"),
	)
}

// A collector gathers the text of an array's elements, or of an object's pairs if it has two arguments.
type collector struct {
	format           format
	call             *fn.Call
	opening, closing string
	text             []byte
}

func (a *collector) Add(args []types.Value) error {
	w, first := writer{env: &a.call.Env.Env, out: a.text}, len(a.text) == 0
	if first {
		w.write(a.opening)
	} else {
		w.write(", ")
	}
	switch t := a.call.Args[0].Underlying(); {
	case len(args) == 1:
		if !first && !args[0].IsNull() && (isRow(t) || isArray(t)) {
			w.write("\n ")
		}
		w.value(t, args[0])
	case args[0].IsNull():
		return invalid("field name must not be null")
	default:
		if err := w.pair(t, args[0], a.call.Args[1], args[1]); err != nil {
			return err
		}
	}
	grown := cap(w.out) - cap(a.text)
	if a.text = w.out; grown == 0 {
		return nil
	}
	return a.call.Env.Host.Reserve(int64(grown))
}

func (a *collector) Result() (types.Value, error) {
	if len(a.text) == 0 {
		return types.Null, nil
	}
	return a.format.fromText(a.call.Env, slices.Concat(a.text, []byte(a.closing)))
}
