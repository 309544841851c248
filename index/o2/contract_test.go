package o2_test

import (
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/indextest"
	"github.com/memdb/memdb/index/o2"
)

func TestKeepsTheIndexContract(t *testing.T) {
	for name, config := range map[string]index.Config{
		"coupling":   {Locking: "coupling"},
		"optimistic": {Locking: "optimistic"},
		"bottom_up":  {Locking: "global", Options: map[string]string{"balance": "bottom_up"}},
		"top_down":   {Locking: "global", Options: map[string]string{"balance": "top_down"}},
	} {
		config.Method = "o2"
		t.Run(name, func(t *testing.T) { indextest.Run(t, config) })
	}
}

func TestATreeFromPackageIndexIsARestorer(t *testing.T) {
	ix, err := index.New[uint64](index.Config{Method: "o2"})
	if _, ok := ix.(o2.Restorer[uint64]); !ok {
		t.Errorf("got %T, error %v", ix, err)
	}
}
