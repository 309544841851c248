package engine

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/txn"
)

// sequenceState is what a session remembers for currval and lastval.
type sequenceState struct {
	current map[schema.OID]int64
	last    schema.OID // the one last advanced
}

func (st *sequenceState) remember(id schema.OID, value int64) {
	if st.current == nil {
		st.current = map[schema.OID]int64{}
	}
	st.current[id] = value
}

func sequenceFunctions() []fn.Func {
	return []fn.Func{
		method("nextval", fn.Args{types.Regclass}, types.Int8, func(s *Session, args []types.Value) (types.Value, error) {
			value, err := host{s}.NextVal(schema.OID(args[0].Int()))
			return types.NewInt(value), err
		}),
		method("currval", fn.Args{types.Regclass}, types.Int8, (*Session).currval),
		method("lastval", nil, types.Int8, (*Session).lastval),
		method("setval", fn.Args{types.Regclass, types.Int8}, types.Int8, (*Session).setval),
		method("setval", fn.Args{types.Regclass, types.Int8, types.Bool}, types.Int8, (*Session).setval),
	}
}

func (s *Session) sequence(id schema.OID) (*schema.Sequence, error) {
	switch object := s.tx.Catalog().Object(id).(type) {
	case *schema.Sequence:
		return object, nil
	case nil:
		return nil, pgerr.New(pgerr.UndefinedTable, "could not open relation with OID %d", id)
	default:
		return nil, pgerr.New(pgerr.WrongObjectType, `"%s" is not a sequence`, object.Header().Name)
	}
}

// writableSequence locks a sequence against being altered or dropped.
func (s *Session) writableSequence(id schema.OID, command string) (*schema.Sequence, error) {
	if err := s.tx.LockTable(id, txn.RowExclusive, false); err != nil {
		return nil, err
	}
	def, err := s.sequence(id)
	if err == nil && def.Namespace != s.temp {
		err = s.requireWritable(command)
	}
	return def, err
}

func (h host) NextVal(id schema.OID) (int64, error) {
	def, err := h.writableSequence(id, "nextval()")
	if err != nil {
		return 0, err
	}
	value, err := h.tx.NextValue(def)
	if err == nil {
		h.sequences.remember(id, value)
		h.sequences.last = id
	}
	return value, err
}

func (s *Session) setval(args []types.Value) (types.Value, error) {
	def, err := s.writableSequence(schema.OID(args[0].Int()), "setval()")
	if err != nil {
		return types.Null, err
	}
	called := len(args) == 2 || args[2].Bool()
	if err = s.tx.SetValue(def, args[1].Int(), called); err == nil && called {
		s.sequences.remember(def.ID, args[1].Int())
	}
	return args[1], err
}

func (s *Session) currval(args []types.Value) (types.Value, error) {
	def, err := s.sequence(schema.OID(args[0].Int()))
	if err != nil {
		return types.Null, err
	}
	value, ok := s.sequences.current[def.ID]
	if !ok {
		return types.Null, pgerr.New(pgerr.ObjectNotInPrerequisiteState, `currval of sequence "%s" is not yet defined in this session`, def.Name)
	}
	return types.NewInt(value), nil
}

func (s *Session) lastval([]types.Value) (types.Value, error) {
	if s.tx.Catalog().Sequence(s.sequences.last) == nil {
		return types.Null, pgerr.New(pgerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
	}
	return types.NewInt(s.sequences.current[s.sequences.last]), nil
}
