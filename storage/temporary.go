package storage

import (
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
)

// lasting reports whether an object belongs in the log and in a clone.
func lasting(catalog *schema.Catalog, o schema.Object) bool {
	if o == nil {
		return false
	}
	namespace, ok := o.(*schema.Namespace)
	if !ok {
		namespace = catalog.Namespace(o.Header().Namespace)
	}
	switch o := o.(type) {
	case *schema.Table:
		if o.Temporary {
			return false
		}
	case *schema.Index:
		if table := catalog.Table(o.Table); table != nil && table.Temporary {
			return false
		}
	}
	return namespace == nil || !namespace.Temporary
}

// temporaryNeed returns something that an object depends on and that does not last, or nil.
func temporaryNeed(catalog *schema.Catalog, o schema.Object) schema.Object {
	for _, link := range schema.Links(o) {
		if needed := catalog.Holder(link.To.Object); needed != nil && !lasting(catalog, needed) {
			return needed
		}
	}
	return nil
}

// checkLinksLast refuses an object that a crash would leave without something that it needs.
func checkLinksLast(catalog *schema.Catalog, o schema.Object) error {
	if needed := temporaryNeed(catalog, o); needed != nil {
		return pgerr.Unsupported("a permanent object that depends on a temporary one").
			WithDetail("\"%s\" would be kept in the data directory, and \"%s\" would not.", o.Header().Name, needed.Header().Name)
	}
	return nil
}
