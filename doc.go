// Package memdb runs an in-memory SQL database within a Go program. It gives
// PostgreSQL 15's answers, with real transactions and concurrent connections,
// and opens quickly enough for each test to have its own.
//
// A [DB] is what a memdb server holds. [Open] makes one, [DB.SQL] queries it,
// [DB.Listen] lets any PostgreSQL client do so, [DB.Clone] copies it, and
// [DB.Close] ends it. Any number of them live side by side. A statement that
// fails returns an [*Error].
//
// # The driver
//
// The package registers a database/sql driver named "memdb", which calls the
// engine without a socket. Arguments convert and values scan as they do with
// pgx's database/sql driver, and what that driver refuses this one refuses too.
//
//	sql.Open("memdb", "")                         // a private DB, closed with the pool
//	sql.Open("memdb", "shop")                     // shared by name while any pool has it open
//	sql.Open("memdb", "shop?timezone=Asia/Tokyo") // with parameters, as in a URL
//
// The parameters data_dir, index_method, index_locking, init and init_mysql are
// [Options]. The parameters database and user, both postgres by default, say
// how to connect. Any other is a setting of each connection, as if by SET.
package memdb
