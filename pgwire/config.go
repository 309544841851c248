package pgwire

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"time"

	"go.uber.org/zap"
)

// A Config describes a [Server]. A zero field has its default.
type Config struct {
	Logger *zap.Logger

	// With a Password, User alone is admitted, through SCRAM-SHA-256. Without one, anyone is, under any name.
	User, Password string
	// Insecure allows listening beyond loopback without a Password.
	Insecure bool

	TLS        *tls.Config // offered to clients that ask for it
	RequireTLS bool        // and the others are refused

	// BusyPoll is how long a thread stays awake for the next request. With none,
	// or where there is no [busypoll.Poller], each connection is a plain goroutine.
	BusyPoll time.Duration

	MaxMessage     int           // bytes, once the client is admitted
	MaxStartups    int           // connections that are not admitted yet
	StartupTimeout time.Duration // from connecting to being admitted
}

// The defaults of a [Config].
const (
	DefaultUser           = "postgres"
	DefaultMaxMessage     = 256 << 20
	DefaultMaxStartups    = 2000
	DefaultStartupTimeout = time.Minute
)

// UsualBusyPoll covers the time that a client on the same machine takes to send its next request.
const UsualBusyPoll = 100 * time.Microsecond

func (c Config) orDefaults() Config {
	c.Logger = cmp.Or(c.Logger, zap.NewNop())
	c.User = cmp.Or(c.User, DefaultUser)
	c.MaxMessage = cmp.Or(c.MaxMessage, DefaultMaxMessage)
	c.MaxStartups = cmp.Or(c.MaxStartups, DefaultMaxStartups)
	c.StartupTimeout = cmp.Or(c.StartupTimeout, DefaultStartupTimeout)
	return c
}

// ErrExposed is the refusal to let the network in without a password.
var ErrExposed = errors.New("other machines could connect without a password")

// Check reports why a server so configured would not serve on address.
func (c *Config) Check(address net.Addr) error {
	if c.RequireTLS && c.TLS == nil {
		return errors.New("TLS is required, but there is no certificate")
	}
	if tcp, ok := address.(*net.TCPAddr); ok && !tcp.IP.IsLoopback() && c.Password == "" && !c.Insecure {
		return fmt.Errorf("refusing to listen on %s: %w", address, ErrExposed)
	}
	return nil
}
