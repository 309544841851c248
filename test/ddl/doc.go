// Package ddl tests schema changes that race each other. It is memdb's own, not a supported API.
package ddl
