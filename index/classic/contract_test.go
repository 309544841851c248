package classic_test

import (
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/classic"
	"github.com/memdb/memdb/index/indextest"
)

func TestEveryProtocolKeepsTheContract(t *testing.T) {
	for _, locking := range classic.Method.Lockings {
		t.Run(locking.Name, func(t *testing.T) {
			indextest.Run(t, index.Config{Method: "classic", Locking: locking.Name})
		})
	}
}
