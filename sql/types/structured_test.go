package types_test

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A sampler draws mostly from few values, so that ties and common prefixes are frequent.
type sampler struct{ *rand.Rand }

func (s sampler) between(lo, hi int64) int64 {
	switch s.IntN(4) {
	case 0:
		return [...]int64{lo, hi}[s.IntN(2)]
	case 1:
		return lo + int64(s.Uint64N(uint64(hi-lo)))
	}
	return min(max(s.Int64N(5)-2, lo), hi)
}

func (s sampler) json(depth int) string {
	members := make([]string, s.IntN(3))
	switch kind := s.IntN(3); {
	case kind == 0 || depth == 0:
		scalars := []string{"null", "true", "false", "0", "1", "1.0", "-1.5", "10", `""`, `"a"`, `"ab"`, `"b"`, `"\u0001"`}
		return scalars[s.IntN(len(scalars))]
	case kind == 1:
		for i := range members {
			members[i] = s.json(depth - 1)
		}
		return "[" + strings.Join(members, ",") + "]"
	}
	for i := range members {
		members[i] = fmt.Sprintf("%q:%s", []string{"", "b", "aa"}[s.IntN(3)], s.json(depth-1))
	}
	return "{" + strings.Join(members, ",") + "}"
}

func (s sampler) member(t *types.Type) types.Value {
	if s.IntN(5) == 0 {
		return types.Null
	}
	return s.value(t)
}

func (s sampler) array(elem *types.Type) types.Value {
	a := &types.Array{Elem: elem}
	for range s.IntN(3) {
		a.Dims = append(a.Dims, types.Dim{Lower: s.IntN(3) - 1, Len: 1 + s.IntN(2)})
	}
	n, _ := types.CountElements(a.Dims)
	for range n {
		a.Values = append(a.Values, s.member(elem))
	}
	return types.NewArray(a)
}

