package aggfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerFolds(r *fn.Registry) {
	startCount := func(*fn.Call) fn.Accumulator { return new(count) }
	r.Add(
		fn.Aggregate("count", nil, types.Int8, startCount),
		fn.Aggregate("count", fn.Args{types.Any}, types.Int8, startCount),
		fn.Aggregate("regr_count", fn.Args{types.Float8, types.Float8}, types.Int8, startCount),
	)
	for _, t := range []*types.Type{
		types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric, types.Text, types.Bpchar,
		types.Date, types.Time, types.TimeTZ, types.Timestamp, types.TimestampTZ, types.Interval,
		types.Oid, types.Tid, types.Xid8, types.Inet, types.Money, types.AnyArray, types.AnyEnum,
	} {
		r.Add(fn.Aggregate("min", fn.Args{t}, t, startExtreme(-1)), fn.Aggregate("max", fn.Args{t}, t, startExtreme(1)))
	}
	and := func(a, b types.Value) (types.Value, error) { return types.NewInt(a.Int() & b.Int()), nil }
	or := func(a, b types.Value) (types.Value, error) { return types.NewInt(a.Int() | b.Int()), nil }
	xor := func(a, b types.Value) (types.Value, error) { return types.NewInt(a.Int() ^ b.Int()), nil }
	r.Add(Fold("bool_and", types.Bool, and), Fold("every", types.Bool, and), Fold("bool_or", types.Bool, or))
	for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8} {
		r.Add(Fold("bit_and", t, and), Fold("bit_or", t, or), Fold("bit_xor", t, xor))
	}
	for _, t := range []*types.Type{types.Text, types.Bytea} {
		r.Add(fn.Aggregate("string_agg", fn.Args{t, t}, t, func(c *fn.Call) fn.Accumulator { return &joiner{call: c} }).CalledOnNull())
	}
}

type count int64

func (c *count) Add([]types.Value) error {
	*c++
	return nil
}

func (c *count) Merge(other fn.Accumulator) error {
	*c += *other.(*count)
	return nil
}

func (c *count) Result() (types.Value, error) { return types.NewInt(int64(*c)), nil }

// Fold makes an aggregate that combines its values by an associative and commutative operator.
func Fold(name string, t *types.Type, combine fn.BinaryBody) fn.Func {
	return fn.Aggregate(name, fn.Args{t}, t, func(*fn.Call) fn.Accumulator { return &fold{combine: combine} })
}

type fold struct {
	value   types.Value
	combine fn.BinaryBody
}

func (f *fold) Add(args []types.Value) error { return f.add(args[0]) }

func (f *fold) Merge(other fn.Accumulator) error { return f.add(other.(*fold).value) }

func (f *fold) add(v types.Value) (err error) {
	if f.value.IsNull() {
		f.value = v
	} else if !v.IsNull() {
		f.value, err = f.combine(f.value, v)
	}
	return err
}

func (f *fold) Result() (types.Value, error) { return f.value, nil }

// extreme keeps the least value if sign is -1, and the greatest if it is 1.
type extreme struct {
	value types.Value
	t     *types.Type
	sign  int
}

func startExtreme(sign int) func(*fn.Call) fn.Accumulator {
	return func(c *fn.Call) fn.Accumulator { return &extreme{t: c.Args[0], sign: sign} }
}

func (e *extreme) Add(args []types.Value) error { return e.add(args[0]) }

func (e *extreme) Merge(other fn.Accumulator) error { return e.add(other.(*extreme).value) }

// add prefers the later of equal values, such as 1.0 and 1.00, as PostgreSQL does for all types but bpchar.
func (e *extreme) add(v types.Value) error {
	switch {
	case e.value.IsNull():
		e.value = v
	case v.IsNull():
	case e.t.Compare == nil:
		return pgerr.New(pgerr.UndefinedFunction, "could not identify a comparison function for type %s", e.t.Elem.SQLName)
	default:
		if order := e.t.Compare(v, e.value) * e.sign; order > 0 || order == 0 && e.t != types.Bpchar {
			e.value = v
		}
	}
	return nil
}

func (e *extreme) Result() (types.Value, error) { return e.value, nil }

// joiner only ever appends to its text, so its results can share it.
type joiner struct {
	call    *fn.Call
	text    []byte
	started bool
}

func (j *joiner) Add(args []types.Value) error {
	if args[0].IsNull() {
		return nil
	}
	before := cap(j.text)
	if j.started {
		j.text = append(j.text, args[1].Text()...)
	}
	j.text, j.started = append(j.text, args[0].Text()...), true
	if len(j.text) > types.MaxSize {
		return fn.ErrTooLarge
	}
	if grown := cap(j.text) - before; grown > 0 {
		return j.call.Env.Host.Reserve(int64(grown))
	}
	return nil
}

func (j *joiner) Result() (types.Value, error) {
	if !j.started {
		return types.Null, nil
	}
	return types.NewBytes(j.text), nil
}
