package planner

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/parser"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// A definition is SQL on its way into the catalog. As the binder resolves each
// name it notes the dependency, and respells the name in the parse tree so that
// it will mean the same whatever the search path, and whatever columns are added.
type definition struct {
	after   *schema.Catalog // has the names to use
	uses    []schema.Dependency
	strings map[int32]*pg.String // the string constants, by position

	// A renamed column of USING cannot be respelled, for the other side keeps the
	// name. Then the tables get column aliases instead, which keep all the old names.
	needsAliases, useAliases bool
}

func newDefinition(after *schema.Catalog) *definition {
	return &definition{after: after, strings: map[int32]*pg.String{}}
}

// DefineView checks a query and writes it in its stored form. It changes the parse tree.
func DefineView(env *Env, n *pg.Node) (schema.SQL, []plan.Column, error) {
	return defineView(env, env.Path, n, newDefinition(env.Catalog))
}

// RewriteView follows the renames and moves between env's catalog and after.
func RewriteView(env *Env, after *schema.Catalog, sql schema.SQL) (schema.SQL, error) {
	for d := newDefinition(after); ; d = (&definition{after: after, strings: d.strings, useAliases: true}) {
		n, err := parser.ParseOne(sql.Text)
		if err != nil {
			return sql, err
		}
		rewritten, _, err := defineView(env, schema.Path{schema.CatalogNamespace}, n, d)
		if !d.needsAliases {
			return rewritten, err
		}
	}
}

func defineView(env *Env, path schema.Path, n *pg.Node, d *definition) (sql schema.SQL, columns []plan.Column, err error) {
	b := newBinder(env, Input{})
	b.path, b.defining = path, d
	err = attempt(func() {
		q := b.statement(n, &scope{top: true})
		if len(b.stmt.Effects) > 0 {
			panic(failAt(nowhere, pgerr.FeatureNotSupported, "views must not contain data-modifying statements in WITH"))
		}
		_, slots := b.project(q)
		columns = b.describe(q, slots)
	})
	if err != nil {
		return sql, nil, err
	}
	text, err := parser.Deparse(n)
	return schema.SQL{Text: text, Uses: d.uses}, columns, err
}

func (b *binder) use(object schema.OID, column int) {
	dependency := schema.Dependency{Object: object, Column: column}
	if d := b.defining; d != nil && object >= schema.FirstUserOID && !slices.Contains(d.uses, dependency) {
		d.uses = append(d.uses, dependency)
	}
}

// storedSchema names a namespace in stored SQL.
func (b *binder) storedSchema(id schema.OID) string {
	ns := b.defining.after.Namespace(id)
	if ns.Temporary {
		return "pg_temp"
	}
	return ns.Name
}

func (b *binder) storedPath(namespace schema.OID, name string) []*pg.Node {
	return []*pg.Node{pg.MakeStrNode(b.storedSchema(namespace)), pg.MakeStrNode(name)}
}

func (b *binder) useTable(r *relation) {
	b.use(r.table.ID, -1)
	n, now := r.written, b.defining.after.Object(r.table.ID).Header()
	n.Catalogname, n.Schemaname, n.Relname = "", b.storedSchema(now.Namespace), now.Name
	if n.Alias == nil && (now.Name != r.name || b.defining.useAliases) {
		n.Alias = &pg.Alias{Aliasname: r.name}
	}
	if b.defining.useAliases {
		n.Alias.Colnames = mapSlice(r.columns, func(c column) *pg.Node { return pg.MakeStrNode(c.name) })
	}
	for i := range n.Alias.GetColnames() {
		// Aliases count by position, so none of those columns may go.
		b.use(r.table.ID, int(b.stmt.Slots[r.columns[i].slot].Attnum)-1)
		r.columns[i].position = -1
	}
}

// storedName notes the use of c, and returns the name that it will have.
func (b *binder) storedName(c column) string {
	if c.position < 0 {
		return c.name
	}
	b.use(c.owner.table.ID, c.position)
	if now := b.defining.after.Table(c.owner.table.ID); now != nil && c.position < len(now.Columns) {
		return now.Columns[c.position].Name
	}
	return c.name
}

// respell returns the stored spelling of a column that was found in r.
func (b *binder) respell(c column, r *relation, s *scope) []*pg.Node {
	name := pg.MakeStrNode(b.storedName(c))
	if r.name == "" && c.owner != nil {
		r = c.owner
	}
	var visible *relation
	if err := attempt(func() { visible = b.findRelation(s, []string{r.name}, nowhere) }); err != nil {
		return append(b.storedPath(r.table.Namespace, r.name), name) // two tables have the name
	}
	if r.name == "" || visible != r {
		return []*pg.Node{name}
	}
	return []*pg.Node{pg.MakeStrNode(r.name), name}
}

// spellOut returns the targets that a star stands for.
func (b *binder) spellOut(star *pg.Node, s *scope) (targets []*pg.Node) {
	ref := star.GetResTarget().Val.GetColumnRef()
	if ref == nil {
		return []*pg.Node{star}
	}
	for _, r := range b.starRelations(ref, s) {
		for _, c := range r.columns {
			targets = append(targets, b.namedTarget(c.name, pg.MakeColumnRefNode(b.respell(c, r, s), nowhere)))
		}
	}
	return targets
}

// namedTarget makes a target that has the given name, with an alias if need be.
func (b *binder) namedTarget(name string, value *pg.Node) *pg.Node {
	if own, _ := b.outputName(value); own == name {
		name = ""
	}
	return pg.MakeResTargetNodeWithNameAndVal(name, value, nowhere)
}

func (b *binder) useType(n *pg.TypeName, t *types.Type) {
	b.useTypeOf(t)
	if now := b.defining.after.Type(t.OID); types.ByOID(t.OID) == nil && now != nil {
		n.Names = b.storedPath(now.Namespace, now.Name)
	}
}

func (b *binder) useTypeOf(t *types.Type) {
	if t.Kind == types.KindArray {
		t = t.Elem
	}
	if holder := b.env.Catalog.Holder(t.OID); holder != nil {
		b.use(holder.Header().ID, -1)
	} else {
		b.use(t.OID, -1)
	}
}

func (b *binder) useFunction(n *pg.FuncCall, f *fn.Func) {
	if now := b.defining.after.Function(f.OID); now != nil {
		b.use(now.ID, -1)
		n.Funcname = b.storedPath(now.Namespace, now.Name)
	} else if f.Namespace != 0 && f.Namespace != schema.CatalogNamespace {
		n.Funcname = b.storedPath(f.Namespace, f.Name)
	}
}

// useConstant respells a string constant whose meaning depends on the catalog or on settings.
func (b *binder) useConstant(e *expr.Expr) {
	b.useTypeOf(e.Type)
	if e.Type == types.Regclass {
		b.use(schema.OID(e.Value.Int()), -1)
	}
	t := b.defining.after.Type(e.Type.OID)
	if t == nil || t.Kind != types.KindEnum && t.Category != types.CategoryDateTime && !slices.Contains(types.RegTypes(), t) {
		return
	}
	if written := b.defining.strings[e.Pos]; written != nil {
		written.Sval = string(t.AppendText(nil, b.storedValues(), e.Value))
	}
}

// storedValues is the environment in which stored SQL spells its constants.
func (b *binder) storedValues() *types.Env {
	values := *types.DefaultEnv()
	path := schema.Path{schema.CatalogNamespace}
	values.Names = schema.Names{Catalog: b.defining.after, Path: path, Funcs: b.env.Funcs}
	return &values
}
