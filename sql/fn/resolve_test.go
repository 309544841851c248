package fn_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/builtin"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

var userTypes = map[string]*types.Type{
	"mood":  types.NewEnum(types.Identity{OID: 20000, ArrayOID: 20001, Name: "mood"}, nil),
	"age":   types.NewDomain(types.Identity{OID: 20002, ArrayOID: 20003, Name: "age"}, types.Int4, types.NoMod),
	"point": types.NewComposite(types.Identity{OID: 20004, ArrayOID: 20005, Name: "point"}, []types.Field{fn.Column("x", types.Int4)}),
}

func typesNamed(names string) (list []*types.Type) {
	for name := range strings.FieldsSeq(names) {
		t := userTypes[name]
		if t == nil {
			t = types.ByName(name)
		}
		list = append(list, t)
	}
	return list
}

func namesOf(list ...*types.Type) string {
	names := make([]string, len(list))
	for i, t := range list {
		names[i] = t.Name
	}
	return strings.Join(names, " ")
}

func newRegistry() *fn.Registry {
	r := fn.NewRegistry()
	builtin.Register(r)
	return r
}

// resolve describes the match for a call such as "f int4 text", or gives the error's SQLSTATE.
func resolve(r *fn.Registry, call string) string {
	name, args, _ := strings.Cut(call, " ")
	site := fn.Site{Name: name, Args: typesNamed(args), Operator: len(r.Operators(name)) > 0}
	m, err := fn.Resolve(append(r.Functions(name), r.Operators(name)...), site, r)
	if err != nil {
		return pgerr.From(err).SQLState()
	}
	return namesOf(m.Args...) + " -> " + m.Result.Name
}

func TestCallsResolveAsInPostgreSQL(t *testing.T) {
	r := newRegistry()
	for call, want := range map[string]string{
		"+ int2 int8":                "int2 int8 -> int8",
		"+ int4 unknown":             "int4 int4 -> int4",
		"+ age unknown":              "int4 int4 -> int4",
		"+ int4 numeric":             "numeric numeric -> numeric",
		"+ float4 numeric":           "float4 float8 -> float8",
		"+ unknown unknown":          "42725",
		"+ int4 text":                "42883",
		"^ int4 int4":                "float8 float8 -> float8",
		"@ unknown":                  "float8 -> float8",
		"~ unknown":                  "42725",
		"= unknown unknown":          "text text -> bool",
		"= varchar unknown":          "text text -> bool",
		"= bpchar varchar":           "bpchar bpchar -> bool",
		"= regclass int4":            "oid oid -> bool",
		"= mood unknown":             "mood mood -> bool",
		"= _int4 _int8":              "42883",
		"= point record":             "point record -> bool",
		"|| unknown int4":            "text int4 -> text",
		"|| int4 int4":               "42883",
		"|| _int4 numeric":           "_numeric numeric -> _numeric",
		"|| _int4 unknown":           "_int4 _int4 -> _int4",
		"<@ _int4 unknown":           "_int4 _int4 -> bool",
		"round int4":                 "float8 -> float8",
		"round int4 int4":            "numeric int4 -> numeric",
		"substr varchar int2":        "text int4 -> text",
		"substr int4 int4":           "42883",
		"sum unknown":                "42725",
		"max varchar":                "text -> text",
		"max _text":                  "_text -> _text",
		"lag age":                    "age -> age",
		"lag int4 int4 numeric":      "numeric int4 numeric -> numeric",
		"lag unknown":                "42804",
		"enum_first int4":            "42883",
		"concat int4 unknown":        "int4 unknown -> text",
		"concat":                     "42883",
		"generate_series int4 int8":  "int8 int8 -> int8",
		"parse_ident unknown":        "text -> _text",
		"array_append unknown int4":  "_int4 int4 -> _int4",
		"array_append _int4 text":    "42883",
		"cardinality unknown":        "42804",
		"percentile_disc int4 mood":  "float8 mood -> mood",
		"to_char unknown unknown":    "42725",
		"quote_literal unknown":      "text -> text",
		"regexp_count varchar name":  "text text -> int4",
		"width_bucket int4 _numeric": "numeric _numeric -> int4",
	} {
		if got := resolve(r, call); got != want {
			t.Errorf("%s: got %s, want %s", call, got, want)
		}
	}
}

