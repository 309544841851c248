package memdb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// isolationClauses are the ends of BEGIN. REPEATABLE READ is snapshot isolation.
var isolationClauses = map[sql.IsolationLevel]string{
	sql.LevelDefault:         "",
	sql.LevelReadUncommitted: " ISOLATION LEVEL READ UNCOMMITTED",
	sql.LevelReadCommitted:   " ISOLATION LEVEL READ COMMITTED",
	sql.LevelRepeatableRead:  " ISOLATION LEVEL REPEATABLE READ",
	sql.LevelSnapshot:        " ISOLATION LEVEL REPEATABLE READ",
	sql.LevelSerializable:    " ISOLATION LEVEL SERIALIZABLE",
}

type tx struct {
	conn *conn
	ctx  context.Context // of BeginTx, which also governs the commit
}

func (c *conn) Begin() (driver.Tx, error) { return c.BeginTx(context.Background(), driver.TxOptions{}) }

func (c *conn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	level := sql.IsolationLevel(options.Isolation)
	clause, ok := isolationClauses[level]
	if !ok {
		return nil, fmt.Errorf("memdb: unsupported isolation level %v", level)
	}
	if options.ReadOnly {
		clause += " READ ONLY"
	}
	if _, err := c.query(ctx, "BEGIN"+clause); err != nil {
		return nil, err
	}
	return &tx{c, ctx}, nil
}

func (t *tx) Commit() error {
	tag, err := t.conn.query(t.ctx, "COMMIT")
	if err == nil && tag.Command == "ROLLBACK" {
		return pgx.ErrTxCommitRollback
	}
	return err
}

func (t *tx) Rollback() error {
	_, err := t.conn.query(context.Background(), "ROLLBACK")
	return err
}
