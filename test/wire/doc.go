// Package wire tests a server from the outside: with raw protocol messages, Go's
// drivers, psql and pgbench. It is memdb's own, not a supported API.
package wire
