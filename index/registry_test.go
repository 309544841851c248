package index_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/indextest"
)

// builtinMethods is read before any test or example registers its own.
var builtinMethods = index.Methods()

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want one with %q", err, want)
	}
}

func TestRegisteredTreePassesThroughTheSuite(t *testing.T) {
	indextest.Run(t, index.Config{Method: "sorted_slice"})
}

func TestEveryListedPairCanBeBuiltForAnyValueType(t *testing.T) {
	for _, method := range builtinMethods {
		if len(method.Lockings) == 0 {
			t.Errorf("method %s has no locking", method.Name)
		}
		for _, locking := range method.Lockings {
			config := index.Config{Method: method.Name, Locking: locking.Name, Options: map[string]string{}}
			for _, option := range locking.Options {
				config.Options[option.Name] = option.Default
			}
			ix, err := index.New[string](config)
			if err != nil {
				t.Fatal(err)
			}
			ix.Insert([]byte("key"), "value")
			if value, _ := ix.Get([]byte("key")); value != "value" || locking.Description == "" {
				t.Errorf("%v, described as %q, gives %q", config, locking.Description, value)
			}
			ix.Close()
		}
	}
}

func TestMethodsListsRegisteredOnesLastInACopy(t *testing.T) {
	methods := index.Methods()
	registered := slices.IndexFunc(methods, func(m index.Method) bool { return m.Name == "sorted_slice" })
	if methods[0].Name != "blink" || registered != len(builtinMethods) {
		t.Errorf("the methods are %v", methods)
	}
	methods[0].Lockings[0].Options[0].Default = "changed"
	if got := index.Methods()[0].Lockings[0].Options[0].Default; got == "changed" {
		t.Error("a caller changed the registry through Methods")
	}
}

func TestRegisterRefusesWhatCouldNotBeUsed(t *testing.T) {
	construct := func(index.Config) index.Index[uint64] { return &sortedSlice{} }
	global := []index.Locking{{Name: "global"}}
	badDefault := []index.Locking{{Name: "global", Options: []index.Option{{Name: "fanout", Default: "1", Min: 2, Max: 8}}}}
	before := index.Methods()
	for _, c := range []struct {
		method index.Method
		want   string
	}{
		{index.Method{Lockings: global}, "needs a name"},
		{index.Method{Name: "mine"}, "a locking"},
		{index.Method{Name: "mine", Lockings: []index.Locking{{}}}, "locking without a name"},
		{index.Method{Name: "mine", Lockings: badDefault}, `invalid default "1" of option fanout`},
		{index.Method{Name: "blink", Lockings: global}, "already exists"},
		{index.Method{Name: "sorted_slice", Lockings: global}, "already exists"},
	} {
		expectError(t, index.Register(c.method, construct), c.want)
	}
	expectError(t, index.Register[uint64](index.Method{Name: "mine", Lockings: global}, nil), "a constructor")
	if !reflect.DeepEqual(index.Methods(), before) {
		t.Error("a refused method changed the registry")
	}
}

func TestRegisteredMethodServesOnlyItsValueType(t *testing.T) {
	_, err := index.New[string](index.Config{Method: "sorted_slice"})
	expectError(t, err, `"sorted_slice" is not registered for values of type string`)
}
