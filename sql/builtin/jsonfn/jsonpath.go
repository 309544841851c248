package jsonfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// refuseJSONPath makes what takes a jsonpath fail with the name of the missing
// feature, where it would otherwise seem not to exist.
func refuseJSONPath(r *fn.Registry) {
	refuse := func(*fn.Call, []types.Value) (types.Value, error) { return types.Null, pgerr.Unsupported("jsonpath") }
	for _, symbol := range []string{"@?", "@@"} {
		r.Add(fn.Scalar(symbol, fn.Args{types.JSONB, types.Text}, types.Bool, refuse))
	}
	for i, name := range []string{"exists", "match", "query", "query_array", "query_first"} {
		result := types.JSONB
		if i < 2 {
			result = types.Bool
		}
		f := fn.Scalar("jsonb_path_"+name, fn.Args{types.JSONB, types.Text, types.JSONB, types.Bool}, result, refuse).
			WithNames("target", "path", "vars", "silent").WithDefaults("'{}'::jsonb", "false")
		r.Add(f, f.Renamed(f.Name+"_tz"))
	}
}
