package bplus_test

import (
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/bplus"
	"github.com/memdb/memdb/index/indextest"
)

func TestEveryProtocolKeepsTheContract(t *testing.T) {
	for _, locking := range bplus.Method.Lockings {
		t.Run(locking.Name, func(t *testing.T) {
			indextest.Run(t, index.Config{Method: "bplus", Locking: locking.Name})
		})
	}
}
