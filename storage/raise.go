package storage

import "github.com/memdb/memdb/sql/schema"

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
