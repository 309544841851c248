package fn

import (
	"slices"

	"github.com/memdb/memdb/sql/types"
)

// A Context says where a cast may be applied. Each allows the casts of those before it.
type Context uint8

// The contexts.
const (
	Implicit   Context = iota // in any expression
	Assignment                // to a column or a variable
	Explicit                  // only when it is written
)

// A Method says how a cast is carried out.
type Method uint8

// The methods.
const (
	Relabel   Method = iota // the value stays as it is
	ByFunc                  // Cast.Func converts it
	ByText                  // it is written as text and read back
	ByElement               // each element of an array is cast
)

// A Cast converts values of one type to another. Type modifiers and the
// constraints of domains are not part of it, except that a Func with a second
// argument, as from integer to bit, is given the target's modifier in it.
type Cast struct {
	Method Method
	Func   *Func
}

// A CastRow is one row of pg_cast.
type CastRow struct {
	From, To *types.Type
	Context  Context
	Cast
}

type castKey struct{ from, to types.OID }

// AddCast adds a cast by a function, which like PostgreSQL's can also be called
// by the name of its result type. A nil convert means that values stay as they are.
func (r *Registry) AddCast(from, to *types.Type, context Context, convert UnaryBody) {
	if convert == nil {
		r.addCast(CastRow{from, to, context, Cast{Method: Relabel}})
		return
	}
	r.AddCastFunc(context, Unary(to.Name, from, to, convert))
}

// AddCastFunc adds a function, and makes it the cast from its first argument to its result.
func (r *Registry) AddCastFunc(context Context, f Func) {
	r.Add(f)
	r.addCast(CastRow{f.Args[0], f.Result, context, Cast{Method: ByFunc, Func: r.all[len(r.all)-1]}})
}

// AddTextCast adds a cast through the text format.
func (r *Registry) AddTextCast(from, to *types.Type, context Context) {
	r.addCast(CastRow{from, to, context, Cast{Method: ByText}})
}

func (r *Registry) addCast(row CastRow) {
	if r.casts == nil {
		r.casts = make(map[castKey]*CastRow, 256)
	}
	r.casts[castKey{row.From.OID, row.To.OID}] = &row
	r.castRows = append(r.castRows, &row)
}

// Casts lists the casts that were added. The caller must not change the list.
func (r *Registry) Casts() []*CastRow { return r.castRows }

// FindCast looks through domains for a way to convert values. An unknown
// literal converts to anything by text, and a composite to record as it is.
// Converting a record to a composite type takes its fields, and is left to the caller.
func (r *Registry) FindCast(from, to *types.Type, context Context) (Cast, bool) {
	from, to = from.Underlying(), to.Underlying()
	switch {
	case from.OID == to.OID, from.Kind == types.KindComposite && to.OID == types.Record.OID:
		return Cast{Method: Relabel}, true
	case from == types.Unknown:
		return Cast{Method: ByText}, true
	}
	if row, ok := r.casts[castKey{from.OID, to.OID}]; ok {
		return row.Cast, row.Context <= context
	}
	if from.Kind == types.KindArray && isTrueArray(to) {
		if _, ok := r.FindCast(from.Elem, to.Elem, context); ok {
			return Cast{Method: ByElement}, true
		}
	}
	return Cast{Method: ByText}, context >= Assignment && to.Category == types.CategoryString ||
		context == Explicit && from.Category == types.CategoryString
}

// TextIsStable reports whether PostgreSQL counts the text format of t as
// depending on settings or on the catalog, so that a cast by text is not immutable.
func TextIsStable(t *types.Type) bool {
	t = t.Underlying()
	switch t {
	case types.Date, types.Timestamp, types.TimestampTZ, types.Interval, types.ACLItem:
		return true
	}
	return t.Kind != types.KindBase && t != types.Unknown || slices.Contains(types.RegTypes(), t)
}

// isTrueArray leaves out int2vector and oidvector, which not every array of their elements fits.
func isTrueArray(t *types.Type) bool {
	return t.Kind == types.KindArray && t != types.Int2Vector && t != types.OidVector
}
