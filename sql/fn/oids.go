package fn

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"

	"github.com/memdb/memdb/sql/types"
)

// oidList gives every built-in function and operator its OID: a line has the
// number, a space and the signature. Stored values of regproc and its kin hold
// these numbers, so lines are only ever appended. After adding a function, run
//
//	go test ./internal/engine -run KeepTheirOIDs -rewrite
//
// Hashing signatures would need no list, but clients take OIDs from 16384 on for
// users' objects, and below that hashes collide.
//
//go:embed oids.txt
var oidList string

var oidsBySignature = sync.OnceValue(func() map[string]types.OID {
	oids := make(map[string]types.OID, strings.Count(oidList, "\n"))
	for line := range strings.Lines(oidList) {
		number, signature, _ := strings.Cut(line, " ")
		id, err := strconv.Atoi(number)
		if err != nil {
			panic(err)
		}
		oids[strings.TrimSpace(signature)] = types.OID(id)
	}
	return oids
})

// AppendSignature appends what identifies f in oids.txt, such as "left(text,int4)".
func (f *Func) AppendSignature(dst []byte) []byte {
	dst = append(append(dst, f.Name...), '(')
	for i, t := range f.Args {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = append(dst, t.Name...)
	}
	return append(dst, ')')
}

// listedOID returns 0 for a function that is not listed yet. It can be called,
// but has no number that could be stored and later mean something else.
func listedOID(f *Func) types.OID {
	var buffer [128]byte
	return oidsBySignature()[string(f.AppendSignature(buffer[:0]))]
}
