// Package isolation runs seeded random workloads of concurrent transactions over
// the wire, and checks what must hold however they interleave. It is memdb's own,
// not a supported API.
//
// For a longer run on other histories:
//
//	go test -race ./test/isolation -seed 7 -scale 10
//
// Interleavings that are spelt out step by step are in test/sql/testdata/isolation.
package isolation
