package engine

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// The bits of DeclareCursorStmt.Options.
const (
	cursorBinary   = 0x01
	cursorScroll   = 0x02
	cursorNoScroll = 0x04
	cursorHold     = 0x20
)

// declare is DECLARE. The cursor sees the rows of this moment.
func (s *Session) declare(st *statement, params []types.Value, stmt *pg.DeclareCursorStmt) error {
	has := func(bit int32) bool { return stmt.Options&bit != 0 }
	if has(cursorScroll) && has(cursorNoScroll) {
		return pgerr.New(pgerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL")
	}
	if !has(cursorHold) {
		if err := s.requireBlock("DECLARE CURSOR"); err != nil {
			return err
		}
	}
	p := &Prepared{stmt: st.part(stmt.Query), text: strings.Clone(st.Text)}
	if err := s.analyze(p); err != nil {
		return err
	}
	if !p.planned {
		return pgerr.New(pgerr.SyntaxError, "SELECT ... INTO is not allowed here")
	}
	portal, err := s.newPortal(stmt.Portalname, p)
	if err != nil {
		return err
	}
	portal.Params, portal.declared, portal.tag = slices.Clone(params), true, counted("SELECT", 0)
	portal.binary, portal.scroll, portal.noScroll, portal.hold = has(cursorBinary), has(cursorScroll), has(cursorNoScroll), has(cursorHold)
	x, err := s.openPortal(portal)
	if err != nil {
		return err
	}
	portal.stream = &stream{session: s, source: x, keeping: portal.scroll}
	switch locking := len(stmt.Query.GetSelectStmt().GetLockingClause()) > 0; {
	case len(x.plan.Effects) > 0:
		return pgerr.New(pgerr.FeatureNotSupported, "DECLARE CURSOR must not contain data-modifying statements in WITH")
	case locking && (portal.hold || portal.scroll):
		return pgerr.Unsupported("a cursor WITH HOLD or SCROLL that locks rows")
	case locking:
		portal.noScroll = true
	}
	return nil
}

func (s *Session) cursor(name string) (*Portal, error) {
	if portal := s.portals[name]; portal != nil {
		return portal, nil
	}
	return nil, pgerr.New(pgerr.InvalidCursorName, `cursor "%s" does not exist`, name)
}

// fetch is FETCH and MOVE.
func (s *Session) fetch(stmt *pg.FetchStmt, out *Output) (Tag, error) {
	portal, err := s.cursor(stmt.Portalname)
	if err != nil {
		return Tag{}, err
	}
	if portal.executing || portal.finished || !portal.prepared.ReturnsRows {
		return Tag{}, pgerr.New(pgerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, portal.name)
	}
	portal.executing = true
	defer func() { portal.executing = false }()
	if portal.stream == nil {
		if err := s.openStream(portal); err != nil {
			return Tag{}, err
		}
	}
	tag := counted("FETCH", 0)
	if stmt.Ismove {
		tag.Command, out = "MOVE", Discard
	}
	if err := out.Columns(portal.prepared.Columns, portal.binary); err != nil {
		return Tag{}, err
	}
	tag.Rows, err = portal.move(stmt.Direction, stmt.HowMany, out.Row)
	return tag, withoutPosition(err)
}

func (p *Portal) move(direction pg.FetchDirection, count int64, emit func(row []types.Value) error) (int64, error) {
	st := p.stream
	if count >= 1<<31-1 {
		count = allRows // ALL is the largest long, which is 32 bits wide in WebAssembly
	}
	var backwards bool
	switch direction {
	case pg.FetchDirection_FETCH_BACKWARD:
		count = -count
		fallthrough
	case pg.FetchDirection_FETCH_FORWARD, pg.FetchDirection_FETCH_RELATIVE:
		backwards = count < 0 || count == 0 && st.position > 0 && !st.atEnd
	default:
		backwards = count < 0 || count <= st.position && st.position > 0
	}
	if backwards && p.noScroll {
		return 0, pgerr.New(pgerr.ObjectNotInPrerequisiteState, "cursor can only scan forward").
			WithHint("Declare it with SCROLL option to enable backward scan.")
	}
	switch {
	case direction == pg.FetchDirection_FETCH_ABSOLUTE && count >= 0:
		return st.seek(count, emit)
	case direction == pg.FetchDirection_FETCH_ABSOLUTE:
		if _, err := st.advance(allRows, Discard.Row); err != nil {
			return 0, err
		}
		return st.seek(st.position+count, emit)
	case count == 0, direction == pg.FetchDirection_FETCH_RELATIVE:
		return st.seek(st.position+min(count, allRows-st.position), emit)
	}
	return st.advance(count, emit)
}

// closeCursor is CLOSE.
func (s *Session) closeCursor(name string) (Tag, error) {
	if name == "" {
		s.closePortals(func(*Portal) bool { return true })
		return Tag{Command: "CLOSE CURSOR ALL"}, nil
	}
	_, err := s.cursor(name)
	s.ClosePortal(name)
	return Tag{Command: "CLOSE CURSOR"}, err
}
