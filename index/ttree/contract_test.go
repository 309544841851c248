package ttree_test

import (
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/indextest"
)

func TestKeepsTheIndexContract(t *testing.T) {
	indextest.Run(t, index.Config{Method: "ttree"})
}
