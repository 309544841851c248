package vfs

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// LockFile is the file by which a real directory is claimed.
const LockFile = "lock"

// OS is a real directory.
type OS string

// Path implements [Dir].
func (d OS) Path(name string) string { return filepath.Join(string(d), name) }

// Lock implements [Dir].
func (d OS) Lock(create bool) (io.Closer, error) {
	if _, err := os.Stat(string(d)); create && errors.Is(err, fs.ErrNotExist) {
		if err := d.make(); err != nil {
			return nil, err
		}
	} else if err != nil {
		return nil, err
	}
	lock := flock.New(d.Path(LockFile), flock.SetPermissions(0o600))
	if held, err := lock.TryLock(); err != nil {
		return nil, err
	} else if !held {
		return nil, &fs.PathError{Op: "lock", Path: string(d), Err: ErrLocked}
	}
	return lock, nil
}

// make creates the directory and any missing parents, each durably.
func (d OS) make() error {
	parent := OS(filepath.Dir(filepath.Clean(string(d))))
	if _, err := os.Stat(string(parent)); errors.Is(err, fs.ErrNotExist) && parent != d {
		if err := parent.make(); err != nil {
			return err
		}
	}
	if err := os.Mkdir(string(d), 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return parent.Sync()
}

// List implements [Dir].
func (d OS) List() ([]string, error) {
	entries, err := os.ReadDir(string(d))
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// Create implements [Dir].
func (d OS) Create(name string) (File, error) { return d.open(name, os.O_RDWR|os.O_CREATE|os.O_TRUNC) }

// Open implements [Dir].
func (d OS) Open(name string, writable bool) (File, error) {
	if writable {
		return d.open(name, os.O_RDWR)
	}
	return d.open(name, os.O_RDONLY)
}

func (d OS) open(name string, flags int) (File, error) {
	f, err := os.OpenFile(d.Path(name), flags, 0o600)
	if err != nil {
		return nil, err
	}
	return osFile{f}, nil
}

// Rename implements [Dir].
func (d OS) Rename(from, to string) error { return os.Rename(d.Path(from), d.Path(to)) }

// Remove implements [Dir].
func (d OS) Remove(name string) error { return os.Remove(d.Path(name)) }

// Sync implements [Dir].
func (d OS) Sync() error {
	if runtime.GOOS == "windows" { // which cannot sync a directory
		return nil
	}
	f, err := os.Open(string(d))
	if err != nil {
		return err
	}
	return errors.Join(f.Sync(), f.Close())
}

type osFile struct{ *os.File }

func (f osFile) Size() (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}
