package schema

import (
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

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
	parts, err := splitName(written)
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
