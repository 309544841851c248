// Package clients runs real drivers, object mappers and migration tools against
// memdb. It is memdb's own, not a supported API, and a module by itself so that
// none of them becomes a dependency of the server.
//
// From this folder:
//
//	npm ci --prefix testdata/node
//	go test ./...
//
// With -postgres start, or -postgres URL, the same tests run against
// PostgreSQL, which shows that what they expect is right.
package clients
