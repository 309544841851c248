package engine

import (
	"slices"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/planner"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/mysql"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A Prepared is a statement that is kept to be run with parameters. Its plans are
// the cache's, so they follow changes of the schema as any statement's do.
type Prepared struct {
	// Columns describes the result. It is meaningful only if ReturnsRows.
	Columns     []Column
	ReturnsRows bool

	stmt    *statement // nil if the text is empty
	planned bool
	text    string
	created time.Time
	fromSQL bool

	untranslated *mysql.Statement // see prepareMySQL; then stmt is nil
}

// Params returns the types of the parameters.
func (p *Prepared) Params() []*types.Type {
	if p.stmt == nil {
		return nil
	}
	return p.stmt.paramTypes
}

// Prepare keeps a statement under a name. The empty name may be used again and
// again. A parameter's type is inferred if it is 0 or missing in paramTypes.
// Prepare keeps no reference to its arguments.
func (s *Session) Prepare(name, text string, paramTypes []types.OID) (p *Prepared, err error) {
	s.start(text)
	defer s.stop()
	st := &s.scanned
	*st = statement{}
	defer s.guard(&err, text, st)
	if name == "" {
		s.Deallocate("")
	}
	p = &Prepared{text: strings.Clone(text), created: s.env.StatementStart}
	if text, err = s.acceptText(p.text); err == nil && s.settings.MySQL {
		text, err = s.prepareMySQL(p)
	}
	if err != nil {
		return nil, err
	}
	if s.scanner.Reset(text); !s.scanner.More() {
		return p, s.keep(name, p)
	}
	if err := s.scan(&s.scanner, st); err != nil {
		return nil, err
	}
	if s.scanner.More() {
		if _, err := s.checkSyntax(text); err != nil {
			return nil, err
		}
		return nil, pgerr.New(pgerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	}
	p.stmt = new(*st)
	p.stmt.borrowed, p.stmt.Literals, p.stmt.Rows = false, slices.Clone(st.Literals), slices.Clone(st.Rows)
	if p.stmt.paramTypes, err = s.lookupTypes(paramTypes); err != nil {
		return nil, err
	}
	if err := s.analyze(p); err != nil {
		return nil, err
	}
	p.stmt.Shape = nil // it is the scanner's, and has served to find the shape
	return p, s.keep(name, p)
}

func (s *Session) lookupTypes(ids []types.OID) ([]*types.Type, error) {
	found := make([]*types.Type, len(ids))
	for i, id := range ids {
		if id == 0 || id == types.Unknown.OID {
			continue
		}
		if found[i] = s.tx.Catalog().Type(id); found[i] == nil {
			return nil, pgerr.New(pgerr.UndefinedObject, "type with OID %d does not exist", id)
		}
	}
	return found, nil
}

// analyze settles the types of the parameters and of the result.
func (s *Session) analyze(p *Prepared) (err error) {
	if p.planned, err = s.classify(p.stmt); err != nil {
		return err
	}
	if s.state == inFailedBlock && !leavesFailure(p.stmt.node) {
		return errFailedBlock
	}
	if p.Columns, p.ReturnsRows, err = s.describe(p.stmt); err != nil {
		return err
	}
	if i := slices.Index(p.stmt.paramTypes, nil); i >= 0 {
		return pgerr.New(pgerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	return nil
}

// describe returns the columns of a statement's result, and fills in the types of its parameters.
func (s *Session) describe(st *statement) (columns []Column, returnsRows bool, err error) {
	if planned, err := s.classify(st); err != nil {
		return nil, false, err
	} else if !planned {
		return s.describeUtility(st)
	}
	p, err := s.plan(st)
	if err != nil {
		return nil, false, err
	}
	st.paramTypes = p.Params
	return p.Columns, p.ReturnsRows, nil
}

func (s *Session) keep(name string, p *Prepared) error {
	if s.prepared[name] != nil {
		return pgerr.New(pgerr.DuplicatePreparedStatement, `prepared statement "%s" already exists`, name)
	}
	if limit := s.engine.limits.PreparedStatements; name != "" && len(s.prepared) >= limit {
		return pgerr.New(pgerr.ConfigurationLimitExceeded, "a connection cannot have more than %d prepared statements", limit)
	}
	if err := s.Hold(p.footprint(name)); err != nil {
		return err
	}
	s.prepared[strings.Clone(name)] = p
	return nil
}

// Prepared finds a statement by name. Its error does not abort the transaction.
func (s *Session) Prepared(name string) (*Prepared, error) {
	if p := s.prepared[name]; p != nil {
		return p, nil
	}
	if name == "" {
		return nil, pgerr.New(pgerr.InvalidSQLStatementName, "unnamed prepared statement does not exist")
	}
	err := pgerr.New(pgerr.InvalidSQLStatementName, `prepared statement "%s" does not exist`, name)
	err.Routine = "FetchPreparedStatement"
	return nil, err
}

// Deallocate forgets a prepared statement, if there is one by that name.
func (s *Session) Deallocate(name string) {
	if p := s.prepared[name]; p != nil {
		s.letGo(p.footprint(name))
		delete(s.prepared, name)
	}
}

func (s *Session) deallocateAll() {
	for name := range s.prepared {
		s.Deallocate(name)
	}
}

// revalidate makes sure that p still returns what the client was told.
func (s *Session) revalidate(p *Prepared) error {
	if !p.planned {
		return nil
	}
	current, err := s.plan(p.stmt)
	if err != nil {
		return err
	}
	p.stmt.paramTypes = current.Params
	return p.follow(current)
}

// follow takes the columns of a newer plan, whose enums, say, have more labels.
func (p *Prepared) follow(current *cachedPlan) error {
	if len(p.Columns) > 0 && len(current.Columns) > 0 && &p.Columns[0] == &current.Columns[0] {
		return nil
	}
	if !slices.EqualFunc(p.Columns, current.Columns, func(a, b Column) bool {
		return a.Name == b.Name && a.Type.OID == b.Type.OID && a.Mod == b.Mod
	}) {
		return pgerr.StaleResultType()
	}
	p.Columns = current.Columns
	return nil
}

// prepareSQL is PREPARE.
func (s *Session) prepareSQL(st *statement, stmt *pg.PrepareStmt) error {
	p := &Prepared{stmt: &statement{node: stmt.Query}, text: strings.Clone(st.Text), created: s.env.StatementStart, fromSQL: true}
	for _, name := range stmt.Argtypes {
		t, _, err := planner.ResolveType(s.plannerEnv(), name.GetTypeName())
		if err != nil {
			return err
		}
		if t == types.Unknown {
			t = nil
		}
		p.stmt.paramTypes = append(p.stmt.paramTypes, t)
	}
	if err := s.analyze(p); err != nil {
		return err
	}
	return s.keep(stmt.Name, p)
}

// bindSQL finds the statement that EXECUTE names, and computes its parameters.
func (s *Session) bindSQL(st *statement, params []types.Value, stmt *pg.ExecuteStmt) (*Prepared, []types.Value, error) {
	p, err := s.Prepared(stmt.Name)
	if err != nil {
		return nil, nil, err
	}
	if p.stmt == nil {
		return nil, nil, pgerr.Unsupported("EXECUTE of an empty statement")
	}
	if err := s.revalidate(p); err != nil || len(p.Params()) == 0 {
		return p, nil, withoutPosition(err)
	}
	if len(stmt.Params) != len(p.Params()) {
		return nil, nil, pgerr.New(pgerr.SyntaxError, `wrong number of parameters for prepared statement "%s"`, stmt.Name).
			WithDetail("Expected %d parameters but got %d.", len(p.Params()), len(stmt.Params))
	}
	if err := s.checkAssignable(st, stmt.Params, p.Params()); err != nil {
		return nil, nil, err
	}
	casts := make([]*pg.Node, len(stmt.Params))
	for i, t := range p.Params() {
		name := &pg.TypeName{Typemod: types.NoMod, Location: -1, Names: []*pg.Node{
			pg.MakeStrNode(s.tx.Catalog().Namespace(t.Namespace).Name), pg.MakeStrNode(t.Name),
		}}
		casts[i] = &pg.Node{Node: &pg.Node_TypeCast{TypeCast: &pg.TypeCast{Arg: stmt.Params[i], TypeName: name, Location: -1}}}
	}
	var values []types.Value
	_, err = s.runPlan(st.part(selectList(casts)), params, ownSnapshot, rowsTo(func(row []types.Value) error {
		values = slices.Clone(row)
		return nil
	}))
	if err == nil && values == nil {
		err = pgerr.New(pgerr.FeatureNotSupported, "set-returning functions are not allowed in EXECUTE parameters")
	}
	return p, values, err
}

// checkAssignable refuses arguments that only an explicit cast would convert.
func (s *Session) checkAssignable(st *statement, args []*pg.Node, want []*types.Type) error {
	columns, _, err := s.describe(st.part(selectList(args)))
	if err != nil {
		return err
	}
	for i, arg := range args {
		untyped := arg.GetAConst().GetSval() != nil || arg.GetAConst().GetIsnull()
		if _, ok := functions().FindCast(columns[i].Type, want[i], fn.Assignment); !ok && !untyped {
			return pgerr.New(pgerr.DatatypeMismatch, "parameter $%d of type %s cannot be coerced to the expected type %s",
				i+1, columns[i].Type.SQLName, want[i].SQLName).WithHint("You will need to rewrite or cast the expression.")
		}
	}
	return nil
}

// selectList returns a SELECT of expressions.
func selectList(expressions []*pg.Node) *pg.Node {
	stmt := &pg.SelectStmt{Op: pg.SetOperation_SETOP_NONE, LimitOption: pg.LimitOption_LIMIT_OPTION_DEFAULT}
	for _, expression := range expressions {
		stmt.TargetList = append(stmt.TargetList, pg.MakeResTargetNodeWithVal(expression, -1))
	}
	return &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: stmt}}
}

// executeSQL is EXECUTE.
func (s *Session) executeSQL(st *statement, params []types.Value, stmt *pg.ExecuteStmt, out *Output) (tag Tag, err error) {
	p, values, err := s.bindSQL(st, params, stmt)
	if err != nil {
		return Tag{}, err
	}
	return s.runNested(p.stmt, values, ownSnapshot, out)
}

// deallocateSQL is DEALLOCATE.
func (s *Session) deallocateSQL(stmt *pg.DeallocateStmt) (Tag, error) {
	if stmt.Name == "" {
		s.deallocateAll()
		return Tag{Command: "DEALLOCATE ALL"}, nil
	}
	_, err := s.Prepared(stmt.Name)
	s.Deallocate(stmt.Name)
	return Tag{Command: "DEALLOCATE"}, err
}
