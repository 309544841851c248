package engine

import (
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/memdb/memdb/internal/exec"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// optionText returns the value of an option in brackets, or of CREATE DATABASE.
func optionText(option *pg.DefElem) string {
	if n := option.Arg.GetInteger(); n != nil {
		return strconv.Itoa(int(n.Ival))
	}
	if b := option.Arg.GetBoolean(); b != nil {
		return strconv.FormatBool(b.Boolval)
	}
	return option.Arg.GetString_().GetSval()
}

func optionFlag(option *pg.DefElem) (bool, error) {
	if option.Arg == nil {
		return true, nil
	}
	on, ok := types.ParseBool(optionText(option))
	if !ok {
		return false, pgerr.New(pgerr.SyntaxError, "%s requires a Boolean value", option.Defname)
	}
	return on, nil
}

func explainOptions(stmt *pg.ExplainStmt) (options exec.ExplainOptions, err error) {
	options.Costs, options.Timing = true, true
	var inapplicable bool // there are no buffers or log records to count
	flags := map[string]*bool{
		"analyze": &options.Analyze, "verbose": &options.Verbose, "costs": &options.Costs, "timing": &options.Timing,
		"buffers": &inapplicable, "wal": &inapplicable, "settings": &inapplicable, "summary": &inapplicable,
	}
	for _, node := range stmt.Options {
		option := node.GetDefElem()
		switch format := optionText(option); {
		case flags[option.Defname] != nil:
			if *flags[option.Defname], err = optionFlag(option); err != nil {
				return options, err
			}
		case option.Defname != "format":
			return options, pgerr.New(pgerr.SyntaxError, `unrecognized EXPLAIN option "%s"`, option.Defname).At(option.Location)
		case format == "text", format == "json":
			options.JSON = format == "json"
		case format == "xml", format == "yaml":
			return options, pgerr.Unsupported("EXPLAIN in format %s", format)
		default:
			return options, pgerr.New(pgerr.InvalidParameterValue, `unrecognized value for EXPLAIN option "format": "%s"`, format).
				At(option.Location)
		}
	}
	return options, nil
}

func explainColumns(options exec.ExplainOptions) []Column {
	columns := textColumns("QUERY PLAN")
	if options.JSON {
		columns[0].Type = types.JSON
	}
	return columns
}

// queryWithin returns the statement that a query within st stands for, with its parameters.
func (s *Session) queryWithin(st *statement, params []types.Value, query *pg.Node) (*statement, []types.Value, error) {
	part := st.part(query)
	if execute := query.GetExecuteStmt(); execute != nil {
		p, values, err := s.bindSQL(st, params, execute)
		if err != nil {
			return nil, nil, err
		}
		part, params = p.stmt, values
	}
	planned, err := s.classify(part)
	if err == nil && !planned {
		err = pgerr.Unsupported("%s of anything but SELECT, INSERT, UPDATE and DELETE", leadingWords(st))
	}
	return part, params, err
}

func (s *Session) explain(st *statement, params []types.Value, stmt *pg.ExplainStmt, out *Output) error {
	options, err := explainOptions(stmt)
	if err != nil {
		return err
	}
	query, params, err := s.queryWithin(st, params, stmt.Query)
	if err != nil {
		return err
	}
	lines, err := s.explainLines(query, params, options)
	if err != nil {
		return err
	}
	if err := out.Columns(explainColumns(options), false); err != nil {
		return err
	}
	for _, line := range lines {
		if err := out.Row(textRow(line)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Session) explainLines(query *statement, params []types.Value, options exec.ExplainOptions) (lines []string, err error) {
	if mode := &s.settings.Mode; mode.ReadOnly && !options.Analyze {
		mode.ReadOnly = false // the statement does not run
		defer func() { mode.ReadOnly = true }()
	}
	x, err := s.open(query, params, ownSnapshot)
	if err != nil {
		return nil, err
	}
	defer s.close(x)
	err = s.perform(x, func() (err error) {
		lines, err = exec.Explain(&x.Context, x.plan.Statement, options)
		return err
	})
	return lines, err
}
