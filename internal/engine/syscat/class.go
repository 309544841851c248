package syscat

import (
	"cmp"
	"slices"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

const pageSize = 8192

func namespaceRow(s *scan, ns *schema.Namespace) {
	role := choose(ns.ID == schema.PublicNamespace, databaseOwnerOID, RoleOID)
	s.add(row{
		"oid": integer(ns.ID), "nspname": text(ns.Name), "nspowner": integer(role),
		"nspacl": when(ns.ID < schema.FirstUserOID, s.openSchemaACL(role)),
	})
}

func classRow(s *scan, o schema.Object) {
	m := o.Header()
	r := row{
		"oid": integer(m.ID), "relname": text(m.Name), "relnamespace": integer(m.Namespace), "relowner": owner,
		"relispopulated": yes, "relreplident": integer('n'),
	}
	unlogged := false
	switch o := o.(type) {
	case *schema.Table:
		unlogged = o.Unlogged
		r.with(s.tableClass(o))
	case *schema.Index:
		unlogged = s.Catalog.Table(o.Table).Unlogged
		r.with(s.extent(s.Catalog.Table(o.Table))).with(row{
			"relkind": integer('i'), "relam": integer(accessMethodOID(o.Using)), "relfilenode": integer(o.ID), "relpages": integer(1),
			"relnatts": integer(len(o.Keys) + len(o.Include)), "reloptions": settingArray(o.With),
		})
	case *schema.Sequence:
		unlogged = o.Unlogged
		r.with(row{"relkind": integer('S'), "relfilenode": integer(o.ID), "relpages": integer(1), "reltuples": types.NewFloat(1), "relnatts": integer(3)})
	default:
		return
	}
	r["relpersistence"] = integer(choose(s.Catalog.Namespace(m.Namespace).Temporary, 't', choose(unlogged, 'u', 'p')))
	s.add(r)
}

func (r *reader) tableClass(t *schema.Table) row {
	class := row{
		"relkind": integer(t.Kind), "reltype": integer(t.RowType), "relnatts": integer(len(t.Columns)), "reltuples": types.NewFloat(-1),
		"relchecks": integer(len(t.Checks)), "relhasindex": boolean(len(r.Catalog.AllIndexes(t.ID)) > 0), "relhasrules": boolean(t.Rule != 0),
		"relhastriggers": boolean(r.hasTriggers(t)), "relispopulated": boolean(!t.Unpopulated), "reloptions": settingArray(t.With),
	}
	if t.Storage != 0 {
		class.with(r.extent(t)).with(row{
			"relam": integer(heapMethod), "relfilenode": integer(t.ID), "relreplident": integer(cmp.Or(t.ReplicaIdentity, 'd')),
		})
	}
	return class
}

// hasTriggers counts foreign keys too, which PostgreSQL enforces with triggers. psql looks for them only if it is true.
func (r *reader) hasTriggers(t *schema.Table) bool {
	return len(t.Triggers) > 0 || len(t.ForeignKeys) > 0 || len(r.Catalog.References(t.ID)) > 0
}

// extent estimates a table's size.
func (r *reader) extent(t *schema.Table) row {
	heap := r.heap(t)
	if heap == nil {
		return nil
	}
	return row{"relpages": integer((heap.Bytes() + pageSize - 1) / pageSize), "reltuples": float4(float64(heap.Rows()))}
}

// systemColumns are numbered down from -1.
var systemColumns = []struct {
	name string
	typ  *types.Type
}{{"ctid", types.Tid}, {"xmin", types.Xid}, {"cmin", types.Cid}, {"xmax", types.Xid}, {"cmax", types.Cid}, {"tableoid", types.Oid}}

func attributeRows(s *scan, o schema.Object) {
	var columns []schema.Column
	stored := false
	switch o := o.(type) {
	case *schema.Table:
		columns, stored = o.Columns, o.Kind == schema.KindTable || o.Kind == schema.KindMaterializedView
	case *schema.Sequence:
		columns, stored = o.AsTable().Columns, true
	case *schema.Index:
		columns = s.indexAttributes(o)
	}
	if stored {
		for i, c := range slices.Backward(systemColumns) {
			s.attribute(o, -1-i, &schema.Column{Name: c.name, Type: schema.TypeRef{OID: c.typ.OID, Mod: types.NoMod}, NotNull: true})
		}
	}
	for i := range columns {
		s.attribute(o, i+1, &columns[i])
	}
}

func (r *reader) indexAttributes(ix *schema.Index) []schema.Column {
	t := r.Catalog.Table(ix.Table)
	var columns []schema.Column
	for i, name := range ix.ColumnNames(t) {
		c := schema.Column{Name: name}
		if position := indexColumns(ix)[i]; position >= 0 {
			c.Type, c.Collation = t.Columns[position].Type, t.Columns[position].Collation
		} else {
			c.Type = schema.TypeRef{OID: ix.Keys[i].Type, Mod: types.NoMod}
		}
		columns = append(columns, c)
	}
	return columns
}

func keyColumns(ix *schema.Index) []int {
	return mapped(ix.Keys, func(k schema.IndexKey) int { return k.Column })
}

// indexColumns returns the positions of the keys, -1 for an expression, and then of the included columns.
func indexColumns(ix *schema.Index) []int { return append(keyColumns(ix), ix.Include...) }

func (s *scan) attribute(o schema.Object, number int, c *schema.Column) {
	t := s.Catalog.Type(c.Type.OID)
	facts := factsOf(t)
	s.add(row{
		"attrelid": integer(o.Header().ID), "attname": text(c.Name), "attnum": integer(number),
		"atttypid": integer(choose(c.Dropped, 0, t.OID)), "atttypmod": integer(c.Type.Mod), "attlen": integer(t.Len),
		"attstattarget": integer(choose(number < 0 || c.Dropped, 0, -1)), "attcacheoff": integer(-1),
		"attndims": integer(choose(t.Kind == types.KindArray, 1, 0)),
		"attbyval": boolean(byValue(t)), "attalign": integer(facts.align), "attstorage": integer(facts.storage),
		"attnotnull": boolean(c.NotNull), "atthasdef": boolean(c.DefaultID != 0), "attidentity": integer(c.Identity),
		"attgenerated": integer(choose(c.Generated.Text != "", 's', 0)), "attisdropped": boolean(c.Dropped), "attislocal": yes,
		"attcollation": integer(collationOID(c.Collation, t)),
	})
}

func defaultRows(s *scan, t *schema.Table) {
	for i, c := range t.Live() {
		if c.DefaultID != 0 {
			s.add(row{"oid": integer(c.DefaultID), "adrelid": integer(t.ID), "adnum": attnum(i), "adbin": nodeTree(defaultTree, c.DefaultID)})
		}
	}
}

func indexRow(s *scan, ix *schema.Index) {
	t := s.Catalog.Table(ix.Table)
	vector := func(elem *types.Type, value func(schema.IndexKey) types.Value) types.Value {
		return types.NewVector(elem, mapped(ix.Keys, value))
	}
	s.add(row{
		"indexrelid": integer(ix.ID), "indrelid": integer(ix.Table),
		"indnatts": integer(len(ix.Keys) + len(ix.Include)), "indnkeyatts": integer(len(ix.Keys)),
		"indisunique": boolean(ix.Unique), "indnullsnotdistinct": boolean(ix.NullsNotDistinct), "indisprimary": boolean(ix.Primary),
		"indimmediate": boolean(!ix.Deferrable), "indisclustered": boolean(t.ClusterIndex == ix.ID), "indisreplident": boolean(t.ReplicaIndex == ix.ID),
		"indisvalid": yes, "indisready": yes, "indislive": yes,
		"indkey": types.NewVector(types.Int2, mapped(indexColumns(ix), attnum)),
		"indcollation": vector(types.Oid, func(k schema.IndexKey) types.Value {
			for _, position := range append(k.Expr.Columns(t.ID), k.Column) {
				if position >= 0 && schema.Collatable(s.Catalog.Type(k.Type)) {
					k.Collation = cmp.Or(k.Collation, t.Columns[position].Collation)
				}
			}
			return integer(collationOID(k.Collation, s.Catalog.Type(k.Type)))
		}),
		"indclass": vector(types.Oid, func(k schema.IndexKey) types.Value {
			if i := slices.IndexFunc(schema.OperatorClasses, func(c schema.OperatorClass) bool { return c.Name == k.Class }); i >= 0 {
				return integer(schema.OperatorClasses[i].OID)
			}
			return integer(schema.DefaultClass(s.Catalog.Type(k.Type)).OID)
		}),
		"indoption": vector(types.Int2, func(k schema.IndexKey) types.Value { return integer(choose(k.Desc, 1, 0) | choose(k.NullsFirst, 2, 0)) }),
		"indexprs":  when(slices.Contains(keyColumns(ix), -1), nodeTree(keysTree, ix.ID)),
		"indpred":   when(ix.Predicate.Text != "", nodeTree(predicateTree, ix.ID)),
	})
}

func triggerRows(s *scan, t *schema.Table) {
	for _, trigger := range t.Triggers {
		args := ""
		for _, arg := range trigger.Args {
			args += arg + "\x00"
		}
		s.add(row{
			"oid": integer(trigger.ID), "tgrelid": integer(t.ID), "tgname": text(trigger.Name), "tgfoid": integer(trigger.Function),
			"tgtype": integer(trigger.Type()), "tgenabled": integer(choose(trigger.Disabled, 'D', 'O')),
			"tgconstraint": integer(choose(trigger.Constraint, trigger.ID, 0)),
			"tgdeferrable": boolean(trigger.Deferrable), "tginitdeferred": boolean(trigger.InitiallyDeferred),
			"tgnargs": integer(len(trigger.Args)), "tgargs": text(args), "tgattr": types.NewVector(types.Int2, mapped(trigger.Columns, attnum)),
			"tgqual":     when(trigger.When.Text != "", nodeTree(conditionTree, trigger.ID)),
			"tgoldtable": optional(trigger.OldTable), "tgnewtable": optional(trigger.NewTable),
		})
	}
}

func ruleRow(s *scan, t *schema.Table) {
	if t.Rule != 0 {
		s.add(row{
			"oid": integer(t.Rule), "rulename": text("_RETURN"), "ev_class": integer(t.ID), "ev_type": integer('1'),
			"ev_enabled": integer('O'), "is_instead": yes, "ev_qual": text("<>"), "ev_action": text(t.Query.Text),
		})
	}
}

func sequenceRow(s *scan, q *schema.Sequence) {
	s.add(row{
		"seqrelid": integer(q.ID), "seqtypid": integer(q.Type), "seqstart": integer(q.Start), "seqincrement": integer(q.Increment),
		"seqmax": integer(q.Max), "seqmin": integer(q.Min), "seqcache": integer(q.Cache), "seqcycle": boolean(q.Cycle),
	})
}

func tablesRow(s *scan, t *schema.Table) {
	if t.Kind == schema.KindTable {
		s.add(row{
			"schemaname": s.namespaceName(t), "tablename": text(t.Name), "tableowner": text(s.host.User()),
			"hasindexes": boolean(len(s.Catalog.AllIndexes(t.ID)) > 0), "hasrules": no, "hastriggers": boolean(s.hasTriggers(t)), "rowsecurity": no,
		})
	}
}

func viewsRow(s *scan, t *schema.Table) {
	if t.Kind == schema.KindView {
		s.add(row{"schemaname": s.namespaceName(t), "viewname": text(t.Name), "viewowner": text(s.host.User()), "definition": optional(s.viewDefinition(t))})
	}
}

func matviewsRow(s *scan, t *schema.Table) {
	if t.Kind == schema.KindMaterializedView {
		s.add(row{
			"schemaname": s.namespaceName(t), "matviewname": text(t.Name), "matviewowner": text(s.host.User()),
			"hasindexes": boolean(len(s.Catalog.AllIndexes(t.ID)) > 0), "ispopulated": boolean(!t.Unpopulated), "definition": text(s.viewDefinition(t)),
		})
	}
}

func indexesRow(s *scan, ix *schema.Index) {
	s.add(row{
		"schemaname": s.namespaceName(ix), "tablename": text(s.Catalog.Table(ix.Table).Name), "indexname": text(ix.Name),
		"indexdef": text(s.indexDefinition(ix, false)),
	})
}

func sequencesRow(s *scan, q *schema.Sequence) {
	last, called := s.host.Tx().LastValue(q)
	s.add(row{
		"schemaname": s.namespaceName(q), "sequencename": text(q.Name), "sequenceowner": text(s.host.User()), "data_type": integer(q.Type),
		"start_value": integer(q.Start), "min_value": integer(q.Min), "max_value": integer(q.Max), "increment_by": integer(q.Increment),
		"cycle": boolean(q.Cycle), "cache_size": integer(q.Cache), "last_value": when(called, integer(last)),
	})
}
