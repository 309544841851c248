package arrayfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

func registerSets(r *fn.Registry) {
	expand := fn.Set("_pg_expandarray", fn.Args{types.AnyArray}, types.Record, numbered).
		WithColumns(fn.Column("x", types.AnyElement), fn.Column("n", types.Int4))
	expand.Namespace = schema.InformationNamespace
	r.Add(
		expand,
		fn.Set("unnest", fn.Args{types.AnyArray}, types.AnyElement, unnest),
		fn.Set("generate_subscripts", fn.Args{types.AnyArray, types.Int4}, types.Int4, subscripts),
		fn.Set("generate_subscripts", fn.Args{types.AnyArray, types.Int4, types.Bool}, types.Int4, subscripts),
	)
}

func unnest(c *fn.Call, args []types.Value, emit fn.Emit) error {
	if c.Result.Kind == types.KindComposite {
		return unnestRows(c.Result.Fields, args[0].Array().Values, emit)
	}
	row := make([]types.Value, 1)
	for _, row[0] = range args[0].Array().Values {
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

// unnestRows emits each element's fields, and a nil row for an element that is NULL.
func unnestRows(fields []types.Field, elements []types.Value, emit fn.Emit) error {
	buffer := make([]types.Value, len(fields))
	for _, v := range elements {
		var row []types.Value
		if !v.IsNull() {
			if err := checkFields(v.Row().Fields, fields); err != nil {
				return err
			}
			buffer = append(buffer[:0], v.Row().Values...)
			row = buffer
		}
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

// checkFields compares an anonymous record with the query's column definition list.
func checkFields(actual, expected []types.Field) error {
	mismatch := pgerr.Error{Code: pgerr.DatatypeMismatch, Message: "function return row and query-specified return row do not match"}
	if len(actual) != len(expected) {
		return mismatch.WithDetail("Returned row contains %d attributes, but query expects %d.", len(actual), len(expected))
	}
	for i, f := range actual {
		if want := expected[i].Type; f.Type.OID != want.OID {
			return mismatch.WithDetail("Returned type %s at ordinal position %d, but query expects %s.", f.Type.SQLName, i+1, want.SQLName)
		}
	}
	return nil
}

// numbered emits each element with its position from 1, whatever the lower bound.
func numbered(_ *fn.Call, args []types.Value, emit fn.Emit) error {
	a, row := args[0].Array(), make([]types.Value, 2)
	first, _ := dimension(args[0], integer(1))
	for i := range first.Len {
		row[0], row[1] = a.At([]int{first.Lower + i}), integer(i+1)
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}

func subscripts(_ *fn.Call, args []types.Value, emit fn.Emit) error {
	d, _ := dimension(args[0], args[1])
	next, step := d.Lower, 1
	if len(args) > 2 && args[2].Bool() {
		next, step = d.Upper(), -1
	}
	row := make([]types.Value, 1)
	for range d.Len {
		row[0], next = integer(next), next+step
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}
