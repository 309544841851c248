//go:build unix

package pgwire

import (
	"net"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/memdb/memdb/pgwire/busypoll"
)

// hasHungUp reports, without reading, whether the client has closed its end.
func hasHungUp(socket net.Conn) (gone bool) {
	if polled, ok := socket.(*busypoll.Socket); ok {
		return polled.HungUp()
	}
	file, ok := socket.(syscall.Conn)
	if !ok {
		return false
	}
	raw, err := file.SyscallConn()
	if err != nil {
		return false
	}
	err = raw.Control(func(fd uintptr) {
		n, err := unix.Poll([]unix.PollFd{{Fd: int32(fd), Events: pollHangUp}}, 0)
		gone = err == nil && n > 0
	})
	return gone && err == nil
}
