package engine

import (
	"slices"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/schema"
)

// InUse looks where locks cannot help: a connection's own queries never wait for it.
func (h host) InUse(table schema.OID) bool {
	active := slices.Clone(h.unfinished)
	for _, p := range h.portals {
		if p.stream != nil && p.stream.ended && !p.declared {
			active = slices.DeleteFunc(active, func(x *execution) bool { return x == p.stream.source })
		}
	}
	return slices.ContainsFunc(active, func(x *execution) bool {
		return slices.ContainsFunc(x.plan.Locks, func(l plan.TableLock) bool { return l.Table == table })
	})
}
