// Package mathfn holds the operators, functions and casts of the number types.
// It is memdb's own, not a supported API.
package mathfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	registerIntegers(r)
	registerFloats(r)
	registerTrigonometry(r)
	registerNumerics(r)
	registerCasts(r)
	registerSeries(r)
	registerBuckets(r)
	registerRandom(r)
}

func identity(v types.Value) (types.Value, error) { return v, nil }

// addSigns adds the prefix operators that every number type has.
func addSigns(r *fn.Registry, t *types.Type, negate, abs fn.UnaryBody) {
	r.Add(fn.Unary("+", t, t, identity), fn.Unary("-", t, t, negate), fn.Unary("@", t, t, abs), fn.Unary("abs", t, t, abs))
}
