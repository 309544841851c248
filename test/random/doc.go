// Package random tests the planner with generated queries: each must give the
// same rows whichever methods the planner may use, and the same as PostgreSQL.
// It is memdb's own, not a supported API.
//
// For a longer search:
//
//	go test ./test/random -seed 7 -queries 50000
package random
