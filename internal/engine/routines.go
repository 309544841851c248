package engine

import (
	"github.com/memdb/memdb/internal/exec"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// routines is where a session meets functions, triggers and constraints that
// are checked after a statement or at commit.
type routines struct{ session *Session }

// A routineMark is a position in the queue of such checks.
type routineMark struct{}

func (r *routines) init(s *Session)             { r.session = s }
func (r *routines) mark() routineMark           { return routineMark{} }
func (r *routines) rollbackTo(routineMark)      {}
func (r *routines) beforeCommit() error         { return nil }
func (r *routines) endTransaction()             {}
func (r *routines) beginStatement() routineMark { return routineMark{} }

// endStatement follows every plan that ran to its end, or failed with err.
func (r *routines) endStatement(_ routineMark, x *execution, err error) error {
	if err != nil {
		return err
	}
	return r.session.tx.CheckUnique(x.Snapshot, func(ix *schema.Index) bool { return !ix.InitiallyDeferred })
}

// run runs DO, CALL and SET CONSTRAINTS.
func (r *routines) run(st *statement, _ []types.Value, _ *Output) (Tag, error) {
	return Tag{}, pgerr.Unsupported("%s", leadingWords(st))
}

func (r *routines) describeCall(*statement) (columns []Column, returnsRows bool, err error) {
	return nil, false, nil
}

func (h host) CheckFunction(*schema.Function) error   { return nil }
func (h host) FireTruncate(*schema.Table, bool) error { return nil }
func (h host) HasPendingEvents(schema.OID) bool       { return false }

func (h host) Watch(*schema.Table, schema.Event, []int) (exec.Watcher, error) { return nil, nil }

func (h host) CallUser(types.OID, *fn.Call, []types.Value, func(row []types.Value) error) error {
	return pgerr.Unsupported("calling a user-defined function")
}
