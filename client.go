package memdb

import (
	"io"

	"github.com/memdb/memdb/sql/pgerr"
)

// A client is a conn as the engine sees it.
type client struct{ *conn }

func (client) Notice(*pgerr.Error) {}

func (client) CopyIn(bool, int) (io.Reader, error) { return nil, errCopy("COPY FROM STDIN") }

func (client) CopyOut(bool, int) (io.WriteCloser, error) { return nil, errCopy("COPY TO STDOUT") }

func errCopy(command string) error {
	return pgerr.Unsupported("%s through database/sql", command).WithHint("Connect to the URL that Listen returns.")
}

// Wake closes a terminated session as soon as it is idle, which frees its locks.
// It drops notifications, since database/sql has no way to receive them.
func (c client) Wake() {
	if c.woken.Swap(true) {
		return
	}
	c.db.running.Go(func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.woken.Store(false); c.alive() {
			c.session.Notifications()
		} else {
			c.closeSession()
		}
	})
}
