// Package sqltarget runs experiments as SQL over PostgreSQL's wire protocol,
// against memdb or PostgreSQL. It is memdb's own, not a supported API.
package sqltarget

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/workload"
)

// Native is the only candidate on a server that is not memdb.
var Native = lab.Candidate{Method: "postgresql", Locking: "btree"}

// patience bounds connecting, and removing a table after the run was interrupted.
const patience = 10 * time.Second

// A Server is a lab.Target that makes a table for each run, and drops it afterwards.
type Server struct {
	config *pgx.ConnConfig
	// IsMemdb says whether the server lets a table choose its tree.
	IsMemdb bool
}

// Dial checks that there is a server at url, and finds out which kind.
func Dial(ctx context.Context, url string) (*Server, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, err
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = patience
	}
	s := &Server{config: config}
	conn, err := s.Connect(ctx)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, "SELECT 1 FROM memdb_index_methods")
	const undefinedTable = "42P01"
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && e.Code == undefinedTable {
		return s, nil
	}
	s.IsMemdb = true
	return s, err
}

// Connect opens a connection. Its error is one line, where pgx has one for each attempt.
func (s *Server) Connect(ctx context.Context) (*pgx.Conn, error) {
	conn, err := pgx.ConnectConfig(ctx, s.config)
	if err == nil || ctx.Err() != nil {
		return conn, err
	}
	lines := strings.Split(errors.Unwrap(err).Error(), "\n")
	return nil, fmt.Errorf("cannot connect to the server: %s", lines[len(lines)-1])
}

// Stride implements lab.Target. Beside a round trip, the clock costs nothing.
func (*Server) Stride() int { return 1 }

// Create implements lab.Target.
func (s *Server) Create(ctx context.Context, c lab.Candidate, p *workload.Population) (lab.Subject, error) {
	admin, err := s.Connect(ctx)
	if err != nil {
		return nil, err
	}
	t := &table{
		server: s, admin: admin, name: "memdb_bench_" + strings.ToLower(rand.Text()[:12]),
		integers: p.KeyType() == workload.Integers,
	}
	if err := t.create(ctx, c, p); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

// A table has a key k, which is a bigint or else a bytea, and a value v.
type table struct {
	server   *Server
	admin    *pgx.Conn
	clients  []*pgx.Conn
	name     string
	integers bool
}

func (t *table) create(ctx context.Context, c lab.Candidate, p *workload.Population) error {
	column := "bytea PRIMARY KEY"
	if t.integers {
		column = "bigint PRIMARY KEY"
	}
	if t.server.IsMemdb {
		column += " WITH (" + c.Parameters() + ")"
	}
	// Were this cut short, the table might come into being after Close had looked for it.
	if _, err := t.admin.Exec(context.WithoutCancel(ctx), fmt.Sprintf("CREATE TABLE %s (k %s, v bigint NOT NULL)", t.name, column)); err != nil {
		return err
	}
	next, stop := iter.Pull2(p.ByAge())
	defer stop()
	_, err := t.admin.CopyFrom(ctx, pgx.Identifier{t.name}, []string{"k", "v"}, pgx.CopyFromFunc(func() ([]any, error) {
		if key, value, ok := next(); ok {
			return []any{t.argument(key), int64(value)}, nil
		}
		return nil, nil
	}))
	if err == nil && !t.server.IsMemdb {
		_, err = t.admin.Exec(ctx, "VACUUM ANALYZE "+t.name)
	}
	return err
}

func (t *table) Stats(ctx context.Context) (s index.Stats, err error) {
	primary := t.name + "_pkey"
	if !t.server.IsMemdb {
		err = t.admin.QueryRow(ctx, "SELECT count(*), pg_relation_size($1::text::regclass) FROM "+t.name, primary).Scan(&s.Entries, &s.Bytes)
		return s, err
	}
	err = t.admin.QueryRow(ctx, `SELECT entries, height, bytes, splits, merges, rotations, hops, restarts, latch_waits, conversions, failed_cas
		FROM memdb_indexes WHERE index_name = $1`, primary).Scan(
		&s.Entries, &s.Height, &s.Bytes, &s.Splits, &s.Merges, &s.Rotations, &s.Hops, &s.Restarts, &s.LatchWaits, &s.Conversions, &s.FailedCAS)
	return s, err
}

func (t *table) Check(ctx context.Context) (keys int64, err error) {
	if t.server.IsMemdb {
		if _, err := t.admin.Exec(ctx, fmt.Sprintf("SELECT memdb_check_index('%s_pkey')", t.name)); err != nil {
			return 0, err
		}
	}
	err = t.admin.QueryRow(ctx, "SELECT count(*) FROM "+t.name).Scan(&keys)
	return keys, err
}

// Close drops the table over a new connection, because an interrupt breaks any that was in use.
func (t *table) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	for _, conn := range append(t.clients, t.admin) {
		_ = conn.Close(ctx) // the connection is gone either way
	}
	conn, err := t.server.Connect(ctx)
	if err == nil {
		defer conn.Close(ctx)
		_, err = conn.Exec(ctx, "DROP TABLE IF EXISTS "+t.name)
	}
	if err != nil {
		return fmt.Errorf("dropping table %s: %w", t.name, err)
	}
	return nil
}
