package gbtree_test

import (
	"testing"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/index/indextest"
)

func TestKeepsTheContract(t *testing.T) { indextest.Run(t, index.Config{Method: "gbtree"}) }
