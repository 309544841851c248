// Package jsonfn holds the functions, operators, casts and aggregates of json and
// jsonb. It is memdb's own, not a supported API.
package jsonfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	for _, f := range []format{textFormat{}, binaryFormat{}} {
		registerAccessors(r, f)
		registerExpansions(r, f)
		registerBuilders(r, f)
		registerAggregates(r, f)
		registerPopulators(r, f)
	}
	registerRowWriters(r)
	registerContainment(r)
	registerEdits(r)
	registerCasts(r)
	registerPaths(r)
}

// named prefixes a function's name with its format's.
func named(f format, name string) string { return f.sqlType().Name + "_" + name }

// operatorFor returns the operator that a function implements.
func operatorFor(symbol string, f fn.Func) fn.Func {
	f.Name, f.Variadic, f.ArgNames = symbol, false, nil
	return f
}

func invalid(format string, args ...any) *pgerr.Error {
	return pgerr.New(pgerr.InvalidParameterValue, format, args...)
}
