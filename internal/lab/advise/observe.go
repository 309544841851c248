package advise

import (
	"context"
	"regexp"

	"github.com/jackc/pgx/v5"

	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/workload"
)

// An Index is one of a server's indexes, with the operations that it has served.
type Index struct {
	Schema, Name string
	Current      lab.Candidate
	Entries      int64

	Gets, Scans, Scanned, Inserts, Deletes int64
}

// setting matches each name=value in the options of memdb_indexes.
var setting = regexp.MustCompile(`(\w+)=(\w+)`)

// Observe lists the indexes of the database that conn is connected to. It leaves
// out temporary ones, which only their own connection can alter.
func Observe(ctx context.Context, conn *pgx.Conn) ([]Index, error) {
	rows, err := conn.Query(ctx, `SELECT schema_name, index_name, method, locking, coalesce(options::text, ''),
		entries, gets, scans, scanned, inserts, deletes FROM memdb_indexes
		WHERE schema_name NOT LIKE 'pg\_temp%' ORDER BY schema_name, index_name`)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (ix Index, err error) {
		var options string
		err = row.Scan(&ix.Schema, &ix.Name, &ix.Current.Method, &ix.Current.Locking, &options,
			&ix.Entries, &ix.Gets, &ix.Scans, &ix.Scanned, &ix.Inserts, &ix.Deletes)
		ix.Current.Options = map[string]string{}
		for _, match := range setting.FindAllStringSubmatch(options, -1) {
			ix.Current.Options[match[1]] = match[2]
		}
		return ix, err
	})
}

// SQLName returns the index's name, qualified and quoted.
func (ix Index) SQLName() string { return pgx.Identifier{ix.Schema, ix.Name}.Sanitize() }

// Sample returns up to n of the index's keys, picked at random.
func (ix Index) Sample(ctx context.Context, conn *pgx.Conn, n int) ([][]byte, error) {
	rows, err := conn.Query(ctx, "SELECT * FROM memdb_index_keys($1::text::regclass, $2::int)", ix.SQLName(), n)
	if err != nil {
		return nil, err
	}
	return pgx.CollectRows(rows, pgx.RowTo[[]byte])
}

// workload returns the mix that the index has served, with scans of their mean length.
func (ix Index) workload() workload.Workload {
	mix := workload.Mix{
		workload.Get: float64(ix.Gets), workload.Scan: float64(ix.Scans),
		workload.Insert: float64(ix.Inserts), workload.Delete: float64(ix.Deletes),
	}
	length := int(min(max(ix.Scanned/max(ix.Scans, 1), 1), workload.MaxScan))
	return workload.Workload{Name: mix.String(), Mix: mix, MinScan: length, MaxScan: length}
}
