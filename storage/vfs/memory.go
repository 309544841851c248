package vfs

import (
	"bytes"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
)

// sector is the unit in which a crash keeps or loses a write. It is far smaller
// than a disk's, so that short records are torn too.
const sector = 32

// A Memory is a simulated directory, for tests. It knows what has been synced,
// and so what a crash could leave. It is safe for concurrent use.
type Memory struct {
	// Before, unless nil, is called ahead of each change or sync, and an error from
	// it fails that. A write that fails has done half its work. Before may call Crash.
	Before func(operation, name string) error

	mu      sync.Mutex
	files   map[string]*inode
	durable map[string]*inode         // files as of the last Sync
	renames []func(map[string]*inode) // what has been done to the names since
	locked  bool
}

type inode struct {
	data, durable []byte
}

// NewMemory returns an empty directory.
func NewMemory() *Memory {
	return &Memory{files: map[string]*inode{}, durable: map[string]*inode{}}
}

// Crash returns a directory as a power failure at this moment might leave it: it
// has all that was synced and, of the rest, any part in any order.
func (m *Memory) Crash(random *rand.Rand) *Memory {
	m.mu.Lock()
	defer m.mu.Unlock()
	names := maps.Clone(m.durable)
	for _, rename := range m.renames {
		if random.IntN(2) == 0 {
			rename(names)
		}
	}
	after := NewMemory()
	for _, name := range slices.Sorted(maps.Keys(names)) {
		data := names[name].crash(random)
		after.files[name] = &inode{data, bytes.Clone(data)}
	}
	after.durable = maps.Clone(after.files)
	return after
}

func (n *inode) crash(random *rand.Rand) []byte {
	short, long := min(len(n.data), len(n.durable)), max(len(n.data), len(n.durable))
	data := make([]byte, []int{short, long, short + random.IntN(long-short+1)}[random.IntN(3)])
	copy(data, n.durable)
	kept := []float64{0, 0.5, 0.9, 1}[random.IntN(4)]
	for at := 0; at < min(len(data), len(n.data)); at += sector {
		if random.Float64() < kept {
			copy(data[at:], n.data[at:min(at+sector, len(n.data))])
		}
	}
	return data
}

// Kill returns the directory as the death of its process would leave it: with
// everything in place and no lock, and no more of it synced than before.
func (m *Memory) Kill() *Memory {
	m.mu.Lock()
	defer m.mu.Unlock()
	after, copies := NewMemory(), map[*inode]*inode{}
	for _, names := range [][2]map[string]*inode{{m.files, after.files}, {m.durable, after.durable}} {
		for name, n := range names[0] {
			if copies[n] == nil {
				copies[n] = &inode{bytes.Clone(n.data), bytes.Clone(n.durable)}
			}
			names[1][name] = copies[n]
		}
	}
	return after
}

// do runs a change, unless Before forbids it.
func (m *Memory) do(operation, name string, change func() error) error {
	if m.Before != nil {
		if err := m.Before(operation, name); err != nil {
			return &fs.PathError{Op: operation, Path: name, Err: err}
		}
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	return change()
}

// move gives a file the name to instead of from. Either may be empty.
func (m *Memory) move(n *inode, from, to string) error {
	if n == nil {
		return fs.ErrNotExist
	}
	rename := func(names map[string]*inode) {
		if delete(names, from); to != "" {
			names[to] = n
		}
	}
	rename(m.files)
	m.renames = append(m.renames, rename)
	return nil
}

// Path implements [Dir].
func (m *Memory) Path(name string) string { return name }

// Lock implements [Dir].
func (m *Memory) Lock(bool) (io.Closer, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.locked {
		return nil, ErrLocked
	}
	m.locked = true
	return memoryLock{m}, nil
}

type memoryLock struct{ dir *Memory }

func (l memoryLock) Close() error {
	l.dir.mu.Lock()
	defer l.dir.mu.Unlock()
	l.dir.locked = false
	return nil
}

// List implements [Dir].
func (m *Memory) List() ([]string, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Sorted(maps.Keys(m.files)), nil
}

// Create implements [Dir].
func (m *Memory) Create(name string) (File, error) {
	n := new(inode)
	if err := m.do("create", name, func() error { return m.move(n, "", name) }); err != nil {
		return nil, err
	}
	return &memoryFile{m, name, n}, nil
}

// Open implements [Dir].
func (m *Memory) Open(name string, _ bool) (File, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.files[name] == nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	}
	return &memoryFile{m, name, m.files[name]}, nil
}

// Rename implements [Dir].
func (m *Memory) Rename(from, to string) error {
	return m.do("rename", from, func() error { return m.move(m.files[from], from, to) })
}

// Remove implements [Dir].
func (m *Memory) Remove(name string) error {
	return m.do("remove", name, func() error { return m.move(m.files[name], name, "") })
}

// Sync implements [Dir].
func (m *Memory) Sync() error {
	return m.do("sync", "", func() error {
		m.durable, m.renames = maps.Clone(m.files), nil
		return nil
	})
}

type memoryFile struct {
	dir  *Memory
	name string
	*inode
}

func (f *memoryFile) ReadAt(b []byte, offset int64) (int, error) {
	f.dir.mu.Lock()
	defer f.dir.mu.Unlock()
	return bytes.NewReader(f.data).ReadAt(b, offset)
}

func (f *memoryFile) WriteAt(b []byte, offset int64) (int, error) {
	err := f.dir.do("write", f.name, func() error { return nil })
	if err != nil {
		b = b[:len(b)/2]
	}
	f.dir.mu.Lock()
	defer f.dir.mu.Unlock()
	f.resize(max(len(f.data), int(offset)+len(b)))
	return copy(f.data[offset:], b), err
}

func (n *inode) resize(size int) {
	n.data = append(n.data, make([]byte, max(0, size-len(n.data)))...)[:size]
}

func (f *memoryFile) Size() (int64, error) {
	f.dir.mu.Lock()
	defer f.dir.mu.Unlock()
	return int64(len(f.data)), nil
}

func (f *memoryFile) Truncate(size int64) error {
	return f.dir.do("truncate", f.name, func() error {
		f.resize(int(size))
		return nil
	})
}

func (f *memoryFile) Sync() error {
	return f.dir.do("sync", f.name, func() error {
		f.durable = append(f.durable[:0], f.data...)
		return nil
	})
}

func (f *memoryFile) Close() error { return nil }
