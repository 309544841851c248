package engine

import (
	"slices"
	"strings"
	"time"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A Portal is a statement with values for its parameters, and the rows of its
// result that are still to be fetched. A cursor is a portal that SQL declared.
type Portal struct {
	// Params is for the caller of [Session.Bind] to fill. The values must be lasting ones.
	Params []types.Value
	// Binary is for that caller too: which columns the client wants in binary format.
	Binary []bool

	prepared *Prepared // nil once the portal is closed
	name     string
	number   int // the value of transaction.opened that it got
	created  time.Time

	executing bool
	finished  bool // it has run to its end without a stream
	tag       Tag
	stream    *stream // set if rows are fetched in parts

	declared, binary, scroll, noScroll, hold bool
	committed                                bool // it has outlived its transaction
}

// Statement returns what the portal runs.
func (p *Portal) Statement() *Prepared { return p.prepared }

func (p *Portal) close() {
	if p.stream != nil {
		p.stream.close()
		p.stream.session.letGo(p.stream.held)
	}
	clear(p.Params)
	*p = Portal{Params: p.Params[:0], Binary: p.Binary[:0]}
}

// Bind makes a portal for a prepared statement. The empty name may be used again
// and again, and allocates nothing. The portal lasts until the transaction ends.
func (s *Session) Bind(name string, p *Prepared) (portal *Portal, err error) {
	s.begin()
	defer s.guard(&err, p.text, p.stmt)
	if s.state == inFailedBlock && (p.stmt == nil || !leavesFailure(p.stmt.node)) {
		return nil, errFailedBlock
	}
	if err := s.revalidate(p); err != nil {
		return nil, err
	}
	if portal, err = s.newPortal(name, p); err != nil {
		return nil, err
	}
	portal.Params = slices.Grow(portal.Params, len(p.Params()))[:len(p.Params())]
	return portal, nil
}

func (s *Session) newPortal(name string, p *Prepared) (*Portal, error) {
	portal := &s.unnamed
	switch limit := s.engine.limits.PreparedStatements; {
	case name == "":
		portal.close()
	case s.portals[name] != nil:
		return nil, pgerr.New(pgerr.DuplicateCursor, `cursor "%s" already exists`, name)
	case len(s.portals) >= limit:
		return nil, pgerr.New(pgerr.ConfigurationLimitExceeded, "a connection cannot have more than %d open cursors", limit)
	default:
		portal = &Portal{name: strings.Clone(name)}
		s.portals[portal.name] = portal
	}
	s.opened++
	portal.prepared, portal.number, portal.created = p, s.opened, s.env.StatementStart
	return portal, nil
}

// Portal finds a portal by name. Its error does not abort the transaction.
func (s *Session) Portal(name string) (*Portal, error) {
	if name == "" && s.unnamed.prepared != nil {
		return &s.unnamed, nil
	}
	if portal := s.portals[name]; portal != nil {
		return portal, nil
	}
	return nil, pgerr.New(pgerr.InvalidCursorName, `portal "%s" does not exist`, name)
}

// ClosePortal closes a portal, if there is one by that name.
func (s *Session) ClosePortal(name string) {
	s.closePortals(func(p *Portal) bool { return p.name == name })
}

// closePortals spares those that are executing, such as the one that runs ROLLBACK.
func (s *Session) closePortals(chosen func(*Portal) bool) {
	if p := &s.unnamed; p.prepared != nil && !p.executing && chosen(p) {
		p.close()
	}
	if len(s.portals) == 0 {
		return
	}
	for name, p := range s.portals {
		if !p.executing && chosen(p) {
			p.close()
			delete(s.portals, name)
		}
	}
}

// holdPortals readies the portals for a commit: those declared WITH HOLD read
// all their rows, and the others close.
func (s *Session) holdPortals() error {
	s.closePortals(func(p *Portal) bool { return !p.hold })
	if len(s.portals) == 0 {
		return nil
	}
	for _, p := range s.portals {
		if p.hold && !p.committed {
			if err := p.stream.detach(!p.noScroll); err != nil {
				return err
			}
			p.committed = true
		}
	}
	return nil
}

// Execute runs a portal, and gives out at most limit rows unless that is 0. If
// it stops at the limit, it reports that the portal is suspended and can go on.
func (s *Session) Execute(portal *Portal, limit int64, out *Output) (tag Tag, suspended bool, err error) {
	p := portal.prepared
	s.start(p.text)
	defer s.stop()
	defer s.guard(&err, p.text, p.stmt)
	portal.executing = true
	defer func() { portal.executing = false }()

	switch reason := s.Terminated(); {
	case reason != nil:
		return Tag{}, false, reason
	case p.untranslated != nil:
		tag, err = s.runMySQL(*p.untranslated, true, out)
		return tag, false, err
	case p.stmt == nil:
		return Tag{}, false, nil
	case s.state == inFailedBlock && !leavesFailure(p.stmt.node):
		return Tag{}, false, errFailedBlock
	case portal.finished && p.ReturnsRows:
		return Tag{Command: portal.tag.Command, Counted: portal.tag.Counted}, false, nil
	case portal.finished:
		return Tag{}, false, pgerr.New(pgerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, portal.name)
	case portal.stream == nil && (limit == 0 || !p.ReturnsRows):
		portal.finished = true
		portal.tag, err = s.runPortal(portal, out)
		return portal.tag, false, err
	case portal.stream == nil:
		if err := s.openStream(portal); err != nil {
			return Tag{}, false, err
		}
	}
	return s.resume(portal, limit, out)
}

func (s *Session) runPortal(portal *Portal, out *Output) (Tag, error) {
	if !portal.prepared.planned {
		return s.run(portal.prepared.stmt, portal.Params, out)
	}
	x, err := s.openPortal(portal)
	if err != nil {
		return Tag{}, err
	}
	return s.runOpened(x, out)
}

func (s *Session) openPortal(portal *Portal) (*execution, error) {
	s.statements++
	s.tally.statements.Add(1)
	x, err := s.open(portal.prepared.stmt, portal.Params, ownSnapshot)
	if err != nil {
		return nil, err
	}
	if err := portal.prepared.follow(x.plan); err != nil {
		s.close(x)
		return nil, err
	}
	return x, nil
}

// openStream readies a portal to be fetched from in parts. A query runs as far
// as it is asked to. Anything else runs to its end at once, and its rows are kept.
func (s *Session) openStream(portal *Portal) (err error) {
	st := &stream{session: s}
	if !portal.prepared.planned {
		portal.tag, err = s.run(portal.prepared.stmt, portal.Params, rowsTo(st.keep))
	} else if x, failure := s.openPortal(portal); failure != nil {
		err = failure
	} else if x.plan.Command != "SELECT" || len(x.plan.Effects) > 0 {
		portal.tag, err = s.runOpened(x, rowsTo(st.keep))
	} else {
		portal.tag, st.source = counted("SELECT", 0), x
	}
	portal.stream = st
	return err
}

func (s *Session) resume(portal *Portal, limit int64, out *Output) (tag Tag, suspended bool, err error) {
	if err := out.Columns(portal.prepared.Columns, false); err != nil {
		return Tag{}, false, err
	}
	if limit == 0 {
		limit = allRows
	}
	tag = portal.tag
	tag.Rows, err = portal.stream.advance(limit, out.Row)
	return tag, tag.Rows == limit, err
}
