package builtin

import (
	"github.com/google/uuid"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerUUID(r *fn.Registry) {
	r.Add(fn.Scalar("gen_random_uuid", nil, types.UUID, func(*fn.Call, []types.Value) (types.Value, error) {
		id, err := uuid.NewRandom()
		return types.NewBytes(id[:]), err
	}).AsVolatile())
}
