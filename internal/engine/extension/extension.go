// Package extension holds the extensions that CREATE EXTENSION can install. It is
// memdb's own, not a supported API.
//
// Their code is always in the function registry, under names with a prefix.
// Installing one creates SQL functions with the usual names, which call that code.
package extension

import (
	"fmt"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
)

// An Extension is available to be installed.
type Extension struct {
	Name, Version, Comment string
	code                   []fn.Func
}

// Available lists the extensions. Those about operator classes need no code.
func Available() []Extension {
	return []Extension{
		{"btree_gin", "1.3", "support for indexing common datatypes in GIN", nil},
		{"btree_gist", "1.7", "support for indexing common datatypes in GiST", nil},
		{"pg_trgm", "1.6", "text similarity measurement and index searching based on trigrams", pgTrgm()},
		{"pgcrypto", "1.3", "cryptographic functions", pgcrypto()},
		{"plpgsql", "1.0", "PL/pgSQL procedural language", nil},
		{"uuid-ossp", "1.1", "generate universally unique identifiers (UUIDs)", uuidOSSP()},
	}
}

// Find returns an extension, or an error that lists the available ones.
func Find(name string) (Extension, error) {
	var names []string
	for _, e := range Available() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Extension{}, pgerr.New(pgerr.FeatureNotSupported, `extension "%s" is not available`, name).
		WithHint("The available extensions are %s.", strings.Join(names, ", "))
}

const prefix = "memdb_extension_"

// Register adds the code of every extension.
func Register(r *fn.Registry) {
	for _, e := range Available() {
		for _, f := range e.code {
			r.Add(f.Renamed(prefix + f.Name))
		}
	}
}

// Functions returns the definitions that installing the extension creates, without OIDs or a namespace.
func (e Extension) Functions() []*schema.Function {
	var functions []*schema.Function
	for _, code := range e.code {
		f := &schema.Function{
			Meta: schema.Meta{Name: code.Name}, Result: code.Result.OID,
			Language: "sql", Volatility: "isv"[code.Volatility], Strict: true, Parallel: 's',
		}
		var args []string
		for i, t := range code.Args {
			f.Params = append(f.Params, schema.Param{Type: t.OID, Mode: 'i'})
			if len(code.ArgNames) > 0 {
				f.Params[i].Name = code.ArgNames[i]
			}
			args = append(args, fmt.Sprint("$", i+1))
		}
		f.Body = fmt.Sprintf("SELECT pg_catalog.%s%s(%s)", prefix, code.Name, strings.Join(args, ", "))
		functions = append(functions, f)
	}
	return functions
}
