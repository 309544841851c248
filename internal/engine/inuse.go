package engine

import (
	"slices"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/schema"
)

// InUse looks where locks cannot help: a connection's own queries never wait for it.
func (h host) InUse(table schema.OID) bool {
	reads := func(x *execution) bool {
		return x != nil && slices.ContainsFunc(x.plan.Locks, func(l plan.TableLock) bool { return l.Table == table })
	}
	for _, p := range h.portals {
		if p.stream != nil && reads(p.stream.source) && (p.declared || !p.stream.ended) {
			return true
		}
	}
	for x := h.running; x != nil; x = x.caller {
		if reads(x) {
			return true
		}
	}
	return false
}
