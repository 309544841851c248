package syscat

import (
	"fmt"
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

func hostOf(c *fn.Call) Host { return c.Env.Host.(Host) }

func readerOf(c *fn.Call) *reader { return newReader(hostOf(c)) }

func oid(v types.Value) schema.OID { return schema.OID(v.Int()) }

// stable makes a function that reads the catalog. Its body reports an error through the reader.
func stable(name string, args fn.Args, result *types.Type, body func(r *reader, args []types.Value) types.Value) fn.Func {
	return fn.Scalar(name, args, result, func(c *fn.Call, args []types.Value) (types.Value, error) {
		r := readerOf(c)
		v := body(r, args)
		return v, r.err
	}).AsStable()
}

func registerLookups(r *fn.Registry) {
	for _, reg := range types.RegTypes() {
		r.Add(stable("to_"+reg.Name, fn.Args{types.Text}, reg, func(r *reader, args []types.Value) types.Value {
			id, err := Names(r.host).Lookup(reg, args[0].Text())
			if err != nil && (pgerr.From(err).Code == pgerr.InvalidName || pgerr.From(err).Code == pgerr.SyntaxError) {
				r.keep(err)
			}
			return when(err == nil, integer(id))
		}))
	}
	r.Add(
		stable("format_type", fn.Args{types.Oid, types.Int4}, types.Text, formatType).CalledOnNull(),
		stable("oidvectortypes", fn.Args{types.OidVector}, types.Text, func(r *reader, args []types.Value) types.Value {
			names := mapped(args[0].Array().Values, func(id types.Value) string { return formatType(r, []types.Value{id, types.Null}).Text() })
			return text(strings.Join(names, ", "))
		}),
		stable("pg_get_serial_sequence", fn.Args{types.Text, types.Text}, types.Text, serialSequence),
		stable("pg_get_userbyid", fn.Args{types.Oid}, types.Name, func(r *reader, args []types.Value) types.Value {
			name := r.roleName(oid(args[0]))
			return text(choose(name != "", name, fmt.Sprintf("unknown (OID=%d)", oid(args[0]))))
		}),
		stable("pg_sequence_last_value", fn.Args{types.Regclass}, types.Int8, lastValue).AsVolatile(),
		stable("pg_tablespace_location", fn.Args{types.Oid}, types.Text, func(*reader, []types.Value) types.Value { return text("") }),
		fn.Set("pg_options_to_table", fn.Args{types.Text.Array}, types.Record, optionsToTable).
			WithColumns(fn.Column("option_name", types.Text), fn.Column("option_value", types.Text)),
	)
	registerDescriptions(r)
	registerVisibility(r)
	registerRelationFacts(r)
	registerEncodings(r)
}

func formatType(r *reader, args []types.Value) types.Value {
	t, mod := r.Catalog.Type(oid(args[0])), choose(args[1].IsNull(), types.NoMod, int32(args[1].Int()))
	switch {
	case args[0].IsNull():
		return types.Null
	case t == nil:
		return text(choose(oid(args[0]) == 0, "-", "???"))
	case mod < 0 && !args[1].IsNull() && (t == types.Bpchar || t.Elem == types.Bpchar):
		return text(types.Bpchar.Name + clause(t.Elem != nil, "[]")) // "character" would mean character(1)
	}
	return text(r.formatType(t.OID, mod))
}

func serialSequence(r *reader, args []types.Value) types.Value {
	t := r.Catalog.Table(r.lookup(types.Regclass, args[0].Text()))
	if t == nil {
		return types.Null
	}
	position := t.Column(args[1].Text())
	if position < 0 {
		r.keep(pgerr.New(pgerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, args[1].Text(), t.Name))
	}
	for _, o := range r.Catalog.Dependents(t.ID) {
		if s, ok := o.(*schema.Sequence); ok && s.OwnerColumn == position {
			return text(r.Catalog.Qualify(s.Namespace, s.Name))
		}
	}
	return types.Null
}

func lastValue(r *reader, args []types.Value) types.Value {
	s := r.Catalog.Sequence(oid(args[0]))
	if s == nil {
		r.keep(pgerr.New(pgerr.WrongObjectType, `"%s" is not a sequence`, r.catalogNames().Name(types.Regclass, oid(args[0]))))
		return types.Null
	}
	last, called := r.host.Tx().LastValue(s)
	return when(called, integer(last))
}

func optionsToTable(_ *fn.Call, args []types.Value, emit fn.Emit) error {
	for _, option := range args[0].Array().Values {
		name, value, found := strings.Cut(option.Text(), "=")
		if err := emit([]types.Value{text(name), when(found, text(value))}); err != nil {
			return err
		}
	}
	return nil
}

func registerDescriptions(r *fn.Registry) {
	r.Add(
		stable("obj_description", fn.Args{types.Oid}, types.Text, func(r *reader, args []types.Value) types.Value {
			return r.description(address{id: oid(args[0])})
		}),
		stable("obj_description", fn.Args{types.Oid, types.Name}, types.Text, func(r *reader, args []types.Value) types.Value {
			if class := r.Catalog.Relation(schema.CatalogNamespace, args[1].Text()); class != nil {
				return r.description(address{class: class.Header().ID, id: oid(args[0])})
			}
			return types.Null
		}),
		stable("col_description", fn.Args{types.Oid, types.Int4}, types.Text, func(r *reader, args []types.Value) types.Value {
			return r.description(address{classRelation, oid(args[0]), int(args[1].Int())})
		}),
		stable("pg_describe_object", fn.Args{types.Oid, types.Oid, types.Int4}, types.Text, func(r *reader, args []types.Value) types.Value {
			return optional(r.describe(address{oid(args[0]), oid(args[1]), int(args[2].Int())}))
		}),
		// Databases, roles and tablespaces have no comments.
		stable("shobj_description", fn.Args{types.Oid, types.Name}, types.Text, func(*reader, []types.Value) types.Value { return types.Null }),
	)
}

func registerVisibility(registry *fn.Registry) {
	add := func(kind string, visible func(r *reader, id schema.OID) types.Value) {
		registry.Add(stable("pg_"+kind+"_is_visible", fn.Args{types.Oid}, types.Bool, func(r *reader, args []types.Value) types.Value {
			return visible(r, oid(args[0]))
		}))
	}
	add("table", func(r *reader, id schema.OID) types.Value {
		o := r.Catalog.Object(id)
		return when(o != nil, boolean(o != nil && r.Catalog.Visible(r.Path, o)))
	})
	add("type", func(r *reader, id schema.OID) types.Value {
		t := r.Catalog.Type(id)
		if t == nil {
			return types.Null
		}
		found := r.Catalog.FindType(r.Path, "", t.Name)
		return boolean(found != nil && found.OID == id)
	})
	add("function", func(r *reader, id schema.OID) types.Value {
		if f := r.Catalog.Function(id); f != nil {
			return boolean(r.Catalog.Visible(r.Path, f))
		}
		f := r.function(id)
		return when(f != nil, boolean(f != nil && slices.Contains(r.Path, f.Namespace)))
	})
	// Objects of these kinds can only be in pg_catalog, which is always on the path.
	for _, kind := range []string{"operator", "opclass", "opfamily", "collation", "conversion", "statistics_obj", "ts_config", "ts_dict", "ts_parser", "ts_template"} {
		add(kind, func(*reader, schema.OID) types.Value { return yes })
	}
}

func registerRelationFacts(registry *fn.Registry) {
	add := func(name string, more fn.Args, result *types.Type, fact func(r *reader, t *schema.Table) types.Value) {
		registry.Add(stable(name, append(fn.Args{types.Regclass}, more...), result, func(r *reader, args []types.Value) types.Value {
			if t := r.Catalog.Table(oid(args[0])); t != nil {
				return fact(r, t)
			}
			// An index or a sequence has the facts of a relation that stores nothing and cannot be written.
			return when(r.Catalog.Object(oid(args[0])) != nil, fact(r, &schema.Table{}))
		}))
	}
	const allEvents = 28 // the bits of UPDATE, INSERT and DELETE
	add("pg_relation_is_updatable", fn.Args{types.Bool}, types.Int4, func(r *reader, t *schema.Table) types.Value {
		return integer(choose(r.writable(t), allEvents, 0))
	})
	add("pg_column_is_updatable", fn.Args{types.Int2, types.Bool}, types.Bool, func(r *reader, t *schema.Table) types.Value { return boolean(r.writable(t)) })
	add("pg_relation_is_publishable", nil, types.Bool, func(_ *reader, t *schema.Table) types.Value {
		return boolean(t.Kind == schema.KindTable && !t.System && !t.Temporary && !t.Unlogged)
	})
	add("pg_relation_filenode", nil, types.Oid, func(_ *reader, t *schema.Table) types.Value { return when(t.Storage != 0, integer(t.ID)) })
	// No relation is a partition.
	add("pg_partition_root", nil, types.Regclass, func(*reader, *schema.Table) types.Value { return types.Null })
	registry.Add(
		fn.Set("pg_partition_ancestors", fn.Args{types.Regclass}, types.Regclass, func(*fn.Call, []types.Value, fn.Emit) error { return nil }).
			AsVolatile().WithColumns(fn.Column("relid", types.Regclass)),
		stable("pg_index_column_has_property", fn.Args{types.Regclass, types.Int4, types.Text}, types.Bool, keyProperty),
		stable("pg_indexam_has_property", fn.Args{types.Oid, types.Text}, types.Bool, func(_ *reader, args []types.Value) types.Value {
			return when(slices.Contains([]string{"can_order", "can_unique", "can_multi_col", "can_include"}, args[1].Text()), yes)
		}),
	)
}

func keyProperty(r *reader, args []types.Value) types.Value {
	ix, n := r.Catalog.Index(oid(args[0])), int(args[1].Int())
	if ix == nil || n < 1 || n > len(ix.Keys) {
		return types.Null
	}
	k := ix.Keys[n-1]
	holds, known := map[string]bool{
		"asc": !k.Desc, "desc": k.Desc, "nulls_first": k.NullsFirst, "nulls_last": !k.NullsFirst,
		"orderable": true, "distance_orderable": false, "returnable": true, "search_array": true, "search_nulls": true,
	}[strings.ToLower(args[2].Text())]
	return when(known, boolean(holds))
}

// encodings has PostgreSQL's numbers for the encodings that a client may ask for.
var encodings = map[int64]string{0: "SQL_ASCII", utf8Encoding: "UTF8", 8: "LATIN1", 9: "LATIN2", 16: "LATIN9", 23: "WIN1251", 24: "WIN1252", 29: "WIN1250"}

func registerEncodings(r *fn.Registry) {
	r.Add(
		stable("getdatabaseencoding", nil, types.Name, func(*reader, []types.Value) types.Value { return text(encodings[utf8Encoding]) }),
		fn.Unary("pg_encoding_to_char", types.Int4, types.Name, func(n types.Value) (types.Value, error) { return text(encodings[n.Int()]), nil }),
		fn.Unary("pg_encoding_max_length", types.Int4, types.Int4, func(n types.Value) (types.Value, error) {
			return when(encodings[n.Int()] != "", integer(choose(n.Int() == utf8Encoding, 4, 1))), nil
		}),
		fn.Unary("pg_char_to_encoding", types.Name, types.Int4, func(name types.Value) (types.Value, error) {
			for n, known := range encodings {
				if strings.EqualFold(known, strings.ReplaceAll(name.Text(), "-", "")) {
					return integer(n), nil
				}
			}
			return integer(-1), nil
		}),
	)
}
