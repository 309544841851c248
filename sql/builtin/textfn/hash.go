package textfn

import (
	"crypto/md5"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"math/bits"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerHashes(r *fn.Registry) {
	text, bytea, i4, i8 := types.Text, types.Bytea, types.Int4, types.Int8
	digest := func(name string, start func() hash.Hash) fn.Func {
		return fn.Unary(name, bytea, bytea, func(v types.Value) (types.Value, error) {
			h := start()
			h.Write(v.Bytes())
			return types.NewBytes(h.Sum(nil)), nil
		})
	}
	r.Add(
		fn.Unary("md5", text, text, md5Hex),
		fn.Unary("md5", bytea, text, md5Hex),
		digest("sha224", sha256.New224),
		digest("sha256", sha256.New),
		digest("sha384", sha512.New384),
		digest("sha512", sha512.New),
		measure("hashtext", text, func(s string) int { return int(int32(lookup3([]byte(s), 0))) }),
		fn.Binary("hashtextextended", text, i8, i8, func(v, seed types.Value) (types.Value, error) {
			return types.NewInt(int64(lookup3(v.Bytes(), uint64(seed.Int())))), nil
		}),
		fn.Unary("hashint2", types.Int2, i4, hashInteger),
		fn.Unary("hashint4", i4, i4, hashInteger),
		fn.Unary("hashint8", i8, i4, hashInteger),
	)
}

func md5Hex(v types.Value) (types.Value, error) {
	sum := md5.Sum(v.Bytes())
	return types.NewBytes(hex.AppendEncode(nil, sum[:])), nil
}

// hashInteger folds the high half in so that a number hashes alike at every width.
func hashInteger(v types.Value) (types.Value, error) {
	n := v.Int()
	return types.NewInt(int64(int32(lookup3(binary.LittleEndian.AppendUint32(nil, uint32(n^n>>32^n>>63)), 0)))), nil
}

// lookup3 is Bob Jenkins's hash, begun and ended as PostgreSQL does it on a
// little-endian machine. Applications derive advisory locks and shards from it.
func lookup3(key []byte, seed uint64) uint64 {
	const blockSize = 12
	start := 0x9E3779B9 + 3923095 + uint32(len(key))
	state := [3]uint32{start, start, start}
	absorb := func(block []byte) {
		for i := range state {
			state[i] += binary.LittleEndian.Uint32(block[4*i:])
		}
	}
	mix := func() {
		for i, turn := range [...]int{4, 6, 8, 16, 19, 4} {
			x, y, z := &state[i%3], &state[(i+1)%3], &state[(i+2)%3]
			*x = (*x - *z) ^ bits.RotateLeft32(*z, turn)
			*z += *y
		}
	}
	if seed != 0 {
		state[0] += uint32(seed >> 32)
		state[1] += uint32(seed)
		mix()
	}
	for ; len(key) >= blockSize; key = key[blockSize:] {
		absorb(key)
		mix()
	}
	var last [blockSize]byte // the lowest byte of its third word stays zero
	copy(last[9:], key[copy(last[:8], key):])
	absorb(last[:])
	for i, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		x, y := &state[(i+2)%3], state[(i+1)%3]
		*x = (*x ^ y) - bits.RotateLeft32(y, turn)
	}
	return uint64(state[1])<<32 | uint64(state[2])
}
