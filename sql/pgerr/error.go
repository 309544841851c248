// Package pgerr describes errors and notices as PostgreSQL's clients know them.
// It is memdb's own, not a supported API.
package pgerr

import (
	"errors"
	"fmt"
)

// A Code is a five-character SQLSTATE.
type Code string

// An Error carries the fields of an ErrorResponse or a NoticeResponse.
// The With methods return a copy, so an Error may be shared.
type Error struct {
	Severity string // empty for ERROR
	Code     Code
	Message  string
	Detail   string
	Hint     string
	Where    string

	// Position is one more than the byte offset of the cause in the statement's
	// text, or 0. The protocol counts characters; the engine converts.
	Position int

	Schema, Table, Column, DataType, Constraint string

	// Routine names the function of PostgreSQL that raises the error. It is set
	// where drivers go by that name, to prepare a statement again and retry.
	Routine string
}

// StaleResultType reports that a prepared statement's columns are no longer those that the client was told.
func StaleResultType() *Error {
	return &Error{Code: FeatureNotSupported, Message: "cached plan must not change result type", Routine: "RevalidateCachedQuery"}
}

// New returns an error with a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported reports valid SQL that memdb cannot run.
func Unsupported(format string, args ...any) *Error {
	return New(FeatureNotSupported, "%s is not supported", fmt.Sprintf(format, args...))
}

// From returns the Error within err, or presents err as an internal error.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return New(InternalError, "%v", err)
}

func (e *Error) Error() string { return e.Message }

// SQLState returns the code, under the name that Go's PostgreSQL drivers use.
func (e *Error) SQLState() string { return string(e.Code) }

// WithDetail adds a second sentence of facts.
func (e Error) WithDetail(format string, args ...any) *Error {
	e.Detail = fmt.Sprintf(format, args...)
	return &e
}

// WithHint adds advice.
func (e Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return &e
}

// At points at a parse node's location, unless the error already has a
// position or the location is unknown (negative).
func (e Error) At(location int32) *Error {
	if e.Position == 0 && location >= 0 {
		e.Position = int(location) + 1
	}
	return &e
}