func TestNamesDefaultsAndVariadicsLayOutArguments(t *testing.T) {
	row := func(namespace types.OID, args string) *fn.Func {
		return &fn.Func{Namespace: namespace, Args: typesNamed(args), Result: types.Void}
	}
	optional := new(row(1, "int4 text bool").WithNames("a", "b", "c").WithDefaults("''", "true"))
	variadic := new(row(1, "text _numeric").WithVariadic())
	generic := new(row(1, "anyarray").WithVariadic())
	r := newRegistry()
	for _, c := range []struct {
		funcs []*fn.Func
		site  fn.Site
		want  string // the parameters, the positions, and whether arguments are packed
	}{
		{[]*fn.Func{optional}, fn.Site{Args: typesNamed("int4")}, "int4 text bool [0] false"},
		{[]*fn.Func{optional}, fn.Site{Args: typesNamed("int4 bool"), ArgNames: []string{"c"}}, "int4 text bool [0 2] false"},
		{[]*fn.Func{optional}, fn.Site{Args: typesNamed("text int2"), ArgNames: []string{"b", "a"}}, "int4 text bool [1 0] false"},
		{[]*fn.Func{optional}, fn.Site{Args: typesNamed("text"), ArgNames: []string{"b"}}, "function f(b => text) does not exist"},
		{[]*fn.Func{optional}, fn.Site{Args: typesNamed("int4 int4"), ArgNames: []string{"", "a"}}, "function f(integer, a => integer) does not exist"},
		{[]*fn.Func{optional, row(1, "int4")}, fn.Site{Args: typesNamed("int4")}, "function f(integer) is not unique"},
		{[]*fn.Func{optional, row(2, "int4")}, fn.Site{Args: typesNamed("int4")}, "int4 text bool [0] false"},
		{[]*fn.Func{variadic}, fn.Site{Args: typesNamed("text int4 numeric")}, "text _numeric [0 1 1] true"},
		{[]*fn.Func{variadic}, fn.Site{Args: typesNamed("text _int4"), Variadic: true}, "text _numeric [0 1] false"},
		{[]*fn.Func{variadic, row(1, "text numeric")}, fn.Site{Args: typesNamed("text int4")}, "text numeric [0 1] false"},
		{[]*fn.Func{generic}, fn.Site{Args: typesNamed("unknown bool")}, "_bool [0 0] true"},
		{r.Functions("concat"), fn.Site{Args: typesNamed("int4"), Variadic: true}, "VARIADIC argument must be an array"},
	} {
		c.site.Name = "f"
		m, err := fn.Resolve(c.funcs, c.site, r)
		got := fmt.Sprint(namesOf(m.Params...), " ", m.Positions, m.Packed != nil)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.site, got, c.want)
		}
	}
}

func TestJoiningTextIsImmutableUnlessSettingsMatter(t *testing.T) {
	r := newRegistry()
	for args, want := range map[string]fn.Volatility{"text int4": fn.Immutable, "text timestamptz": fn.Stable, "mood text": fn.Stable} {
		m, err := fn.Resolve(r.Operators("||"), fn.Site{Name: "||", Args: typesNamed(args), Operator: true}, r)
		if err != nil || m.Func.Volatility != want {
			t.Errorf("|| of %s: got %+v, %v", args, m.Func, err)
		}
	}
}

func TestCastsApplyFromTheirContextOn(t *testing.T) {
	const never = fn.Explicit + 1
	r := newRegistry()
	for pair, least := range map[string]fn.Context{
		"int4 numeric": fn.Implicit, "numeric int4": fn.Assignment, "int4 bool": fn.Explicit, "int8 bool": never,
		"age int8": fn.Implicit, "int4 text": fn.Assignment, "text int4": fn.Explicit, "mood text": fn.Assignment,
		"_int4 _int8": fn.Implicit, "_text _int4": fn.Explicit, "_int4 int4": never, "int2vector _int4": fn.Implicit,
		"_int2 int2vector": never, "point record": fn.Implicit,
	} {
		ends := typesNamed(pair)
		for context := fn.Implicit; context < never; context++ {
			if _, ok := r.FindCast(ends[0], ends[1], context); ok != (context >= least) {
				t.Errorf("%s in context %d: found = %v", pair, context, ok)
			}
		}
	}
}

func TestBranchesGetACommonType(t *testing.T) {
	r := newRegistry()
	for branches, want := range map[string]string{
		"unknown unknown":     "text",
		"int4 unknown int8":   "int8",
		"float4 numeric int4": "float4",
		"age age":             "age",
		"age unknown":         "int4",
		"varchar text":        "varchar",
		"date timestamptz":    "timestamptz",
		"_int4 _numeric":      "_numeric",
		"int4 text":           "UNION types integer and text cannot be matched",
		"uuid bytea":          "UNION could not convert type bytea to uuid",
	} {
		common, err := r.CommonType("UNION", typesNamed(branches))
		if err != nil && err.Error() != want || err == nil && common.Name != want {
			t.Errorf("%s: got %v, %v; want %s", branches, common, err, want)
		}
	}
}
