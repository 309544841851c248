// Package builtin holds the functions, operators, casts and aggregates that
// need nothing but their arguments and the connection's settings. Each is a row
// of an [fn.Registry]. It is memdb's own, not a supported API.
package builtin

import (
	"github.com/memdb/memdb/sql/builtin/aggfn"
	"github.com/memdb/memdb/sql/builtin/arrayfn"
	"github.com/memdb/memdb/sql/builtin/jsonfn"
	"github.com/memdb/memdb/sql/builtin/mathfn"
	"github.com/memdb/memdb/sql/builtin/textfn"
	"github.com/memdb/memdb/sql/builtin/timefn"
	"github.com/memdb/memdb/sql/fn"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	registerComparisons(r)
	registerCasts(r)
	registerEnums(r)
	registerUUID(r)
	mathfn.Register(r)
	registerMoney(r)
	registerNetworks(r)
	textfn.Register(r)
	aggfn.Register(r)
	timefn.Register(r)
	jsonfn.Register(r) // which builds on the casts of mathfn
	arrayfn.Register(r)
}
