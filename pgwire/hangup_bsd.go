//go:build unix && !linux

package pgwire

import "golang.org/x/sys/unix"

const pollHangUp = unix.POLLHUP
