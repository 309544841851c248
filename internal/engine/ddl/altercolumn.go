package ddl

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/txn"
)

func (e *editor) addColumn(cmd *pg.AlterTableCmd) error {
	def := cmd.Def.GetColumnDef()
	if e.t.Column(def.Colname) >= 0 {
		return e.skipIf(cmd.MissingOk, duplicateColumn(e.t, def.Colname))
	}
	if err := e.checkRowTypeUnused(e.t, nil); err != nil {
		return err
	}
	var d definition
	if err := e.declareColumn(&d, def); err != nil {
		return err
	}
	// The column is NULL in every row until it is filled, and the planner must not assume otherwise.
	position := len(e.t.Columns) - 1
	required := e.t.Columns[position].NotNull
	e.t.Columns[position].NotNull = false
	if err := e.defineColumns(&d); err != nil || e.t.Kind == schema.KindComposite {
		return err
	}
	if err := e.populate(position); err != nil {
		return err
	}
	e.pending = append(e.pending, d.constraints...)
	if required {
		return e.setNotNull(position)
	}
	return nil
}

func duplicateColumn(t *schema.Table, name string) error {
	return pgerr.New(pgerr.DuplicateColumn, `column "%s" of relation "%s" already exists`, name, t.Name)
}

// populate gives the existing rows their values for a new column.
func (e *editor) populate(position int) error {
	c, catalog := e.t.Columns[position], e.catalog()
	switch {
	case c.Generated.Text != "":
		return e.rewrite(map[int]string{position: c.Generated.Text}, catalog.AllIndexes(e.t.ID), "")
	case c.Identity != 0:
		return e.fill(position, e.nextval(catalog.Sequence(c.Sequence)))
	case c.Default.Text != "":
		return e.fillWithDefault(position)
	}
	if d := catalog.Domain(c.Type.OID); d != nil {
		if d.Default.Text != "" {
			return e.fill(position, d.Default.Text)
		}
		return e.fill(position, "NULL") // which the domain may refuse
	}
	return nil
}

func (e *editor) dropColumn(cmd *pg.AlterTableCmd) error {
	position, err := column(e.t, cmd.Name)
	if err != nil {
		return e.skipIf(cmd.MissingOk, err)
	}
	return e.dropPart(schema.Part{Object: e.t.ID, Kind: schema.PartColumn, Column: position}, cascades(cmd.Behavior))
}

// columnError reports that a column is not as a subcommand needs it.
func (e *editor) columnError(code pgerr.Code, position int, problem string) *pgerr.Error {
	return pgerr.New(code, `column "%s" of relation "%s" %s`, e.t.Columns[position].Name, e.t.Name, problem)
}

func (e *editor) alterDefault(position int, cmd *pg.AlterTableCmd) error {
	switch c := e.t.Columns[position]; {
	case c.Identity != 0:
		return e.columnError(pgerr.SyntaxError, position, "is an identity column")
	case c.Generated.Text != "":
		return e.columnError(pgerr.SyntaxError, position, "is a generated column")
	}
	return e.setDefault(position, cmd.Def)
}

func (e *editor) dropNotNull(position int, _ *pg.AlterTableCmd) error {
	c := &e.t.Columns[position]
	if c.Identity != 0 {
		return e.columnError(pgerr.SyntaxError, position, "is an identity column")
	}
	if primary := e.catalog().PrimaryKey(e.t.ID); primary != nil && slices.Contains(indexColumns(primary), position) {
		return pgerr.New(pgerr.InvalidTableDefinition, `column "%s" is in a primary key`, c.Name)
	}
	c.NotNull = false
	return nil
}

// excuse turns an error into a notice if the subcommand says IF EXISTS.
func (e *editor) excuse(cmd *pg.AlterTableCmd, err *pgerr.Error) error {
	if !cmd.MissingOk {
		return err
	}
	e.notice("%s, skipping", err.Message)
	return nil
}

func (e *editor) dropExpression(position int, cmd *pg.AlterTableCmd) error {
	c := &e.t.Columns[position]
	if c.Generated.Text == "" {
		return e.excuse(cmd, e.columnError(pgerr.ObjectNotInPrerequisiteState, position, "is not a stored generated column"))
	}
	c.Generated, c.DefaultID = schema.SQL{}, 0
	return nil
}

func (e *editor) addIdentity(position int, cmd *pg.AlterTableCmd) error {
	problem := ""
	switch c := e.t.Columns[position]; {
	case !c.NotNull:
		problem = "must be declared NOT NULL before identity can be added"
	case c.Identity != 0:
		problem = "is already an identity column"
	case c.DefaultID != 0:
		problem = "already has a default value"
	default:
		if err := e.save(); err != nil {
			return err
		}
		return e.makeIdentity(position, cmd.Def.GetConstraint())
	}
	return e.columnError(pgerr.ObjectNotInPrerequisiteState, position, problem)
}

func (e *editor) notIdentity(position int) *pgerr.Error {
	return e.columnError(pgerr.ObjectNotInPrerequisiteState, position, "is not an identity column")
}

// identitySequence locks a column's sequence, and returns a private copy of it.
func (e *editor) identitySequence(position int) (*schema.Sequence, error) {
	id := e.t.Columns[position].Sequence
	if err := e.lock(id, txn.ShareRowExclusive); err != nil {
		return nil, err
	}
	return new(*e.catalog().Sequence(id)), nil
}

func (e *editor) setIdentity(position int, cmd *pg.AlterTableCmd) error {
	c := &e.t.Columns[position]
	if c.Identity == 0 {
		return e.notIdentity(position)
	}
	var list []*pg.Node
	for _, n := range cmd.Def.GetList().Items {
		if d := n.GetDefElem(); d.Defname == "generated" {
			c.Identity = byte(d.Arg.GetInteger().Ival)
		} else {
			list = append(list, n)
		}
	}
	s, err := e.identitySequence(position)
	if err != nil {
		return err
	}
	return e.configureSequence(s, list, false)
}

func (e *editor) dropIdentity(position int, cmd *pg.AlterTableCmd) error {
	c := &e.t.Columns[position]
	if c.Identity == 0 {
		return e.excuse(cmd, e.notIdentity(position))
	}
	sequence := schema.Part{Object: c.Sequence}
	c.Identity, c.Sequence = 0, 0
	return e.dropPart(sequence, false)
}

// keepsValues reports whether every stored value of one type is, as it is, a value of another.
func keepsValues(from, to schema.TypeRef) bool {
	isText := func(t schema.TypeRef) bool { return t.OID == types.Text.OID || t.OID == types.Varchar.OID }
	switch {
	case from == to:
		return true
	case isText(from) && isText(to):
		return to.Mod == types.NoMod || from.Mod != types.NoMod && from.Mod <= to.Mod
	}
	return from.OID == to.OID && to.Mod == types.NoMod
}
