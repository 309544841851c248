package ddl

import (
	"fmt"

	"github.com/memdb/memdb/planner"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/storage"
)

// fillWithDefault gives a new column its default. One that is the same for every
// row is kept in the catalog: no row is touched, and older snapshots see it too.
func (e *editor) fillWithDefault(position int) error {
	c, catalog := &e.t.Columns[position], e.catalog()
	site := columnSite(catalog, e.t, position, planner.UseDefault)
	defined, err := e.redefine(c.Default, site)
	if err != nil {
		return err
	}
	// A domain may refuse the value, which is no error if there are no rows.
	target := site.Target
	if defined.Volatility == fn.Volatile || target.Kind == types.KindDomain {
		return e.fill(position, c.Default.Text)
	}
	query := fmt.Sprintf("SELECT (%s)::%s", c.Default.Text, catalog.Qualify(target.Namespace, target.Name))
	err = e.query(query, func(row []types.Value) (err error) {
		v := row[0]
		if c.Type.Mod != types.NoMod && !v.IsNull() {
			if v, err = target.Fit(v, c.Type.Mod, false); err != nil {
				return err
			}
		}
		c.Missing = storage.Missing(target, v)
		return nil
	})
	if err != nil {
		return err
	}
	return e.save()
}
