//go:build !linux || !(amd64 || arm64)

package pgwire

import (
	"io"
	"net"
	"sync/atomic"
)

// direct returns the cheapest way to use a socket.
func direct(socket net.Conn, _ *atomic.Uint64) io.ReadWriter { return socket }
