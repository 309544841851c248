// Package tools tests memdb with PostgreSQL's own programs, psql and pg_dump, beside
// a real PostgreSQL. It is memdb's own, not a supported API.
package tools
