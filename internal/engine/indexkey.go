package engine

import (
	"github.com/memdb/memdb/internal/exec"
	"github.com/memdb/memdb/planner"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/storage"
)

// compileKey compiles the expressions of an index. Storage evaluates them with
// no connection too, as when it recovers or reclaims rows, so they depend on none.
func compileKey(catalog *schema.Catalog, def *schema.Index) (storage.KeyFunc, error) {
	calls := &fn.Env{Env: *types.DefaultEnv(), Host: keyHost{}}
	return exec.CompileKey(&planner.Env{
		Catalog: catalog, Path: schema.Path{schema.CatalogNamespace}, Funcs: functions(), Values: &calls.Env,
	}, calls, def)
}

// keyHost is the [fn.Host] of immutable expressions.
type keyHost struct{}

func (keyHost) Interrupted() error  { return nil }
func (keyHost) Reserve(int64) error { return nil }

func (keyHost) NextVal(types.OID) (int64, error) { return 0, pgerr.Unsupported("nextval in an index") }

func (keyHost) CallUser(types.OID, *fn.Call, []types.Value, func(row []types.Value) error) error {
	return pgerr.Unsupported("a user-defined function in an index")
}
