package fn

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/types"
)

// FirstOID is the first in oids.txt. It lies above the OIDs that PostgreSQL gives its
// functions, and leaves room below 16384, where users' objects begin.
const FirstOID types.OID = 6400

// A Registry holds the built-in functions, operators and casts. The zero
// Registry is empty. It is filled by one goroutine, and only read after that.
type Registry struct {
	all       []*Func // in the order in which they were added
	byOID     []*Func // from FirstOID on
	functions map[string][]*Func
	operators map[string][]*Func
	casts     map[castKey]*CastRow
	castRows  []*CastRow
}

// NewRegistry returns an empty registry.
func NewRegistry() *Registry { return &Registry{} }

// Add takes ownership of rows, and gives each its OID and, if it has none, the namespace pg_catalog.
func (r *Registry) Add(rows ...Func) {
	if r.functions == nil {
		r.functions, r.operators = make(map[string][]*Func, 1024), make(map[string][]*Func, 64)
		r.byOID = make([]*Func, len(oidsBySignature()))
	}
	for i := range rows {
		f := &rows[i]
		if f.OID = listedOID(f); f.OID != 0 {
			r.byOID[f.OID-FirstOID] = f
		}
		if f.Namespace == 0 {
			f.Namespace = types.CatalogNamespace
		}
		r.all = append(r.all, f)
		if f.Operator = isSymbol(f.Name); f.Operator {
			r.operators[f.Name] = append(r.operators[f.Name], f)
		} else {
			r.functions[f.Name] = append(r.functions[f.Name], f)
		}
	}
}

// Functions lists the functions, aggregates and window functions with a name. Appending to the list copies it.
func (r *Registry) Functions(name string) []*Func { return slices.Clip(r.functions[name]) }

// Operators lists the operators with a symbol. Appending to the list copies it.
func (r *Registry) Operators(symbol string) []*Func { return slices.Clip(r.operators[symbol]) }

// All lists every row.
func (r *Registry) All() []*Func { return slices.Clip(r.all) }

// ByOID returns a row, or nil.
func (r *Registry) ByOID(id types.OID) *Func {
	if i := int(id) - int(FirstOID); 0 <= i && i < len(r.byOID) {
		return r.byOID[i]
	}
	return nil
}

func isSymbol(name string) bool { return strings.IndexByte("+-*/<>=~!@#%^&|`?", name[0]) >= 0 }
