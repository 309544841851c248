//go:build linux && (amd64 || arm64)

package pgwire

import (
	"io"
	"net"
	"os"
	"runtime"
	"sync/atomic"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A directSocket reads and writes a TCP connection at less cost for each round
// trip than package net, which for a point query is most of the work. Waiting,
// deadlines and closing are still net's. It serves one goroutine.
//
// The socket does not block, so its system calls go around the scheduler, which
// would otherwise keep handing the processor to another thread.
//
// Right after a reply the client cannot have answered yet, so a read would fail and
// the goroutine be parked and woken. On a busy server it is cheaper to let the
// other connections have their turns first: by then the request is there.
type directSocket struct {
	raw           syscall.RawConn
	receive, send func(fd uintptr) (done bool) // bound once

	// The transfer that is under way.
	buf    []byte
	moved  int
	errno  syscall.Errno
	waited bool

	replies *atomic.Uint64 // counts the replies of all the server's connections
	reply   uint64         // the number of this one's last
	crowded bool           // a crowd replied between its last two, and it has not read since
	turns   uint
	// After yielding in vain it does not try for rest turns, and each time for longer.
	rest, backoff int
}

const (
	// With fewer busy connections a core is often idle, and yielding only wakes it for nothing.
	crowd = 4
	// Goroutines that only yield keep the scheduler from polling the network, and
	// so starve those that are parked. Each therefore parks once in so many turns.
	parkEvery  = 8
	maxBackoff = 63
)

// direct returns the cheapest way to use a socket.
func direct(socket net.Conn, replies *atomic.Uint64) io.ReadWriter {
	tcp, ok := socket.(*net.TCPConn)
	if !ok {
		return socket
	}
	raw, err := tcp.SyscallConn()
	if err != nil {
		return socket
	}
	s := &directSocket{raw: raw, replies: replies}
	s.receive = func(fd uintptr) bool { return s.transfer(unix.SYS_RECVFROM, fd, 0) }
	s.send = func(fd uintptr) bool {
		for s.transfer(unix.SYS_SENDTO, fd, unix.MSG_NOSIGNAL) {
			if s.errno != 0 || s.moved == len(s.buf) {
				return true
			}
		}
		return false
	}
	return s
}

// transfer makes one system call, and reports false if the socket is not ready for it.
func (s *directSocket) transfer(call, fd, flags uintptr) bool {
	rest := s.buf[s.moved:]
	n, _, errno := syscall.RawSyscall6(call, fd, uintptr(unsafe.Pointer(&rest[0])), uintptr(len(rest)), flags, 0, 0)
	switch errno {
	case 0:
		s.moved += int(n)
	case unix.EINTR:
		return s.transfer(call, fd, flags)
	case unix.EAGAIN:
		s.waited = true
		return false
	}
	s.errno = errno
	return true
}

func (s *directSocket) start(buf []byte) { s.buf, s.moved, s.errno, s.waited = buf, 0, 0, false }

func (s *directSocket) finish(call string, err error) (int, error) {
	if s.buf = nil; err == nil && s.errno != 0 {
		err = os.NewSyscallError(call, s.errno)
	}
	return s.moved, err
}

func (s *directSocket) Write(buf []byte) (int, error) {
	if len(buf) == 0 {
		return 0, nil
	}
	s.start(buf)
	previous := s.reply
	s.reply = s.replies.Add(1)
	s.crowded = s.reply-previous > crowd
	return s.finish("sendto", s.raw.Write(s.send))
}

func (s *directSocket) Read(buf []byte) (int, error) {
	if len(buf) == 0 {
		return 0, nil
	}
	yielded := s.yield()
	s.start(buf)
	n, err := s.finish("recvfrom", s.raw.Read(s.receive))
	if yielded && s.waited {
		s.rest, s.backoff = s.backoff, min(2*s.backoff+1, maxBackoff)
	} else if yielded {
		s.backoff = 0
	}
	if n == 0 && err == nil {
		err = io.EOF
	}
	return n, err
}

// yield lets other goroutines run, if that has been paying.
func (s *directSocket) yield() bool {
	if !s.crowded {
		return false
	}
	s.crowded = false
	if s.turns++; s.rest > 0 || s.turns%parkEvery == 0 {
		s.rest = max(s.rest-1, 0)
		return false
	}
	runtime.Gosched()
	return true
}
