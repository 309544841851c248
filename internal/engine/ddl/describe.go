package ddl

import (
	"fmt"
	"strings"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// describe names a part as PostgreSQL's messages about dependencies do.
func (r *runner) describe(part schema.Part) string {
	o := r.catalog().Object(part.Object)
	whole := r.describeObject(o)
	t, ok := o.(*schema.Table)
	switch {
	case part.Kind == schema.PartWhole:
		return whole
	case !ok:
		return "constraint " + find(o.(*schema.Domain).Checks, part.ID).Name
	case t.Kind == schema.KindComposite:
		whole = "composite " + whole
	}
	switch part.Kind {
	case schema.PartColumn:
		return fmt.Sprintf("column %s of %s", t.Columns[part.Column].Name, whole)
	case schema.PartDefault:
		return fmt.Sprintf("default value for column %s of %s", t.Columns[part.Column].Name, whole)
	case schema.PartCheck:
		return fmt.Sprintf("constraint %s on %s", find(t.Checks, part.ID).Name, whole)
	case schema.PartForeignKey:
		return fmt.Sprintf("constraint %s on %s", find(t.ForeignKeys, part.ID).Name, whole)
	}
	return fmt.Sprintf("trigger %s on %s", find(t.Triggers, part.ID).Name, whole)
}

// describeCause is describe for what is depended on: a foreign key needs a constraint's index.
func (r *runner) describeCause(part schema.Part) string {
	if ix := r.catalog().Index(part.Object); ix != nil {
		return "index " + r.catalog().NameOf(r.path(), ix)
	}
	return r.describe(part)
}

func (r *runner) describeObject(o schema.Object) string {
	c := r.catalog()
	name := c.NameOf(r.path(), o)
	switch o := o.(type) {
	case *schema.Namespace, *schema.Extension:
		name = o.Header().Name
	case *schema.Function:
		name += r.typeList(o.Inputs(), ",")
	case *schema.Index:
		if o.Constraint != 0 {
			return fmt.Sprintf("constraint %s on %s", o.Name, r.describeObject(c.Table(o.Table)))
		}
	}
	return noun(kindOf(o)) + " " + name
}

// typeList formats argument types in parentheses.
func (r *runner) typeList(ids []schema.OID, separator string) string {
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = r.formatType(id, types.NoMod)
	}
	return "(" + strings.Join(names, separator) + ")"
}
