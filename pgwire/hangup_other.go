//go:build !unix

package pgwire

import "net"

// hasHungUp cannot tell on this system, where a lost client is noticed at the next read or write.
func hasHungUp(net.Conn) bool { return false }
