package planner

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/schema"
)

// Updatable reports whether statements can change a relation's rows without a trigger's help.
func Updatable(env *Env, t *schema.Table) bool {
	if t.Kind != schema.KindView || t.System {
		return t.Kind == schema.KindTable
	}
	bare, own := t.Clone(), *env
	bare.Triggers = nil
	own.Catalog = env.Catalog.With(bare)
	name := &pg.RangeVar{Schemaname: env.Catalog.Namespace(t.Namespace).Name, Relname: t.Name, Location: nowhere}
	b := newBinder(&own, Input{})
	return attempt(func() { b.delete(&pg.DeleteStmt{Relation: name}, &scope{top: true}) }) == nil
}
