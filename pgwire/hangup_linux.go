package pgwire

import "golang.org/x/sys/unix"

// pollHangUp is reported even while data that the client sent earlier is unread.
const pollHangUp = unix.POLLRDHUP
