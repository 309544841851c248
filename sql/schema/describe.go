package schema

import (
	"fmt"
	"strings"

	"github.com/memdb/memdb/sql/types"
)

// Describe names a part as PostgreSQL's messages about dependencies do.
func (c *Catalog) Describe(path Path, part Part) string {
	o := c.Object(part.Object)
	whole := c.describeObject(path, o)
	t, isTable := o.(*Table)
	if isTable && t.Kind == KindComposite && part.Kind != PartWhole {
		whole = "composite " + whole
	}
	switch part.Kind {
	case PartColumn:
		return fmt.Sprintf("column %s of %s", t.Columns[part.Column].Name, whole)
	case PartDefault:
		return fmt.Sprintf("default value for column %s of %s", t.Columns[part.Column].Name, whole)
	case PartTrigger:
		for _, trigger := range t.Triggers {
			if trigger.ID == part.ID {
				return fmt.Sprintf("trigger %s on %s", trigger.Name, whole)
			}
		}
	}
	for _, constraint := range constraintsOf(o) {
		if constraint.ID == part.ID && isTable {
			return fmt.Sprintf("constraint %s on %s", constraint.Name, whole)
		} else if constraint.ID == part.ID {
			return "constraint " + constraint.Name
		}
	}
	return whole
}

func (c *Catalog) describeObject(path Path, o Object) string {
	noun, name := o.kind(), c.NameOf(path, o)
	switch o := o.(type) {
	case *Namespace:
		noun, name = "schema", o.Name
	case *Extension:
		name = o.Name
	case *Enum, *Domain:
		noun = "type"
	case *Function:
		name += c.FormatTypes(path, o.Inputs(), ",")
	case *Table:
		noun = map[TableKind]string{KindTable: "table", KindView: "view", KindMaterializedView: "materialized view", KindComposite: "type"}[o.Kind]
	}
	return noun + " " + name
}

// FormatTypes lists argument types in parentheses.
func (c *Catalog) FormatTypes(path Path, ids []OID, separator string) string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = c.FormatType(path, c.Type(id), types.NoMod)
	}
	return "(" + strings.Join(names, separator) + ")"
}
