package memdb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/sql/pgerr"
)

func init() { sql.Register("memdb", sqlDriver{}) }

type sqlDriver struct{}

// OpenConnector is called once for each pool, which is what makes a nameless DB private to it.
func (sqlDriver) OpenConnector(dsn string) (driver.Connector, error) { return newConnector(dsn) }

// Open serves wrappers that know no connectors. Their nameless DB is private to one connection.
func (sqlDriver) Open(dsn string) (driver.Conn, error) {
	source, err := newConnector(dsn)
	if err != nil {
		return nil, err
	}
	c, err := source.connect()
	if err != nil {
		return nil, errors.Join(err, source.Close())
	}
	c.release = source.release
	return c, nil
}

// A connector makes the connections of one pool.
type connector struct {
	db      *DB
	login   engine.Login
	release func() error // nil if the pool has no say in how long db lives
}

func newConnector(dsn string) (*connector, error) {
	s, err := parseDSN(dsn)
	if err != nil {
		return nil, err
	}
	db, release, err := named.acquire(s)
	if err != nil {
		return nil, err
	}
	return &connector{db: db, login: s.login, release: release}, nil
}

func (*connector) Driver() driver.Driver { return sqlDriver{} }

func (n *connector) Connect(context.Context) (driver.Conn, error) {
	c, err := n.connect()
	if err != nil {
		return nil, err
	}
	return c, nil
}

func (n *connector) connect() (*conn, error) {
	c := newConn(n.db)
	c.mu.Lock()
	defer c.mu.Unlock()
	session, err := n.db.engine.Connect(n.login, client{c})
	switch {
	case err == nil:
		c.session = session
		return c, nil
	case pgerr.From(err).Code == pgerr.CannotConnectNow:
		return nil, ErrClosed
	}
	return nil, export(err)
}

func (n *connector) Close() error {
	if n.release == nil {
		return nil
	}
	return n.release()
}
