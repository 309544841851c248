package pgwire

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/jackc/pgproto3/v2"

	"github.com/memdb/memdb/sql/pgerr"
)

func copyFormats(asBinary bool, columns int) (overall byte, each []uint16) {
	code := formatCode(asBinary)
	return byte(code), slices.Repeat([]uint16{code}, columns)
}

// CopyIn implements [engine.Client].
func (c *conn) CopyIn(asBinary bool, columns int) (io.Reader, error) {
	// The session is still reading the message that holds the statement.
	c.in.relocate(copyBufferSize)
	overall, each := copyFormats(asBinary, columns)
	c.out.send(&pgproto3.CopyInResponse{OverallFormat: overall, ColumnFormatCodes: each})
	return &copyIn{conn: c}, c.out.flush()
}

// copyIn joins CopyData messages into a stream.
type copyIn struct {
	conn   *conn
	unread []byte
	done   bool
}

func (r *copyIn) Read(p []byte) (n int, err error) {
	// Some clients send a message for each row, so all that has arrived is taken at once.
	for n < len(p) && (n == 0 || len(r.unread) > 0 || r.conn.in.buffered() > 0) {
		if len(r.unread) == 0 {
			if r.done {
				return n, io.EOF
			}
			if err := r.next(); err != nil {
				return 0, err
			}
		}
		copied := copy(p[n:], r.unread)
		r.unread, n = r.unread[copied:], n+copied
	}
	return n, nil
}

func (r *copyIn) next() error {
	kind, body, err := r.conn.receive()
	if err != nil {
		if reason, ok := errors.AsType[*pgerr.Error](err); ok {
			return reason
		}
		return errClientGone // never io.EOF, which would commit half of the data
	}
	switch kind {
	case 'd':
		r.unread = body
	case 'c':
		r.done = true
	case 'f':
		return pgerr.New(pgerr.QueryCanceled, "COPY from stdin failed: %s", bytes.TrimSuffix(body, []byte{0}))
	case 'H', 'S':
		// A client that did not know that it was starting a COPY sends these.
	default:
		return fatal(pgerr.ProtocolViolation, "unexpected message type 0x%02X during COPY from stdin", kind)
	}
	return nil
}

// CopyOut implements [engine.Client].
func (c *conn) CopyOut(asBinary bool, columns int) (io.WriteCloser, error) {
	overall, each := copyFormats(asBinary, columns)
	c.out.send(&pgproto3.CopyOutResponse{OverallFormat: overall, ColumnFormatCodes: each})
	return copyOut{&c.out}, c.out.err
}

// copyOut makes a CopyData message of each write.
type copyOut struct{ out *writer }

func (w copyOut) Write(p []byte) (int, error) {
	if err := w.out.end(append(w.out.begin('d'), p...)); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (w copyOut) Close() error { return w.out.signal('c') }
