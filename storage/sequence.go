package storage

import (
	"sync"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage/wal"
)

// logAhead is how many values of a sequence one log record covers. A crash skips at most that many.
const logAhead = 32

type counterID struct {
	sequence schema.OID
	epoch    uint32
}

// A counter is the state of a sequence. Rollback does not undo changes to it.
type counter struct {
	mu sync.Mutex
	counterState

	// logged is false while only the transaction that made the counter knows of
	// it, and for good if the sequence is temporary.
	logged   bool
	covered  int              // further values that the log accounts for,
	coverFor *schema.Sequence // as long as they are drawn under this definition
	position wal.Position     // of the latest record
}

type counterState struct {
	last   int64
	called bool // last has been handed out
}

func counterOf(def *schema.Sequence) counterID { return counterID{def.ID, def.Epoch} }

func firstState(def *schema.Sequence) counterState {
	if def.Epoch > 0 {
		return counterState{last: def.Restart}
	}
	return counterState{last: def.Start}
}

// next returns the state after one more value, and false at the end of a sequence that does not cycle.
func (s counterState) next(def *schema.Sequence) (counterState, bool) {
	if !s.called {
		return counterState{s.last, true}, true
	}
	next, restart := s.last+def.Increment, def.Min
	past := next > def.Max || next < s.last
	if def.Increment < 0 {
		restart, past = def.Max, next < def.Min || next > s.last
	}
	switch {
	case !past:
		return counterState{next, true}, true
	case def.Cycle:
		return counterState{restart, true}, true
	}
	return s, false
}

// ahead returns the state to log for s, and how many values that covers. It stops
// at the end of a cycle, or a crash could go back to values that were just handed out.
func (s counterState) ahead(def schema.Sequence) (_ counterState, covered int) {
	def.Cycle = false
	for covered = 1; covered < logAhead; covered++ {
		var ok bool
		if s, ok = s.next(&def); !ok {
			break
		}
	}
	return s, covered
}

func (tx *Tx) provideCounter(def *schema.Sequence) {
	if db := tx.db; db.counter(def) == nil {
		db.addCounter(def, firstState(def), false)
		tx.draft.undo = append(tx.draft.undo, func() { db.dropCounter(def) })
	}
}

func (db *Database) counter(def *schema.Sequence) *counter {
	db.mu.RLock()
	defer db.mu.RUnlock()
	return db.counters[counterOf(def)]
}

func (db *Database) addCounter(def *schema.Sequence, state counterState, logged bool) {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.counters[counterOf(def)] = &counter{counterState: state, logged: logged}
}

func (db *Database) dropCounter(def *schema.Sequence) {
	db.mu.Lock()
	defer db.mu.Unlock()
	delete(db.counters, counterOf(def))
}

// lockCounter returns a sequence's counter with its mutex held, and the
// definition that goes with it: a commit may have restarted the sequence since def was read.
func (tx *Tx) lockCounter(def *schema.Sequence) (*counter, *schema.Sequence, error) {
	for {
		if c := tx.db.counter(def); c != nil {
			c.mu.Lock()
			return c, def, nil
		}
		now := tx.Catalog().Sequence(def.ID)
		if now == nil || now == def {
			return nil, nil, noRelation(def.ID)
		}
		def = now
	}
}

// NextValue advances a sequence.
func (tx *Tx) NextValue(def *schema.Sequence) (int64, error) {
	c, def, err := tx.lockCounter(def)
	if err != nil {
		return 0, err
	}
	defer c.mu.Unlock()
	next, ok := c.next(def)
	if !ok {
		limit, bound := "maximum", def.Max
		if def.Increment < 0 {
			limit, bound = "minimum", def.Min
		}
		return 0, pgerr.New(pgerr.SequenceGeneratorLimitExceeded, "nextval: reached %s value of sequence \"%s\" (%d)", limit, def.Name, bound)
	}
	if c.logged && (c.covered == 0 || c.coverFor != def) {
		ahead, covered := next.ahead(*def)
		if err := tx.logCounter(c, def, ahead); err != nil {
			return 0, err
		}
		c.covered, c.coverFor = covered, def
	}
	c.counterState, c.covered = next, max(c.covered-1, 0)
	tx.needsSync = max(tx.needsSync, c.position)
	return next.last, nil
}

// SetValue makes value the sequence's latest or, unless called is set, its next.
func (tx *Tx) SetValue(def *schema.Sequence, value int64, called bool) error {
	if value < def.Min || value > def.Max {
		return pgerr.New(pgerr.NumericValueOutOfRange,
			"setval: value %d is out of bounds for sequence \"%s\" (%d..%d)", value, def.Name, def.Min, def.Max)
	}
	c, def, err := tx.lockCounter(def)
	if err != nil {
		return err
	}
	defer c.mu.Unlock()
	return tx.setCounter(c, def, counterState{value, called})
}

// setCounter needs c.mu held.
func (tx *Tx) setCounter(c *counter, def *schema.Sequence, state counterState) error {
	if c.logged {
		if err := tx.logCounter(c, def, state); err != nil {
			return err
		}
	}
	c.counterState, c.covered = state, 0
	tx.needsSync = max(tx.needsSync, c.position)
	return nil
}

// LastValue returns what SetValue would need to restore the sequence.
func (tx *Tx) LastValue(def *schema.Sequence) (value int64, called bool) {
	c, _, err := tx.lockCounter(def)
	if err != nil {
		return firstState(def).last, false
	}
	defer c.mu.Unlock()
	return c.last, c.called
}

// record returns the exact state for the log or a checkpoint. The next value is
// logged again, since that state covers no more.
func (c *counter) record() counterState {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.covered = 0
	return c.counterState
}

// RaiseValue makes sure that an ascending sequence gives out no value up to floor
// from now on. Unlike LastValue and then SetValue, it never moves it back.
func (tx *Tx) RaiseValue(def *schema.Sequence, floor int64) error {
	c, def, err := tx.lockCounter(def)
	if err != nil {
		return err
	}
	defer c.mu.Unlock()
	state := counterState{min(floor, def.Max), true}
	if def.Increment < 0 || state.last < c.last || state == c.counterState {
		return nil
	}
	return tx.setCounter(c, def, state)
}
