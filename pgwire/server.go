// Package pgwire serves an engine over PostgreSQL's wire protocol. It knows no
// SQL. It is memdb's own, not a supported API.
//
// Each connection has one goroutine, one buffer that messages are read into and
// decoded in place, and one that replies are appended to until the round trip
// ends. The messages of an ordinary round trip are coded here, because pgproto3
// allocates for them; it codes all the others.
package pgwire

import (
	"cmp"
	"errors"
	"maps"
	"net"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/memdb/memdb/internal/engine"
)

// A Config describes a [Server]. A zero field has its default.
type Config struct {
	Logger *zap.Logger

	MaxMessage     int           // bytes, once the client is admitted
	StartupTimeout time.Duration // from connecting to being admitted
}

// The defaults of a [Config].
const (
	DefaultMaxMessage     = 256 << 20
	DefaultStartupTimeout = time.Minute
)

// patrolInterval is how often busy connections are checked for a client that has gone.
const patrolInterval = 100 * time.Millisecond

// A Server accepts clients for an engine. It is safe for concurrent use.
type Server struct {
	engine *engine.Engine
	config Config

	running sync.WaitGroup // every goroutine that the server started
	done    chan struct{}  // closed under mu

	mu         sync.Mutex
	listeners  []net.Listener
	conns      map[*conn]struct{}
	patrolling bool
}

// NewServer returns a server that does not listen yet.
func NewServer(e *engine.Engine, config Config) *Server {
	config.Logger = cmp.Or(config.Logger, zap.NewNop())
	config.MaxMessage = cmp.Or(config.MaxMessage, DefaultMaxMessage)
	config.StartupTimeout = cmp.Or(config.StartupTimeout, DefaultStartupTimeout)
	return &Server{engine: e, config: config, done: make(chan struct{}), conns: map[*conn]struct{}{}}
}

func (s *Server) closed() bool {
	select {
	case <-s.done:
		return true
	default:
		return false
	}
}

// Serve accepts clients until the server is closed, and then returns nil. It takes over the listener.
func (s *Server) Serve(listener net.Listener) error {
	s.mu.Lock()
	s.listeners = append(s.listeners, listener)
	s.mu.Unlock()
	defer listener.Close()

	for !s.closed() {
		socket, err := listener.Accept()
		switch {
		case err == nil:
			s.start(socket)
		case s.closed():
		case errors.Is(err, net.ErrClosed):
			return err
		default:
			// Out of file descriptors, most likely, which passes.
			s.config.Logger.Warn("cannot accept a connection", zap.Error(err))
			time.Sleep(patrolInterval)
		}
	}
	return nil
}

func (s *Server) start(socket net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed() {
		_ = socket.Close() // nothing was said on it
		return
	}
	c := newConn(s, socket)
	s.conns[c] = struct{}{}
	s.running.Go(func() {
		c.serve()
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.conns, c)
	})
	if !s.patrolling {
		s.patrolling = true
		s.running.Go(s.patrol)
	}
}

// patrol ends the statements of clients that have hung up. A connection does
// not read while it runs a statement, so it would not notice by itself; and one
// goroutine for all spares each statement a timer. It runs while there are connections.
func (s *Server) patrol() {
	ticker := time.NewTicker(patrolInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.done:
			return
		case <-ticker.C:
		}
		s.mu.Lock()
		conns := slices.Collect(maps.Keys(s.conns))
		s.patrolling = len(conns) > 0
		s.mu.Unlock()
		if len(conns) == 0 {
			return
		}
		for _, c := range conns {
			c.checkClient()
		}
	}
}

// Close stops listening, ends every connection, and waits until they have rolled back. The engine stays open.
func (s *Server) Close() {
	s.mu.Lock()
	if !s.closed() {
		close(s.done)
	}
	for _, listener := range s.listeners {
		_ = listener.Close() // Serve may have closed it
	}
	for c := range s.conns {
		c.shutDown()
	}
	s.mu.Unlock()
	s.running.Wait()
}
