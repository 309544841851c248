package engine

import (
	"slices"

	"github.com/memdb/memdb/index/cacheline"
	"github.com/memdb/memdb/internal/exec"
	"github.com/memdb/memdb/planner/plan"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/storage"
	"github.com/memdb/memdb/txn"
)

// A snapshotChoice says which rows a statement sees.
type snapshotChoice uint8

const (
	ownSnapshot    snapshotChoice = iota // a new one, as the isolation level has it
	latestSnapshot                       // all that is committed, whatever the level
	callerSnapshot                       // that of the statement it runs within, as in a STABLE function
)

// An execution is a plan whose locks are held, and the snapshot that it runs under.
type execution struct {
	_ cacheline.Pad
	exec.Context
	plan  *cachedPlan
	owned bool // the snapshot is to be released
	_     cacheline.Pad
}

// open readies st to run. Planning takes no locks, so a plan holds only if the
// catalog is still the same once its tables are locked.
func (s *Session) open(st *statement, params []types.Value, view snapshotChoice) (*execution, error) {
	for held := []plan.TableLock(nil); ; {
		p, err := s.plan(st)
		if err != nil {
			return nil, err
		}
		if len(params) < len(p.Params) && st.variables == nil {
			return nil, pgerr.New(pgerr.UndefinedParameter, "there is no parameter $%d", len(p.Params))
		}
		if current, err := s.lock(p, &held); err != nil {
			return nil, err
		} else if !current {
			continue
		}
		x, err := s.newExecution(p, view)
		if err == nil {
			x.Params, x.Literals, x.Rows = params, st.Literals, st.Rows
		}
		return x, err
	}
}

// lock takes the locks of p, and reports whether p is still current. It is if an
// earlier try already held them, so a stream of unrelated DDL cannot starve a statement.
func (s *Session) lock(p *cachedPlan, held *[]plan.TableLock) (current bool, err error) {
	if p.Writes != "" {
		if err := s.requireWritable(p.Writes); err != nil {
			return false, err
		}
	}
	if err := s.fixSnapshot(); err != nil {
		return false, err
	}
	for _, lock := range p.Locks {
		if err := s.tx.LockTable(lock.Table, txn.Mode(lock.Mode), false); err != nil {
			return false, err
		}
	}
	current = s.tx.Catalog() == p.catalog || slices.Equal(*held, p.Locks)
	*held = p.Locks
	return current, s.tx.Interrupted()
}

// fixSnapshot takes the snapshot that lasts for the transaction, if its level has one. That
// dates from before any wait for a table, and a DEFERRABLE one must not be awaited with locks held.
func (s *Session) fixSnapshot() error {
	if s.tx.Isolation() == txn.ReadCommitted || s.tx.HasSnapshot() {
		return nil
	}
	snapshot, err := s.tx.Snapshot()
	if err == nil {
		s.tx.Release(snapshot)
	}
	return err
}

func (s *Session) newExecution(p *cachedPlan, view snapshotChoice) (x *execution, err error) {
	var snapshot storage.Snapshot
	owned := true
	switch {
	case view == callerSnapshot && s.running != nil:
		snapshot, owned = s.running.Snapshot, false
	case view == latestSnapshot:
		snapshot = s.tx.LatestSnapshot()
	default:
		if snapshot, err = s.tx.Snapshot(); err != nil {
			return nil, err
		}
	}
	if n := len(s.executions); n > 0 {
		x, s.executions = s.executions[n-1], s.executions[:n-1]
	} else {
		x = new(execution)
	}
	s.unfinished = append(s.unfinished, x)
	x.plan, x.owned = p, owned
	x.Tx, x.Snapshot, x.Env, x.Host = s.tx, snapshot, &s.env, host{s}
	return x, nil
}

func (s *Session) close(x *execution) {
	if x.owned {
		s.tx.Release(x.Snapshot)
	}
	if i := slices.Index(s.unfinished, x); i >= 0 {
		s.unfinished = slices.Delete(s.unfinished, i, i+1)
	}
	x.Context, x.plan = exec.Context{}, nil
	s.executions = append(s.executions, x)
}

// produce runs the plan and nothing else. After a panic the program is not reused.
func (x *execution) produce(emit func(row []types.Value) error) (int64, error) {
	program := x.plan.program()
	rows, err := program.Run(&x.Context, emit)
	x.plan.programs.Put(program)
	return rows, err
}

// perform runs body, which runs x, and then what must follow a statement that writes.
func (s *Session) perform(x *execution, body func() error) error {
	mark := s.routines.beginStatement()
	return s.routines.endStatement(mark, x, s.under(x, body))
}

// under runs body with x as the running statement.
func (s *Session) under(x *execution, body func() error) error {
	caller := s.running
	s.running = x
	err := body()
	s.running = caller
	return err
}

// runPlan runs a SELECT, INSERT, UPDATE or DELETE to its end.
func (s *Session) runPlan(st *statement, params []types.Value, view snapshotChoice, out *Output) (Tag, error) {
	x, err := s.open(st, params, view)
	if err != nil {
		return Tag{}, err
	}
	return s.runOpened(x, out)
}

// runOpened runs x and closes it.
func (s *Session) runOpened(x *execution, out *Output) (tag Tag, err error) {
	defer s.close(x)
	if x.plan.ReturnsRows {
		if err := out.Columns(x.plan.Columns, false); err != nil {
			return Tag{}, err
		}
	}
	tag = counted(x.plan.Command, 0)
	err = s.perform(x, func() (err error) {
		tag.Rows, err = x.produce(out.Row)
		return err
	})
	return tag, err
}
