// Package compare measures memdb against PostgreSQL on the same machine, with
// pgbench and sysbench. It is memdb's own, not a supported API.
//
//	go test ./test/compare -bench . -benchtime 1x -timeout 1h
//
// docs/performance.md has the method and the current figures.
package compare
