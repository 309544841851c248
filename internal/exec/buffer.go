package exec

import (
	"reflect"

	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/types"
)

const (
	valueBytes = 16
	// reserveBytes is how much an account takes from the connection's allowance at a time.
	reserveBytes = 256 << 10
	// retainedBytes bounds what an idle program keeps of a buffer, to use it again.
	retainedBytes = 32 << 10
)

// An account tracks the memory that one structure holds.
type account struct {
	x              *execution
	used, reserved int64
}

// charge fails if the server's memory is used up. The first reserveBytes are free.
func (a *account) charge(bytes int) error {
	if a.used += int64(bytes); a.used < a.reserved+reserveBytes {
		return nil
	}
	if err := a.x.ctx.Env.Host.Reserve(a.used - a.reserved); err != nil {
		return err
	}
	a.reserved = a.used
	return nil
}

func (a *account) settle() {
	if a.reserved > 0 {
		_ = a.x.ctx.Env.Host.Reserve(-a.reserved) // Giving back cannot fail.
	}
	a.used, a.reserved = 0, 0
}

// emptied returns s with nothing in it, or nil if it has grown large.
func emptied[T any](s []T) []T {
	if uintptr(cap(s))*reflect.TypeFor[T]().Size() > retainedBytes {
		return nil
	}
	clear(s)
	return s[:0]
}

// A rowBuffer holds rows of one width, until it is reset or the run ends.
type rowBuffer struct {
	account
	width  int
	len    int
	values []types.Value
}

func (m *machine) newBuffer(width int) *rowBuffer {
	b := &rowBuffer{account: account{x: m.execution}, width: width}
	m.cleanups = append(m.cleanups, b.reset)
	return b
}

func (b *rowBuffer) reset() {
	b.values, b.len = emptied(b.values), 0
	b.settle()
}

func (b *rowBuffer) row(i int) []types.Value { return b.values[i*b.width:][:b.width] }

// addSlots appends the values that are in slots.
func (b *rowBuffer) addSlots(m *machine, slots []expr.Slot) error {
	for _, slot := range slots {
		b.values = append(b.values, m.slots[slot])
	}
	return b.added()
}

func (b *rowBuffer) add(row []types.Value) error {
	b.values = append(b.values, row...)
	return b.added()
}

func (b *rowBuffer) added() error {
	// A growing slice has room to spare, and for a moment exists twice.
	bytes := 2 * valueBytes * b.width
	for _, v := range b.row(b.len) {
		bytes += v.Size()
	}
	b.len++
	return b.charge(bytes)
}

// replay produces the rows of b in slots.
func (m *machine) replay(b *rowBuffer, slots []expr.Slot, next step) error {
	for i := range b.len {
		m.store(slots, b.row(i))
		if err := m.tick(); err != nil {
			return err
		}
		if err := next(); err != nil {
			return err
		}
	}
	return nil
}

// storedRows are computed when first read, and again when what they depend on has changed.
type storedRows struct {
	*rowBuffer
	guard   guard
	compute step
}

func (s *storedRows) fill() error {
	if !s.guard.stale() {
		return nil
	}
	s.reset()
	return s.compute()
}

func (s *storedRows) scan(m *machine, slots []expr.Slot, next step) step {
	return func() error {
		if err := s.fill(); err != nil {
			return err
		}
		return m.replay(s.rowBuffer, slots, next)
	}
}
