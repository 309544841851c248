package pgwire

import (
	"encoding/binary"
	"io"

	"github.com/jackc/pgproto3/v2"
)

// spillSize is how much of a long result is gathered for one write.
const spillSize = 64 << 10

// A writer gathers replies. It holds whole messages only, and once a write has failed it discards them.
type writer struct {
	sink io.Writer
	buf  []byte
	err  error
}

// begin returns the buffer with the header of a message appended. Nothing is added until end is called.
func (w *writer) begin(kind byte) []byte { return append(w.buf, kind, 0, 0, 0, 0) }

// end adds the message that was appended to what begin returned.
func (w *writer) end(buf []byte) error {
	length := buf[len(w.buf)+1:]
	binary.BigEndian.PutUint32(length, uint32(len(length)))
	w.buf = buf
	return w.spill()
}

// signal adds a message that has no body.
func (w *writer) signal(kind byte) error { return w.end(w.begin(kind)) }

// send adds a message. A failure shows at the next flush.
func (w *writer) send(message pgproto3.BackendMessage) {
	if buf, err := message.Encode(w.buf); err == nil {
		w.buf = buf
	} else if w.err == nil {
		w.err = err
	}
}

func (w *writer) spill() error {
	if len(w.buf) < spillSize {
		return nil
	}
	return w.flush()
}

func (w *writer) flush() error {
	if w.err == nil && len(w.buf) > 0 {
		if _, err := w.sink.Write(w.buf); err != nil {
			w.err = errClientGone
		}
	}
	if w.buf = w.buf[:0]; cap(w.buf) > 4*spillSize {
		w.buf = nil
	}
	return w.err
}
