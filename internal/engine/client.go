package engine

import (
	"io"
	"strconv"
	"strings"

	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A Client is the far end of a [Session].
type Client interface {
	// Notice passes on a message that is not an error.
	Notice(notice *pgerr.Error)

	// CopyIn asks for the data of COPY FROM STDIN.
	CopyIn(binary bool, columns int) (io.Reader, error)

	// CopyOut starts COPY TO STDOUT. Each Write is one row; Close is called only after the last.
	CopyOut(binary bool, columns int) (io.WriteCloser, error)

	// Wake is called, from any goroutine, when the session has been interrupted,
	// terminated or notified. It must not block. The session's owner should stop
	// waiting for input and look at [Session.Terminated] and [Session.Notifications].
	Wake()
}

// A Column describes a column of a result.
type Column = plan.Column

// An Output receives the results of statements. Its functions are made once for
// a connection, so that running a statement need not allocate.
type Output struct {
	// Columns comes before the rows of each statement that returns any.
	// The flag is set for those of a BINARY cursor.
	Columns func(columns []Column, binary bool) error
	// Row may keep the values, but not the slice.
	Row func(row []types.Value) error
	// Complete ends each statement of [Session.Query].
	Complete func(tag Tag) error
}

// Discard is an Output that ignores results.
var Discard = rowsTo(func([]types.Value) error { return nil })

func rowsTo(emit func(row []types.Value) error) *Output {
	return &Output{
		Columns:  func([]Column, bool) error { return nil },
		Row:      emit,
		Complete: func(Tag) error { return nil },
	}
}

// A Tag says what a statement did. That of an empty statement has no Command.
type Tag struct {
	Command string
	Rows    int64
	Counted bool // Rows is part of the tag
}

func counted(command string, rows int64) Tag { return Tag{command, rows, true} }

// parseTag is the inverse of [Tag.Append] for commands other than INSERT.
func parseTag(text string) Tag {
	if i := strings.LastIndexByte(text, ' '); i >= 0 {
		if rows, err := strconv.ParseInt(text[i+1:], 10, 64); err == nil {
			return counted(text[:i], rows)
		}
	}
	return Tag{Command: text}
}

// Append appends the tag as the protocol spells it.
func (t Tag) Append(dst []byte) []byte {
	dst = append(dst, t.Command...)
	if t.Command == "INSERT" {
		dst = append(dst, " 0"...)
	}
	if t.Counted {
		dst = strconv.AppendInt(append(dst, ' '), t.Rows, 10)
	}
	return dst
}

func (t Tag) String() string { return string(t.Append(nil)) }
