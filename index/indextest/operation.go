package indextest

import (
	"fmt"
	"math/rand/v2"
)

type kind int

const (
	get kind = iota
	insert
	remove
	compareAndDelete
)

// An operation is a call that concerns one key.
type operation struct {
	kind  kind
	value uint64
}

func (op operation) String() string {
	return [...]string{
		"Get", fmt.Sprintf("Insert(%d)", op.value), "Delete", fmt.Sprintf("CompareAndDelete(%d)", op.value),
	}[op.kind]
}

// An outcome is what an operation returned. Its value is zero where the contract promises none.
type outcome struct {
	Value uint64
	OK    bool
}

// A cell is the state of one key.
type cell struct {
	value   uint64
	present bool
}

// randomOperation draws from few values, zero among them, so that CompareAndDelete often matches.
func randomOperation(r *rand.Rand, insertPercent int) operation {
	op := operation{remove, r.Uint64N(3)}
	switch {
	case r.IntN(4) == 0:
		op.kind = get
	case r.IntN(100) < insertPercent:
		op.kind = insert
	case r.IntN(3) == 0:
		op.kind = compareAndDelete
	}
	return op
}

// on is the specification: what op returns for a key in state c, and the state that it leaves.
func (op operation) on(c cell) (outcome, cell) {
	switch {
	case op.kind == get:
		return outcome{c.value, c.present}, c
	case op.kind == insert && c.present:
		return outcome{Value: c.value}, c
	case op.kind == insert:
		return outcome{OK: true}, cell{op.value, true}
	case c.present && (op.kind == remove || c.value == op.value):
		return outcome{OK: true}, cell{}
	}
	return outcome{}, c
}

func (op operation) perform(ix tree, key []byte) outcome {
	switch op.kind {
	case get:
		if value, found := ix.Get(key); found {
			return outcome{value, true}
		}
		return outcome{}
	case insert:
		if existing, inserted := ix.Insert(key, op.value); !inserted {
			return outcome{Value: existing}
		}
		return outcome{OK: true}
	case remove:
		return outcome{OK: ix.Delete(key)}
	}
	return outcome{OK: ix.CompareAndDelete(key, op.value)}
}

// expect performs an operation on key number n, whose value is n whenever it is
// present, and compares the outcome with the specification.
func expect(ix tree, k kind, n int, present bool) error {
	op, state := operation{k, uint64(n)}, cell{}
	if present {
		state = cell{uint64(n), true}
	}
	want, _ := op.on(state)
	if got := op.perform(ix, numbered(n)); got != want {
		return fmt.Errorf("%v of key number %d gave %+v, want %+v", op, n, got, want)
	}
	return nil
}

// expectEach is expect for every step-th number from first up to end.
func expectEach(ix tree, k kind, first, end, step int, present bool) error {
	for n := first; n < end; n += step {
		if err := expect(ix, k, n, present); err != nil {
			return err
		}
	}
	return nil
}
