// Package durability tests data directories from outside: a real server that is
// killed, the time to restart, and a directory that an earlier version wrote.
// It is memdb's own, not a supported API.
package durability
