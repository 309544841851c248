package memdb

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"net/url"

	"go.uber.org/zap"

	"github.com/memdb/memdb/pgwire"
)

// ListenOptions say where a [DB] accepts clients, and whom. The zero value admits
// anyone on a free loopback port. Fields will be added, so name those that you set.
type ListenOptions struct {
	// Address is a host and a TCP port; port 0 picks a free one. An address other
	// than loopback needs a Password.
	Address string

	// With a Password, only User, by default postgres, is admitted, by SCRAM-SHA-256.
	User, Password string

	// With TLS, only clients that encrypt are admitted.
	TLS *tls.Config
}

// Listen serves PostgreSQL's protocol until db is closed. It returns a URL for
// database postgres, password included, that pgx, psql and other clients accept.
// Nil options are the defaults. Each call opens another port.
func (db *DB) Listen(options *ListenOptions) (string, error) {
	if options == nil {
		options = &ListenOptions{}
	}
	db.open.RLock()
	defer db.open.RUnlock()
	if db.closed {
		return "", ErrClosed
	}
	address, err := net.ResolveTCPAddr("tcp", cmp.Or(options.Address, "127.0.0.1:0"))
	if err != nil {
		return "", fmt.Errorf("memdb: %w", err)
	}
	config := pgwire.Config{
		Logger: db.config.Logger, User: cmp.Or(options.User, defaultLogin.User), Password: options.Password,
		TLS: options.TLS, RequireTLS: options.TLS != nil,
	}
	if err := config.Check(address); err != nil {
		return "", fmt.Errorf("memdb: %w", err)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return "", fmt.Errorf("memdb: %w", err)
	}
	server := pgwire.NewServer(db.engine, config)
	db.mu.Lock()
	db.servers = append(db.servers, server)
	db.mu.Unlock()
	db.running.Go(func() {
		if err := server.Serve(listener); err != nil {
			config.Logger.Error("no longer listening", zap.Error(err))
		}
	})
	return serverURL(listener.Addr().(*net.TCPAddr), config), nil
}

func serverURL(address *net.TCPAddr, config pgwire.Config) string {
	if address.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: address.Port}
	}
	link := url.URL{
		Scheme: "postgres", User: url.User(config.User), Host: address.String(),
		Path: defaultLogin.Database, RawQuery: "sslmode=disable",
	}
	if config.Password != "" {
		link.User = url.UserPassword(config.User, config.Password)
	}
	if config.TLS != nil {
		link.RawQuery = "sslmode=require"
	}
	return link.String()
}
