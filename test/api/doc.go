// Package api holds the supported packages to the listing of what they export,
// testdata/api.txt. It is memdb's own, not a supported API.
//
// Whatever the listing has must keep working, so lines are added to it and never
// changed or removed. After adding to the API on purpose:
//
//	go test ./test/api -rewrite
package api
