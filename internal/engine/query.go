package engine

import (
	"fmt"
	"runtime/debug"
	"unicode/utf8"

	pg "github.com/pganalyze/pg_query_go/v6"
	"go.uber.org/zap"

	"github.com/memdb/memdb/sql/parser"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// Query runs the statements of text, as one transaction unless they say
// otherwise, and stops at the first error. It keeps no reference to text.
func (s *Session) Query(text string, out *Output) (err error) {
	s.start(text)
	defer s.rest()
	defer s.stop()
	defer s.guard(&err, text, &s.scanned)
	s.unnamed.close()
	s.Deallocate("")
	s.scanned = statement{}

	if text, err = s.acceptText(text); err != nil {
		return err
	}
	if s.settings.MySQL {
		return s.queryMySQL(text, out)
	}
	if s.scanner.Reset(text); !s.scanner.More() {
		return s.complete(Tag{}, out)
	}
	if err := s.scan(&s.scanner, &s.scanned); err != nil {
		return err
	}
	if s.scanner.More() {
		return s.runScript(text, out)
	}
	tag, err := s.run(&s.scanned, nil, out)
	if err != nil {
		return err
	}
	return s.complete(tag, out)
}

// acceptText is the step between a client's SQL and the scanner.
func (s *Session) acceptText(text string) (string, error) {
	if reason := s.Terminated(); reason != nil {
		return "", reason
	}
	return text, types.CheckText(text)
}

// complete commits before it reports a message's last statement, which a failed commit belies.
func (s *Session) complete(tag Tag, out *Output) error {
	if s.state == implicit {
		if err := s.commit(); err != nil {
			return err
		}
	}
	return out.Complete(tag)
}

// runScript runs a message of several statements.
func (s *Session) runScript(text string, out *Output) error {
	trees, err := s.checkSyntax(text)
	if err != nil {
		return err
	}
	s.several = true
	defer func() { s.several = false }()
	s.scanner.Reset(text)
	s.scanner.More()
	for i := 0; ; i++ {
		if err := s.scan(&s.scanner, &s.scanned); err != nil {
			return err
		}
		if trees[i] != nil {
			s.scanned.node, trees[i] = trees[i], nil
		}
		s.begin()
		tag, err := s.run(&s.scanned, nil, out)
		if err != nil {
			return err
		}
		if !s.scanner.More() {
			return s.complete(tag, out)
		}
		if err := out.Complete(tag); err != nil {
			return err
		}
		s.releaseMemory()
		s.restartTimeout()
	}
}

// checkSyntax makes sure that a syntax error anywhere in text keeps all of it
// from running. It parses one statement of each new shape, and returns a tree,
// or nil, for every statement.
func (s *Session) checkSyntax(text string) (trees []*pg.Node, err error) {
	st := &s.scanned
	var checked map[string]bool
	for s.scanner.Reset(text); s.scanner.More(); {
		if err := s.scan(&s.scanner, st); err != nil {
			return nil, err
		}
		if st.shape == nil && !checked[string(st.Shape)] {
			if err := s.reserve(int64(st.Tokens) * planBytesPerToken); err != nil {
				return nil, err
			}
			if err := st.parse(); err != nil {
				return nil, err
			}
			if checked == nil {
				checked = map[string]bool{}
			}
			checked[string(st.Shape)] = true
		}
		trees = append(trees, st.node)
		if err := s.tx.Interrupted(); err != nil {
			return nil, err
		}
	}
	return trees, nil
}

func (s *Session) newScanner() parser.Scanner {
	return parser.Scanner{MaxDepth: s.engine.limits.SQLDepth, Reserve: s.reserveParsing}
}

// scan reads the scanner's next statement into st, which borrows the scanner's memory.
func (s *Session) scan(scanner *parser.Scanner, st *statement) error {
	scanned, err := scanner.Next()
	if err != nil {
		return err
	}
	*st = statement{Statement: *scanned, borrowed: true, shape: s.db.shapes.Get(scanned.Shape)}
	if st.shape != nil {
		st.node = st.shape.node
	}
	return s.reserveParsing(int64(st.Tokens) * parseBytesPerToken)
}

// Sync ends a series of calls of Prepare, Bind and Execute, and commits unless a block is open.
func (s *Session) Sync() (err error) {
	defer s.rest()
	if s.state != implicit {
		s.timed = false
		return nil
	}
	s.timed = true // a commit needs no time of its own
	s.start("")
	defer s.stop()
	defer s.guard(&err, "", nil)
	if reason := s.Terminated(); reason != nil {
		return reason
	}
	return s.commit()
}

// Fail aborts the transaction for an error that the session's owner has found, such as a malformed parameter.
func (s *Session) Fail() { s.abort() }

// panicked returns the error that a panic stands for.
func (s *Session) panicked(cause any) error {
	if overflow, ok := cause.(types.Overflow); ok {
		return overflow.Err
	}
	s.engine.log.Error("statement panicked", zap.Int32("pid", s.pid),
		zap.String("cause", fmt.Sprint(cause)), zap.ByteString("stack", debug.Stack()))
	return pgerr.New(pgerr.InternalError, "internal error: %v", cause)
}

// guard is deferred by each method that runs SQL. It turns a panic into an
// error, aborts the transaction after any error, and makes the error's position,
// which is within st, count the characters of text.
func (s *Session) guard(err *error, text string, st *statement) {
	if cause := recover(); cause != nil {
		*err = s.panicked(cause)
		// The panic may have come in the middle of anything, so no savepoint is trusted.
		s.savepoints, s.depth, s.running, s.utility, s.unfinished = s.savepoints[:0], 0, nil, nil, nil
	}
	if *err == nil {
		return
	}
	s.tally.failures.Add(1)
	s.abort()
	failure := *pgerr.From(*err)
	if failure.Position > 0 && st != nil && st.Offset+failure.Position <= len(text)+1 {
		failure.Position = utf8.RuneCountInString(text[:st.Offset+failure.Position-1]) + 1
	} else {
		failure.Position = 0
	}
	*err = &failure
}
