package schema

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// Names reads and writes the values of regclass and its kin under a search path. It implements [types.Names].
type Names struct {
	Catalog *Catalog
	Path    Path
	Funcs   *fn.Registry
}

// Type finds a type by OID.
func (n Names) Type(id OID) *types.Type { return n.Catalog.Type(id) }

// Name returns the name of an object, or "" if there is none.
func (n Names) Name(reg *types.Type, id OID) string {
	c := n.Catalog
	switch reg {
	case types.Regclass:
		switch o := c.Object(id).(type) {
		case *Table, *Index, *Sequence:
			return c.NameOf(n.Path, o)
		}
	case types.Regtype:
		if t := c.Type(id); t != nil {
			return c.FormatType(n.Path, t, types.NoMod)
		}
	case types.Regnamespace:
		if ns := c.Namespace(id); ns != nil {
			return types.QuoteIdent(ns.Name)
		}
	case types.Regproc, types.Regprocedure, types.Regoper, types.Regoperator:
		return n.routineName(reg, id)
	}
	return ""
}

// Lookup finds the object that text names.
func (n Names) Lookup(reg *types.Type, text string) (OID, error) {
	switch reg {
	case types.Regtype:
		return n.lookupType(text)
	case types.Regproc, types.Regprocedure, types.Regoper, types.Regoperator:
		return n.lookupRoutine(reg, text)
	}
	parts, err := SplitName(text)
	switch {
	case err != nil:
		return 0, err
	case reg == types.Regclass:
		return n.lookupRelation(parts)
	case len(parts) > 1:
		return 0, errInvalidName
	case reg == types.Regrole:
		return 0, pgerr.New(pgerr.UndefinedObject, `role "%s" does not exist`, parts[0])
	}
	scope, _, err := n.scope([]string{parts[0], ""})
	if err != nil {
		return 0, err
	}
	return scope[0], nil
}

// scope returns where to look for the last part of a name.
func (n Names) scope(parts []string) (Path, string, error) {
	last := len(parts) - 1
	switch {
	case last == 0:
		return n.Path, parts[0], nil
	case last > 2:
		return nil, "", pgerr.New(pgerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(parts, "."))
	}
	ns := n.Catalog.FindNamespace(n.Path, parts[last-1])
	if ns == nil {
		return nil, "", pgerr.New(pgerr.InvalidSchemaName, `schema "%s" does not exist`, parts[last-1])
	}
	return Path{ns.ID}, parts[last], nil
}

func (n Names) lookupRelation(parts []string) (OID, error) {
	scope, name, err := n.scope(parts)
	if err != nil {
		return 0, err
	}
	if o := n.Catalog.FindRelation(scope, "", name); o != nil {
		return o.Header().ID, nil
	}
	return 0, pgerr.New(pgerr.UndefinedTable, `relation "%s" does not exist`, strings.Join(parts, "."))
}

// typeKeywords gives the types that the grammar knows by other names than pg_type does.
var typeKeywords = map[string]string{
	"int": "int4", "integer": "int4", "smallint": "int2", "bigint": "int8", "real": "float4", "float": "float8",
	"double precision": "float8", "decimal": "numeric", "dec": "numeric", "boolean": "bool",
	"char": "bpchar", "character": "bpchar", "char varying": "varchar", "character varying": "varchar", "bit varying": "varbit",
	"time without time zone": "time", "time with time zone": "timetz",
	"timestamp without time zone": "timestamp", "timestamp with time zone": "timestamptz",
}

func (n Names) lookupType(text string) (OID, error) {
	bare, isArray := stripModifiers(text)
	if name, ok := typeKeywords[strings.ToLower(strings.Join(strings.Fields(bare), " "))]; ok {
		bare = "pg_catalog." + name
	}
	parts, err := SplitName(bare)
	if err != nil {
		return 0, pgerr.New(pgerr.SyntaxError, `invalid type name "%s"`, text)
	}
	scope, name, err := n.scope(parts)
	if err != nil {
		return 0, err
	}
	t := n.Catalog.FindType(scope, "", name)
	if t != nil && isArray && t.Kind != types.KindArray {
		t = t.Array
	}
	if t == nil {
		return 0, pgerr.New(pgerr.UndefinedObject, `type "%s" does not exist`, strings.Join(parts, "."))
	}
	return t.OID, nil
}

// stripModifiers removes what a type's name has in parentheses and brackets, and reports whether there were brackets.
func stripModifiers(text string) (bare string, isArray bool) {
	var kept strings.Builder
	quoted, depth := false, 0
	for _, c := range text {
		quoted = quoted != (c == '"')
		switch {
		case !quoted && (c == '(' || c == '['):
			depth++
			isArray = isArray || c == '['
			kept.WriteByte(' ')
		case !quoted && (c == ')' || c == ']'):
			depth--
		case depth == 0:
			kept.WriteRune(c)
		}
	}
	return kept.String(), isArray
}

