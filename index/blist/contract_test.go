package blist_test

import (
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/indextest"
)

func TestKeepsTheIndexContract(t *testing.T) {
	for _, locking := range []string{"lock_free", "node"} {
		t.Run(locking, func(t *testing.T) { indextest.Run(t, index.Config{Method: "blist", Locking: locking}) })
	}
}
