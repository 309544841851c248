package mathfn

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerRandom(r *fn.Registry) {
	r.Add(
		fn.Scalar("random", nil, types.Float8, random).AsVolatile(),
		fn.Scalar("setseed", fn.Args{types.Float8}, types.Void, setSeed).AsVolatile(),
	)
}

func random(c *fn.Call, _ []types.Value) (types.Value, error) {
	if c.Env.Random == nil {
		return types.NewFloat(rand.Float64()), nil
	}
	return types.NewFloat(float64(c.Env.Random.Uint64()>>12) / (1 << 52)), nil
}

func setSeed(c *fn.Call, args []types.Value) (types.Value, error) {
	seed := args[0].Float()
	if math.Abs(seed) > 1 || math.IsNaN(seed) {
		return types.Null, pgerr.New(pgerr.InvalidParameterValue, "setseed parameter %.6g is out of allowed range [-1,1]", seed)
	}
	c.Env.Random = newXoroshiro(uint64(int64(seed * (1<<52 - 1))))
	return types.NewText(""), nil
}

// xoroshiro is Blackman and Vigna's xoroshiro128**, seeded through SplitMix64.
// PostgreSQL uses the same, so a seed gives the same numbers in both.
type xoroshiro [2]uint64

func newXoroshiro(seed uint64) *xoroshiro {
	var state xoroshiro
	for i := range state {
		seed += 0x9E3779B97F4A7C15
		z := (seed ^ seed>>30) * 0xBF58476D1CE4E5B9
		z = (z ^ z>>27) * 0x94D049BB133111EB
		state[i] = z ^ z>>31
	}
	return &state
}

func (s *xoroshiro) Uint64() uint64 {
	first, mixed := s[0], s[0]^s[1]
	s[0], s[1] = bits.RotateLeft64(first, 24)^mixed^mixed<<16, bits.RotateLeft64(mixed, 37)
	return bits.RotateLeft64(first*5, 7) * 9
}
