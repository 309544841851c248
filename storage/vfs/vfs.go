// Package vfs is the little that memdb needs of a file system: one directory of
// files. It is memdb's own, not a supported API.
package vfs

import (
	"errors"
	"io"
)

// ErrLocked says that another process, or another store in this one, uses the directory.
var ErrLocked = errors.New("the data directory is in use by another server")

// A Dir is a directory. A change to its list of files lasts only once Sync has returned.
type Dir interface {
	// Path returns the name by which a user knows a file, or the directory for "".
	Path(name string) string
	// Lock claims the directory until the result is closed or the process ends.
	// With create set, it makes the directory if there is none.
	Lock(create bool) (io.Closer, error)
	List() ([]string, error)
	// Create makes a file that only its owner can read, or empties one.
	Create(name string) (File, error)
	Open(name string, writable bool) (File, error)
	Rename(from, to string) error
	Remove(name string) error
	Sync() error
}

// A File is an open file. A change to it lasts only once Sync has returned.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Size() (int64, error)
	Truncate(size int64) error
	Sync() error
}
