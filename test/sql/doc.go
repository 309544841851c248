// Package sql runs the scripts under testdata over the wire, each in a database
// of its own, and then checks every index. It is memdb's own, not a supported API.
//
// A script is a series of directives, each followed by its SQL, a line of four
// dashes, and the expected output:
//
//	run       each statement as a message of its own
//	message   all of the text as one message
//	describe  the types of a statement's parameters and columns
//	copy      the statement on the first line, with the other lines as its data
//	wait      no SQL: the outcome of the statement that a connection was waiting in
//
// A directive takes these arguments:
//
//	conn=NAME  use a named connection; if a statement has to wait for a lock there,
//	           the output is "waits" and the script goes on
//	block      do not watch for a wait, as when a timeout is going to end it
//	sorted     sort the rows
//	types      show the type of each column
//	detail     show an error's detail, hint, context and position
//	code       show only an error's SQLSTATE
//	notices    show notices and notifications
//	quiet      show nothing but errors
//
// Expected output comes from PostgreSQL:
//
//	go test ./test/sql -run 'TestScripts/session/cursors' -rewrite -postgres start
//
// where -postgres takes "start", for a throwaway server, or a URL. Scripts in a
// folder named memdb are about what only memdb has, and are skipped then; they
// are rewritten without -postgres. -index-method and -index-locking choose
// memdb's default tree.
package sql
