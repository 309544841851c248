package jsonfn

import (
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/types"
)

// A writer turns SQL values into JSON text.
type writer struct {
	env *types.Env
	out []byte
}

func newWriter(c *fn.Call) writer { return writer{env: &c.Env.Env, out: make([]byte, 0, 64)} }

func (w *writer) write(s string) { w.out = append(w.out, s...) }

func (w *writer) value(t *types.Type, v types.Value) { w.separated(t, v, ",") }

// separated writes a value, with the given separator between its outermost members.
func (w *writer) separated(t *types.Type, v types.Value, separator string) {
	switch t = t.Underlying(); {
	case v.IsNull():
		w.write("null")
	case isArray(t):
		a := v.Array()
		w.array(a.Elem, a.Dims, a.Values, separator)
	case isRow(t):
		w.row(v.Row(), separator)
	default:
		w.scalar(t, v)
	}
}

func isArray(t *types.Type) bool { return t.Kind == types.KindArray || t == types.AnyArray }

func isRow(t *types.Type) bool { return t.Kind == types.KindComposite || t == types.Record }

func (w *writer) array(elem *types.Type, dims []types.Dim, values []types.Value, separator string) {
	w.write("[")
	for i := 0; len(dims) > 0 && i < dims[0].Len; i++ {
		if i > 0 {
			w.write(separator)
		}
		if stride := len(values) / dims[0].Len; len(dims) > 1 {
			w.array(elem, dims[1:], values[i*stride:(i+1)*stride], ",")
		} else {
			w.value(elem, values[i])
		}
	}
	w.write("]")
}

func (w *writer) row(r *types.Row, separator string) {
	w.write("{")
	for i, f := range r.Fields {
		if i > 0 {
			w.write(separator)
		}
		w.out = append(jsonb.AppendQuoted(w.out, f.Name), ':')
		w.value(f.Type, r.Values[i])
	}
	w.write("}")
}

func (w *writer) scalar(t *types.Type, v types.Value) {
	start := len(w.out)
	switch t {
	case types.Bool:
		if v.Bool() {
			w.write("true")
		} else {
			w.write("false")
		}
	case types.Text, types.Varchar, types.Bpchar, types.Name, types.Unknown:
		w.out = jsonb.AppendQuoted(w.out, v.Text())
	case types.JSON, types.JSONB, types.Int2, types.Int4, types.Int8:
		w.out = t.AppendText(w.out, w.env, v)
	case types.Float4, types.Float8, types.Numeric:
		// JSON has no NaN or Infinity, so they become strings.
		if w.out = t.AppendText(w.out, w.env, v); w.out[len(w.out)-1] > '9' {
			w.quoteFrom(start)
		}
	case types.Date, types.Timestamp, types.TimestampTZ:
		w.out = append(appendISO(append(w.out, '"'), w.env, t, v), '"')
	default:
		w.out = t.AppendText(w.out, w.env, v)
		w.quoteFrom(start)
	}
}

func appendISO(dst []byte, env *types.Env, t *types.Type, v types.Value) []byte {
	s := datetime.Settings{Zone: env.Zone, Style: datetime.StyleJSON}
	switch t {
	case types.Date:
		return datetime.Date(v.Int()).Append(dst, s)
	case types.Timestamp:
		return datetime.Timestamp(v.Int()).Append(dst, s)
	}
	return datetime.Timestamp(v.Int()).AppendTZ(dst, s)
}

func (w *writer) quoteFrom(start int) {
	w.out = jsonb.AppendQuoted(w.out[:start], string(w.out[start:]))
}

// pair writes an object's key, which is not NULL, and its value.
func (w *writer) pair(keyType *types.Type, key types.Value, t *types.Type, v types.Value) error {
	keyType = keyType.Underlying()
	if isArray(keyType) || isRow(keyType) || keyType == types.JSON || keyType == types.JSONB {
		return invalid("key value must be scalar, not array, composite, or json")
	}
	start := len(w.out)
	if w.scalar(keyType, key); w.out[start] != '"' {
		w.quoteFrom(start)
	}
	w.write(" : ")
	w.value(t, v)
	return nil
}

// registerRowWriters adds the functions that can put each outermost member on a line of its own.
func registerRowWriters(r *fn.Registry) {
	body := func(c *fn.Call, args []types.Value) (types.Value, error) {
		w, separator := newWriter(c), ","
		if len(args) > 1 && args[1].Bool() {
			separator = ",\n "
		}
		w.separated(c.Args[0], args[0], separator)
		return types.NewBytes(w.out), nil
	}
	r.Add(
		fn.Scalar("row_to_json", fn.Args{types.Record}, types.JSON, body).AsStable(),
		fn.Scalar("row_to_json", fn.Args{types.Record, types.Bool}, types.JSON, body).AsStable(),
		fn.Scalar("array_to_json", fn.Args{types.AnyArray}, types.JSON, body).AsStable(),
		fn.Scalar("array_to_json", fn.Args{types.AnyArray, types.Bool}, types.JSON, body).AsStable(),
	)
}
