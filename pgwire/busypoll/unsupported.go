//go:build !linux || !(amd64 || arm64)

package busypoll

import (
	"errors"
	"net"
	"time"
)

// A Poller cannot be made on this system.
type Poller struct{}

// A Socket cannot be made on this system.
type Socket struct{ net.Conn }

// New returns [errors.ErrUnsupported].
func New(time.Duration) (*Poller, error) { return nil, errors.ErrUnsupported }

// Adopt returns [errors.ErrUnsupported].
func (*Poller) Adopt(*net.TCPConn) (*Socket, error) { return nil, errors.ErrUnsupported }

// Close has nothing to release.
func (*Poller) Close() {}

// Go runs serve on a goroutine of its own.
func (*Socket) Go(serve func()) { go serve() }

// ExpectDelay has nobody to tell.
func (*Socket) ExpectDelay() {}

// HungUp cannot tell.
func (*Socket) HungUp() bool { return false }

// Park returns at once, which it may.
func (*Socket) Park() {}

// Unpark has nothing to end.
func (*Socket) Unpark() {}