var errInvalidName = pgerr.New(pgerr.InvalidName, "invalid name syntax")

// SplitName reads a dotted name by the rules of SQL: what is not in quotes is folded to lower case.
func SplitName(text string) ([]string, error) {
	var parts []string
	for _, part := range splitUnquoted(text, '.') {
		part = strings.Trim(part, types.Spaces)
		switch quoted := len(part) > 2 && part[0] == '"' && part[len(part)-1] == '"'; {
		case quoted:
			part = strings.ReplaceAll(part[1:len(part)-1], `""`, `"`)
		case part == "" || strings.ContainsAny(part, types.Spaces+`"`):
			return nil, errInvalidName
		default:
			part = strings.Map(lowerASCII, part)
		}
		parts = append(parts, types.TruncateName(part))
	}
	return parts, nil
}

func lowerASCII(c rune) rune {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// splitUnquoted splits text at each separator outside quotes and parentheses.
func splitUnquoted(text string, separator byte) []string {
	var parts []string
	quoted, depth, start := false, 0, 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == separator && depth == 0:
			parts, start = append(parts, text[start:i]), i+1
		case c == '(':
			depth++
		case c == ')':
			depth--
		}
	}
	return append(parts, text[start:])
}

// A routine is a function or an operator, built in or not.
type routine struct {
	Meta
	args []OID
}

func builtinRoutine(f *fn.Func) routine {
	r := routine{Meta: Meta{ID: f.OID, Namespace: f.Namespace, Name: f.Name}}
	for _, t := range f.Args {
		r.args = append(r.args, t.OID)
	}
	return r
}

// routines lists those with a name, less the ones that an earlier namespace hides.
func (n Names) routines(scope Path, name string) []routine {
	var found []routine
	add := func(r routine) {
		if !slices.ContainsFunc(found, func(other routine) bool { return slices.Equal(other.args, r.args) }) {
			found = append(found, r)
		}
	}
	for _, ns := range scope {
		for _, f := range append(n.Funcs.Functions(name), n.Funcs.Operators(name)...) {
			if f.Namespace == ns {
				add(builtinRoutine(f))
			}
		}
		for _, f := range n.Catalog.Functions(ns, name) {
			add(routine{f.Meta, f.Inputs()})
		}
	}
	return found
}

func withArguments(reg *types.Type) bool {
	return reg == types.Regprocedure || reg == types.Regoperator
}

func (n Names) routineName(reg *types.Type, id OID) string {
	var r routine
	if f := n.Catalog.Function(id); f != nil {
		r = routine{f.Meta, f.Inputs()}
	} else if f := n.Funcs.ByOID(id); f != nil {
		r = builtinRoutine(f)
	} else {
		return ""
	}
	visible := n.routines(n.Path, r.Name)
	name := r.Name
	if reg == types.Regproc || reg == types.Regprocedure {
		name = types.QuoteIdent(name)
	}
	if !slices.ContainsFunc(visible, func(v routine) bool { return v.ID == id }) || len(visible) > 1 && !withArguments(reg) {
		name = types.QuoteIdent(n.Catalog.Namespace(r.Namespace).Name) + "." + name
	}
	if !withArguments(reg) {
		return name
	}
	return name + n.Catalog.FormatTypes(n.Path, r.args, ",")
}

func (n Names) lookupRoutine(reg *types.Type, text string) (OID, error) {
	written, args := text, []OID(nil)
	if withArguments(reg) {
		var err error
		if written, args, err = n.splitSignature(text); err != nil {
			return 0, err
		}
	}
	parts, err := SplitName(written)
	if err != nil {
		return 0, err
	}
	scope, name, err := n.scope(parts)
	if err != nil {
		return 0, err
	}
	found := slices.DeleteFunc(n.routines(scope, name), func(r routine) bool { return withArguments(reg) && !slices.Equal(r.args, args) })
	switch len(found) {
	case 0:
		return 0, pgerr.New(pgerr.UndefinedFunction, `function "%s" does not exist`, text)
	case 1:
		return found[0].ID, nil
	}
	return 0, pgerr.New(pgerr.AmbiguousFunction, `more than one function named "%s"`, text)
}

func (n Names) splitSignature(text string) (name string, args []OID, err error) {
	name = splitUnquoted(text, '(')[0]
	if name == text {
		return "", nil, pgerr.New(pgerr.InvalidTextRepresentation, "expected a left parenthesis")
	}
	list, closed := strings.CutSuffix(strings.TrimSpace(text[len(name)+1:]), ")")
	if !closed {
		return "", nil, pgerr.New(pgerr.InvalidTextRepresentation, "expected a right parenthesis")
	}
	if strings.TrimSpace(list) == "" {
		return name, nil, nil
	}
	for _, arg := range splitUnquoted(list, ',') {
		id, err := n.lookupType(arg)
		if err != nil {
			return "", nil, err
		}
		args = append(args, id)
	}
	return name, args, nil
}
