package engine

import (
	"cmp"
	"fmt"

	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/parser"
	"github.com/memdb/memdb/storage"
)

// Limits bound what clients may take. A zero field has its value in [DefaultLimits].
type Limits struct {
	Connections        int
	PreparedStatements int // of one connection; also its open portals
	CachedPlans        int // shapes of statements, in each database
	CallDepth          int // statements within statements
	SQLDepth           int // of a statement's parse tree
	JSONDepth          int // of a value that is read as json or jsonb
	KeySize            int // bytes of an index entry

	// Memory bounds the bytes that are accounted for: tables, indexes, running
	// statements, and what connections keep between them. Zero is no limit.
	Memory int64
	// Heap is the size of the process's live heap past which statements that make
	// it grow are ended, whatever the accounts say. Zero is no limit.
	Heap int64
}

// DefaultLimits are above what real clients need.
var DefaultLimits = Limits{
	Connections: 2000, PreparedStatements: 100_000, CachedPlans: 4096, CallDepth: 1000,
	SQLDepth: parser.MaxDepth, JSONDepth: jsonb.MaxDepth, KeySize: storage.MaxKeySize,
}

// Past these, a limit would no longer protect the stack or the memory of the process.
const (
	maxCallDepth   = 10_000
	maxCachedPlans = 1 << 24
	maxCount       = 1<<31 - 1
)

// resolve fills in the defaults, and refuses what is out of range.
func (l Limits) resolve() (Limits, error) {
	d := DefaultLimits
	for _, limit := range []struct {
		name            string
		value           *int
		otherwise, most int
	}{
		{"connections", &l.Connections, d.Connections, maxCount},
		{"prepared statements", &l.PreparedStatements, d.PreparedStatements, maxCount},
		{"cached plans", &l.CachedPlans, d.CachedPlans, maxCachedPlans},
		{"call depth", &l.CallDepth, d.CallDepth, maxCallDepth},
		{"SQL depth", &l.SQLDepth, d.SQLDepth, d.SQLDepth},
		{"JSON depth", &l.JSONDepth, d.JSONDepth, d.JSONDepth},
		{"key size", &l.KeySize, d.KeySize, d.KeySize},
	} {
		if *limit.value = cmp.Or(*limit.value, limit.otherwise); *limit.value < 1 || *limit.value > limit.most {
			return l, fmt.Errorf("the limit on %s is %d, but must be between 1 and %d", limit.name, *limit.value, limit.most)
		}
	}
	if l.Memory < 0 || l.Heap < 0 {
		return l, fmt.Errorf("the limit on memory is %d, but must not be negative", min(l.Memory, l.Heap))
	}
	return l, nil
}

// storable is how much of Memory tables and indexes may take. The rest is kept
// for statements, so that a full server can still sort, join and delete.
func (l Limits) storable() int64 { return l.Memory - l.Memory/8 }
