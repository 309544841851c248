// Package busypoll runs TCP connections on as few threads as keep up with them, and
// keeps one of those awake between requests. It is memdb's own, not a supported API.
//
// A point query takes a microsecond. Waking a sleeping thread for it takes several,
// which the client pays for within its send, and Go's scheduler wakes a second
// thread whenever two connections are ready at once. Neither can be turned off for
// a socket that package net watches. So a [Poller] takes the socket over.
//
// A connection is still straight-line code that reads and writes a [net.Conn]. It
// runs as a coroutine: where it would wait for its socket, it hands control back to
// the worker that resumed it, without the scheduler's knowledge.
//
//	epoll ──► queue of ready sockets ──► worker ──► resumes one for a turn
//	  ▲                                    │
//	  └─── after each lap of the queue ────┘
//
// A worker that finds nothing to do keeps asking for a set time, and then sleeps, or
// ends if another sleeps already. One is enough while turns are short. Another starts when
//
//   - the queue holds more work than waking a thread costs;
//   - a connection says that its turn will be long ([Socket.ExpectDelay]); or
//   - a turn has lasted a millisecond or two without saying so.
//
// The last rule alone makes it safe for a connection to block on anything.
//
// Only Linux has a Poller. Elsewhere [New] fails, and package net serves.
package busypoll
