// Package install tests memdb as it reaches those who have no checkout. It is
// memdb's own, not a supported API.
package install
