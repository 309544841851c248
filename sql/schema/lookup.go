package schema

import "slices"

// Holder returns the object with the OID, or the one that holds the row type,
// array type, constraint, default, rule or trigger with it.
func (c *Catalog) Holder(id OID) Object {
	if e, ok := c.entries.Get(entry{id: id}); ok {
		return e.object
	}
	return c.fixed.byID[id]
}

// Object finds an object of any kind.
func (c *Catalog) Object(id OID) Object {
	if o := c.Holder(id); o != nil && o.Header().ID == id {
		return o
	}
	return nil
}

func as[T Object](o Object) T {
	t, _ := o.(T)
	return t
}

// Table finds a relation with columns.
func (c *Catalog) Table(id OID) *Table { return as[*Table](c.Object(id)) }

// Index finds an index.
func (c *Catalog) Index(id OID) *Index { return as[*Index](c.Object(id)) }

// Sequence finds a sequence.
func (c *Catalog) Sequence(id OID) *Sequence { return as[*Sequence](c.Object(id)) }

// Function finds a function or procedure that is not built in.
func (c *Catalog) Function(id OID) *Function { return as[*Function](c.Object(id)) }

// Namespace finds a schema.
func (c *Catalog) Namespace(id OID) *Namespace { return as[*Namespace](c.Object(id)) }

// Domain finds a domain by the OID of its type.
func (c *Catalog) Domain(id OID) *Domain { return as[*Domain](c.Object(id)) }

// NamespaceNamed finds a schema by name.
func (c *Catalog) NamespaceNamed(name string) *Namespace {
	return as[*Namespace](c.named(nameKey{namespaces, 0, name}))
}

// ExtensionNamed finds an installed extension.
func (c *Catalog) ExtensionNamed(name string) *Extension {
	return as[*Extension](c.named(nameKey{extensions, 0, name}))
}

// Relation finds a [Table], [Index] or [Sequence] by name.
func (c *Catalog) Relation(namespace OID, name string) Object {
	return c.named(nameKey{relations, namespace, name})
}

// HasConstraint reports whether any constraint in the namespace has the name.
func (c *Catalog) HasConstraint(namespace OID, name string) bool {
	return c.named(nameKey{constraints, namespace, name}) != nil
}

// Functions returns the overloads of a name, oldest first.
func (c *Catalog) Functions(namespace OID, function string) []*Function {
	var found []*Function
	key := nameKey{functions, namespace, function}
	c.names.AscendGreaterOrEqual(name{nameKey: key}, func(n name) bool {
		if n.nameKey == key {
			found = append(found, n.object.(*Function))
		}
		return n.nameKey == key
	})
	return found
}

func (c *Catalog) named(key nameKey) Object {
	found := c.fixed.byName[key]
	if found == nil {
		c.names.AscendGreaterOrEqual(name{nameKey: key}, func(n name) bool {
			if n.nameKey == key {
				found = n.object
			}
			return false
		})
	}
	return found
}

// Indexes returns a table's indexes that have a tree, oldest first. The slice must not be changed.
func (c *Catalog) Indexes(table OID) []*Index {
	all := c.AllIndexes(table)
	if idle := func(ix *Index) bool { return ix.Idle }; slices.ContainsFunc(all, idle) {
		return slices.DeleteFunc(slices.Clone(all), idle)
	}
	return all
}

// AllIndexes is [Catalog.Indexes] with the idle ones too.
func (c *Catalog) AllIndexes(table OID) []*Index {
	found, _ := c.indexes.Get(indexList{table: table})
	return found.list
}

// PrimaryKey returns the index of a table's primary key.
func (c *Catalog) PrimaryKey(table OID) *Index {
	for _, ix := range c.Indexes(table) {
		if ix.Primary {
			return ix
		}
	}
	return nil
}

// Dependents returns, oldest first, the objects of which some part refers to
// the OID: a namespace's members, a table's indexes, the users of a type.
// Nothing is recorded as depending on a system object.
func (c *Catalog) Dependents(id OID) []Object {
	var found []Object
	c.edges.AscendGreaterOrEqual(edge{to: id}, func(e edge) bool {
		if e.to == id {
			found = append(found, c.Object(e.from))
		}
		return e.to == id
	})
	return found
}

// A Reference is a foreign key as its parent sees it.
type Reference struct {
	Child *Table
	Key   *ForeignKey
}

// References returns the foreign keys that point at a table, oldest first.
func (c *Catalog) References(parent OID) []Reference {
	var found []Reference
	for _, o := range c.Dependents(parent) {
		if child, ok := o.(*Table); ok {
			for i := range child.ForeignKeys {
				if key := &child.ForeignKeys[i]; key.Parent == parent {
					found = append(found, Reference{child, key})
				}
			}
		}
	}
	slices.SortFunc(found, func(a, b Reference) int { return int(a.Key.ID) - int(b.Key.ID) })
	return found
}

// IsIdentity reports whether a sequence is that of an identity column.
func (c *Catalog) IsIdentity(s *Sequence) bool {
	t := c.Table(s.OwnerTable)
	return t != nil && t.Columns[s.OwnerColumn].Sequence == s.ID
}
