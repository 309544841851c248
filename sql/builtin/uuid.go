package builtin

import (
	"crypto/md5"
	"crypto/rand"
	"crypto/sha1"
	"encoding/binary"
	"hash"
	"time"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

const uuidSize = 16

func registerUUID(r *fn.Registry) {
	r.Add(fn.Scalar("gen_random_uuid", nil, types.UUID, randomUUID).AsVolatile())
}

// UUIDOSSP returns the functions of the extension uuid-ossp, which [Register] leaves out.
func UUIDOSSP() []fn.Func {
	uuid := types.UUID
	constant := func(name, text string) fn.Func {
		return fn.Scalar(name, nil, uuid, func(*fn.Call, []types.Value) (types.Value, error) { return uuid.Parse(nil, text) })
	}
	return []fn.Func{
		constant("uuid_nil", "00000000-0000-0000-0000-000000000000"),
		constant("uuid_ns_dns", "6ba7b810-9dad-11d1-80b4-00c04fd430c8"),
		constant("uuid_ns_url", "6ba7b811-9dad-11d1-80b4-00c04fd430c8"),
		constant("uuid_ns_oid", "6ba7b812-9dad-11d1-80b4-00c04fd430c8"),
		constant("uuid_ns_x500", "6ba7b814-9dad-11d1-80b4-00c04fd430c8"),
		fn.Scalar("uuid_generate_v1", nil, uuid, timeUUID).AsVolatile(),
		fn.Scalar("uuid_generate_v1mc", nil, uuid, timeUUID).AsVolatile(),
		fn.Binary("uuid_generate_v3", uuid, types.Text, uuid, nameUUID(3, md5.New)).WithNames("namespace", "name"),
		fn.Scalar("uuid_generate_v4", nil, uuid, randomUUID).AsVolatile(),
		fn.Binary("uuid_generate_v5", uuid, types.Text, uuid, nameUUID(5, sha1.New)).WithNames("namespace", "name"),
	}
}

// newUUID stamps b with a version and with the variant of RFC 4122.
func newUUID(b []byte, version byte) types.Value {
	b[6], b[8] = b[6]&0x0F|version<<4, b[8]&0x3F|0x80
	return types.NewBytes(b[:uuidSize])
}

func randomUUID(*fn.Call, []types.Value) (types.Value, error) {
	b := make([]byte, uuidSize)
	_, err := rand.Read(b)
	return newUUID(b, 4), err
}

// timeUUID uses a random multicast address for the node, so it gives away nothing about the machine.
func timeUUID(*fn.Call, []types.Value) (types.Value, error) {
	const ticksBeforeUnix = 0x01B21DD213814000 // of 100 ns, since the Gregorian calendar began
	ticks := uint64(time.Now().UnixNano()/100 + ticksBeforeUnix)
	b := make([]byte, uuidSize)
	binary.BigEndian.PutUint64(b, ticks<<32|ticks>>32&0xFFFF<<16|ticks>>48)
	_, err := rand.Read(b[8:])
	b[10] |= 0x03
	return newUUID(b, 1), err
}

func nameUUID(version byte, newHash func() hash.Hash) fn.BinaryBody {
	return func(namespace, name types.Value) (types.Value, error) {
		h := newHash()
		h.Write(namespace.Bytes())
		h.Write(name.Bytes())
		return newUUID(h.Sum(nil), version), nil
	}
}
