package index_test

import (
	"reflect"
	"testing"

	"github.com/memdb/memdb/index"
)

type options = map[string]string

func TestResolveFillsInDefaultsAndLeavesItsInputAlone(t *testing.T) {
	given := options{"balance": "top_down"}
	got, err := index.Config{Method: "o2", Locking: "global", Options: given}.Resolve()
	want := index.Config{Method: "o2", Locking: "global", Options: options{"balance": "top_down", "fanout": "128"}}
	if err != nil || !reflect.DeepEqual(got, want) || len(given) != 1 {
		t.Errorf("Resolve of options %v = %v, %v; want %v", given, got, err, want)
	}
	if again, err := got.Resolve(); err != nil || !reflect.DeepEqual(again, got) {
		t.Errorf("resolving twice gives %v, %v", again, err)
	}
}

func TestBadConfigIsRefusedWithTheValidChoices(t *testing.T) {
	for _, c := range []struct {
		config index.Config
		want   string
	}{
		{index.Config{Method: "hash"}, `unknown index method "hash": valid choices are blink, blist, o2, bplus,`},
		{index.Config{Method: "gbtree", Locking: "shared"}, `unknown locking "shared" for index method gbtree: valid choices are global`},
		{index.Config{Options: options{"xi": "1"}}, `unknown option "xi" for index method blink with locking optimistic: valid choices are fanout`},
		{index.Config{Method: "avl", Options: options{"fanout": "8"}}, "there are none"},
		{index.Config{Options: options{"": "8"}}, "needs a name"},
		{index.Config{Options: options{"fanout": "2"}}, "integers from 3 to 1024"},
		{index.Config{Options: options{"fanout": "1025"}}, "integers from 3 to 1024"},
		{index.Config{Options: options{"fanout": "wide"}}, `invalid value "wide" of option fanout`},
		{index.Config{Options: options{"fanout": ""}}, `invalid value "" of option fanout`},
		{index.Config{Method: "o2", Locking: "global", Options: options{"balance": "none"}}, "valid choices are bottom_up, top_down"},
	} {
		_, err := index.New[int](c.config)
		expectError(t, err, c.want)
	}
}
