package sqltarget

import (
	"context"
	"encoding/binary"
	"fmt"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/internal/lab"
)

// bigint returns the integer that sorts among the others as the 8-byte key does.
func bigint(key []byte) int64 { return int64(binary.BigEndian.Uint64(key) ^ 1<<63) }

// argument returns a key as pgx takes a value of the table's key column.
func (t *table) argument(key []byte) any {
	if t.integers {
		return bigint(key)
	}
	return key
}

func (t *table) Connect(ctx context.Context) (lab.Client, error) {
	conn, err := t.server.Connect(ctx)
	if err != nil {
		return nil, err
	}
	t.clients = append(t.clients, conn)
	for name, statement := range map[string]string{
		"get":    "SELECT v FROM %s WHERE k = $1",
		"insert": "INSERT INTO %s VALUES ($1, 0) ON CONFLICT DO NOTHING",
		"delete": "DELETE FROM %s WHERE k = $1",
		"update": "UPDATE %s SET v = v + 1 WHERE k = $1",
		"scan":   "SELECT k, v FROM %s WHERE k >= $1 ORDER BY k LIMIT $2",
	} {
		if _, err := conn.PgConn().Prepare(ctx, name, fmt.Sprintf(statement, t.name), nil); err != nil {
			return nil, err
		}
	}
	return &client{conn: conn.PgConn(), integers: t.integers}, nil
}

// A client runs prepared statements with binary parameters, one round trip each.
type client struct {
	conn       *pgconn.PgConn
	integers   bool
	parameters [2][]byte
	key, limit [8]byte
	err        error
}

var allBinary = []int16{1}

// run executes a statement with its first n parameters, and reports whether it met a row.
func (c *client) run(statement string, key []byte, n int) bool {
	if c.err != nil {
		return false
	}
	if c.integers {
		key = binary.BigEndian.AppendUint64(c.key[:0], uint64(bigint(key)))
	}
	c.parameters = [2][]byte{key, c.limit[:]}
	// A context that can be cancelled costs a goroutine switch for each statement.
	// The player looks for an interrupt between statements.
	var tag pgconn.CommandTag
	tag, c.err = c.conn.ExecPrepared(context.Background(), statement, c.parameters[:n], allBinary, allBinary).Close()
	return tag.RowsAffected() > 0
}

func (c *client) Get(key []byte) bool    { return c.run("get", key, 1) }
func (c *client) Insert(key []byte) bool { return c.run("insert", key, 1) }
func (c *client) Delete(key []byte) bool { return c.run("delete", key, 1) }
func (c *client) Err() error             { return c.err }

func (c *client) Update(key []byte) int {
	c.run("update", key, 1)
	return 0
}

func (c *client) Scan(key []byte, limit int) bool {
	binary.BigEndian.PutUint64(c.limit[:], uint64(limit))
	return c.run("scan", key, 2)
}