func (s sampler) value(t *types.Type) types.Value {
	switch t {
	case types.Int4:
		return types.NewInt(s.Int64N(3) - 1)
	case types.Text:
		return types.NewText([]string{"", "a", "a b", "NULL", `"\`, "{,}", "()"}[s.IntN(7)])
	case types.Date:
		return types.NewInt(s.between(-2451545, 2145031948))
	case types.Time:
		return types.NewInt(s.between(0, datetime.Day))
	case types.Timestamp, types.TimestampTZ:
		return types.NewInt(s.between(-2451545*datetime.Day, 106751983*datetime.Day-1))
	case types.TimeTZ:
		return types.NewTimeTZ(datetime.TimeTZ{Time: datetime.Time(s.between(0, 86400) * datetime.Second), Offset: int(s.between(-57599, 57599))})
	case types.Interval:
		return types.NewInterval(datetime.Interval{
			Months: int32(s.between(math.MinInt32, math.MaxInt32)),
			Days:   int32(s.between(math.MinInt32/15, math.MaxInt32/15) * 15),
			Micros: s.between(-7, 7)*15*datetime.Day + s.between(-1, 1),
		})
	case types.JSONB:
		doc, _ := jsonb.Parse(s.json(2), 0)
		return types.NewJSONB(doc)
	}
	if t.Kind == types.KindArray {
		return s.array(t.Elem)
	}
	row := &types.Row{Fields: t.Fields}
	for _, f := range t.Fields {
		row.Values = append(row.Values, s.member(f.Type))
	}
	return types.NewRow(row)
}

func sampledTypes() []*types.Type {
	pair := types.NewComposite(types.Identity{OID: 20000, ArrayOID: 20001, Name: "pair"}, []types.Field{
		{Name: "label", Type: types.Text, Mod: types.NoMod}, {Name: "list", Type: types.Int4.Array, Mod: types.NoMod},
	})
	return []*types.Type{
		types.Date, types.Time, types.TimeTZ, types.Timestamp, types.TimestampTZ, types.Interval, types.JSONB,
		types.Int4.Array, types.Text.Array, types.JSONB.Array, types.Interval.Array, pair, pair.Array,
	}
}

func TestStructuredKeysSortAsTheirValues(t *testing.T) {
	s, env := sampler{rand.New(rand.NewPCG(1, 2))}, types.DefaultEnv()
	for _, typ := range sampledTypes() {
		for range 5000 {
			a, b := s.value(typ), s.value(typ)
			x, y := typ.AppendKey(nil, a), typ.AppendKey(nil, b)
			order := cmp.Compare(typ.Compare(a, b), 0)
			if bytes.Compare(x, y) != order || order != 0 && bytes.HasPrefix(x, y) || x[0] == 0x00 || x[0] == 0xFF {
				t.Fatalf("%s: %s and %s compare as %d, but have keys %x and %x",
					typ.Name, typ.AppendText(nil, env, a), typ.AppendText(nil, env, b), order, x, y)
			}
		}
	}
}

func TestStructuredValuesSurviveEveryForm(t *testing.T) {
	s, env := sampler{rand.New(rand.NewPCG(3, 4))}, types.DefaultEnv()
	env.Zone, _ = datetime.LookupZone("America/New_York")
	for _, env.IntervalStyle = range []string{"postgres", "sql_standard", "iso_8601"} {
		for _, typ := range sampledTypes() {
			for range 200 {
				checkInput(t, env, typ, s.value(typ), nil)
			}
		}
	}
}

func TestStructuredValuesSortAsInPostgreSQL(t *testing.T) {
	env := types.DefaultEnv()
	for typ, rising := range map[*types.Type][]string{
		types.TimeTZ:     {"00:00+15", "13:00+01", "12:00+00", "11:00-01", "24:00-15"},
		types.Interval:   {"-1 mon", "-29 days", "23:59", "1 day", "1 mon -1 sec", "30 days", "1 year", "361 days"},
		types.JSONB:      {"[]", "null", `""`, `"a"`, "-1", "2", "10", "false", "true", "[9]", "[[]]", "[1, 1]", "{}", `{"aa": 1}`, `{"b": 0}`, `{"a": 0, "b": 0}`},
		types.Int4.Array: {"{}", "[0:0]={1}", "{1}", "{1,2}", "{{1,2}}", "{{1},{2}}", "{1,NULL}", "{2}", "{NULL}"},
	} {
		var previous types.Value
		for i, text := range rising {
			v, err := typ.Parse(env, text)
			if err != nil {
				t.Fatal(err)
			}
			if i > 0 && typ.Compare(previous, v) >= 0 {
				t.Errorf("%s: %s does not sort before %s", typ.Name, rising[i-1], text)
			}
			previous = v
		}
	}
}

func TestArraySlicesAndAssignments(t *testing.T) {
	env, typ := types.DefaultEnv(), types.Int4.Array
	array := func(text string) *types.Array {
		v, err := typ.Parse(env, text)
		if err != nil {
			t.Fatal(err)
		}
		return v.Array()
	}
	show := func(a *types.Array, err error) string {
		if err != nil {
			return string(pgerr.From(err).Code)
		}
		return string(typ.AppendText(nil, env, types.NewArray(a)))
	}
	list, matrix, nine := array("{1,2,3}"), array("{{1,2},{3,4}}"), types.NewInt(9)
	for _, c := range [][2]string{
		{show(list.Slice([]int{2}, []int{math.MaxInt}), nil), "{2,3}"},
		{show(list.Slice([]int{3}, []int{2}), nil), "{}"},
		{show(matrix.Slice([]int{0, 2}, []int{5, 2}), nil), "{{2},{4}}"},
		{show(list.With([]int{5}, nine)), "{1,2,3,NULL,9}"},
		{show(list.With([]int{-1}, nine)), "[-1:3]={9,NULL,1,2,3}"},
		{show(list.With([]int{math.MaxInt32 - 1}, nine)), "54000"},
		{show(array("{}").With([]int{2, 3}, nine)), "[2:2][3:3]={{9}}"},
		{show(matrix.With([]int{3, 1}, nine)), "2202E"},
		{show(matrix.WithSlice([]int{math.MinInt, 1}, []int{2, 1}, list)), "{{1,2},{2,4}}"},
		{show(list.WithSlice([]int{3}, []int{5}, list)), "{1,2,1,2,3}"},
		{show(list.WithSlice([]int{1}, []int{4}, list)), "2202E"},
		{show(list, nil), "{1,2,3}"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
