package timefn

import (
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// registerZoneLists adds the functions behind the system views of the same names.
func registerZoneLists(r *fn.Registry) {
	columns := []types.Field{
		fn.Column("name", types.Text), fn.Column("abbrev", types.Text), fn.Column("utc_offset", types.Interval), fn.Column("is_dst", types.Bool),
	}
	r.Add(
		fn.Set("pg_timezone_names", nil, types.Record, listZones).WithColumns(columns...).AsStable(),
		fn.Set("pg_timezone_abbrevs", nil, types.Record, listAbbreviations).WithColumns(columns[1:]...).AsStable(),
	)
}

func appendMeaning(row []types.Value, abbreviation string, offset int, dst bool) []types.Value {
	return append(row, types.NewText(abbreviation), types.NewInterval(datetime.Interval{Micros: int64(offset) * datetime.Second}), types.NewBool(dst))
}

func listZones(c *fn.Call, _ []types.Value, emit fn.Emit) error {
	for _, name := range datetime.ZoneNames() {
		zone, ok := datetime.LookupZone(name)
		if !ok {
			continue
		}
		now := c.Env.Now.In(zone)
		abbreviation, offset := now.Zone()
		if err := emit(appendMeaning([]types.Value{types.NewText(name)}, abbreviation, offset, now.IsDST())); err != nil {
			return err
		}
	}
	return nil
}

func listAbbreviations(c *fn.Call, _ []types.Value, emit fn.Emit) error {
	for _, a := range datetime.Abbreviations(c.Env.Now) {
		if err := emit(appendMeaning(nil, a.Name, a.Offset, a.DST)); err != nil {
			return err
		}
	}
	return nil
}
