package engine

import (
	"errors"
	"io"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/mysql"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// SpeaksMySQL reports whether the client's statements are read in MySQL's dialect.
// Those of functions, views and the like never are.
func (s *Session) SpeaksMySQL() bool { return s.settings.MySQL }

// MySQLScope returns what names would mean to the session's next statement.
func (s *Session) MySQLScope() mysql.Scope {
	sc := s.currentScope()
	scope := mysql.Scope{Catalog: sc.catalog, Path: sc.path}
	if listed := s.resolvePath(sc.catalog, false); len(listed) > 0 {
		scope.Schema = sc.catalog.Namespace(listed[0]).Name
	}
	return scope
}

func splitMySQL(text string) (statements []mysql.Statement, err error) {
	for splitter := mysql.NewSplitter(text); ; {
		st, err := splitter.Next()
		if errors.Is(err, io.EOF) {
			return statements, nil
		} else if err != nil {
			return nil, err
		}
		statements = append(statements, st)
	}
}

// queryMySQL is Query in MySQL's dialect. A statement is translated only when its
// turn has come, since the translation depends on the tables that it names.
func (s *Session) queryMySQL(text string, out *Output) error {
	statements, err := splitMySQL(strings.Clone(text))
	if err != nil {
		return err
	}
	s.several = len(statements) > 1
	defer func() { s.several = false }()
	defer s.translator.ReleaseViews("") // after a failure, they are forgotten

	var tag Tag
	for i, st := range statements {
		if i > 0 {
			if err := out.Complete(tag); err != nil {
				return err
			}
			s.releaseMemory()
			s.restartTimeout()
		}
		if tag, err = s.runMySQL(st, i == len(statements)-1, out); err != nil {
			return err
		}
	}
	return s.complete(tag, out)
}

// runMySQL runs a statement and, after the last of a text, what has waited for that.
func (s *Session) runMySQL(st mysql.Statement, last bool, out *Output) (tag Tag, err error) {
	s.begin()
	if s.state == inFailedBlock && !st.EndsTransaction() {
		return Tag{}, errFailedBlock
	}
	translation, err := s.translator.Translate(st, s.MySQLScope())
	if err != nil {
		return Tag{}, err
	}
	steps := translation.Steps
	if tag.Command = translation.Command; tag.Command == "" {
		if tag, err = s.runStep(steps[0], out); err != nil {
			return Tag{}, err
		}
		steps = steps[1:]
	}
	if err = s.runSteps(steps); err == nil && last {
		err = s.runSteps(s.translator.ReleaseViews(s.MySQLScope().Schema))
	}
	return tag, err
}

func (s *Session) runSteps(steps []mysql.Step) error {
	for _, step := range steps {
		if _, err := s.runStep(step, Discard); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) runStep(step mysql.Step, out *Output) (Tag, error) {
	s.scanner.Reset(step.SQL)
	s.scanner.More()
	if err := s.scan(&s.scanner, &s.scanned); err != nil {
		return Tag{}, withoutPosition(err)
	}
	s.begin()
	tag, err := s.run(&s.scanned, nil, out)
	return tag, withoutPosition(err)
}

// prepareMySQL returns the text to prepare for p. That is empty for a statement
// that may take several steps, or change the translator: it is kept in p, and
// translated each time it runs.
func (s *Session) prepareMySQL(p *Prepared) (string, error) {
	statements, err := splitMySQL(p.text)
	switch {
	case err != nil || len(statements) == 0:
		return "", err
	case len(statements) > 1:
		return "", pgerr.New(pgerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	case !statements[0].IsSimple():
		p.untranslated = &statements[0]
		return "", nil
	}
	text, err := s.translator.Prepare(statements[0], s.MySQLScope())
	if err == nil {
		p.text = text // which the positions in its errors refer to
	}
	return text, err
}

func dialectFunctions() []fn.Func {
	return []fn.Func{method(mysql.AutoIncrement, fn.Args{types.Regclass, types.Int8}, types.Int8, (*Session).autoIncrement).CalledOnNull()}
}

// autoIncrement is described at [mysql.AutoIncrement].
func (s *Session) autoIncrement(args []types.Value) (types.Value, error) {
	var id schema.OID
	if table := s.tx.Catalog().Table(schema.OID(args[0].Int())); table != nil {
		for _, column := range table.Live() {
			if column.Identity == 'd' && id == 0 {
				id = column.Sequence
			}
		}
	}
	if id == 0 {
		return args[1], nil
	}
	if args[1].IsNull() {
		value, err := host{s}.NextVal(id)
		return types.NewInt(value), err
	}
	def, err := s.writableSequence(id, mysql.AutoIncrement+"()")
	if err == nil {
		err = s.tx.RaiseValue(def, args[1].Int())
	}
	return args[1], err
}
