//go:build amd64 || arm64

package busypoll

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type rig struct {
	*testing.T
	poller   *Poller
	listener *net.TCPListener
}

func newRig(t *testing.T) rig {
	poller, err := New(20 * time.Microsecond)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = listener.Close()
		poller.Close()
	})
	return rig{t, poller, listener}
}

// connect runs serve on one end of a new connection, and returns both ends.
func (r rig) connect(serve func(*Socket)) (*net.TCPConn, *Socket) {
	client, err := net.DialTCP("tcp", nil, r.listener.Addr().(*net.TCPAddr))
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(func() { _ = client.Close() })
	accepted, err := r.listener.AcceptTCP()
	if err != nil {
		r.Fatal(err)
	}
	socket, err := r.poller.Adopt(accepted)
	if err != nil {
		r.Fatal(err)
	}
	socket.Go(func() { serve(socket) })
	return client, socket
}

func echo(s *Socket) { _, _ = io.CopyBuffer(s, s, make([]byte, 100)) }

func (r rig) roundTrip(client net.Conn, message []byte) {
	reply := make([]byte, len(message))
	_, err := client.Write(message)
	if err == nil {
		_, err = io.ReadFull(client, reply)
	}
	if err != nil || !bytes.Equal(reply, message) {
		r.Errorf("sent %q, got %q, %v", message, reply, err)
	}
}

// A lost wake-up makes this hang. The pauses send workers to sleep, and end them.
func TestEveryRequestIsAnswered(t *testing.T) {
	r := newRig(t)
	var clients sync.WaitGroup
	for id := range 12 {
		client, _ := r.connect(func(s *Socket) {
			random := rand.New(rand.NewPCG(1, uint64(id)))
			for message := make([]byte, 2); ; {
				if _, err := io.ReadFull(s, message); err != nil {
					return
				}
				switch random.IntN(40) {
				case 0:
					s.ExpectDelay()
					time.Sleep(100 * time.Microsecond)
				case 1:
					time.Sleep(3 * stallTime)
				case 2:
					time.AfterFunc(50*time.Microsecond, s.Unpark)
					s.Park()
				}
				_, _ = s.Write(message)
			}
		})
		clients.Go(func() {
			for i := range 300 {
				if r.roundTrip(client, []byte{byte(id), byte(i)}); i%50 == id {
					time.Sleep(stallTime)
				}
			}
		})
	}
	clients.Wait()
}

func TestSocketsThatBlockWithoutWarningHoldUpNobody(t *testing.T) {
	r, blocked, release := newRig(t), make(chan struct{}), make(chan struct{})
	defer close(release)
	const many = 20
	for range many {
		r.connect(func(*Socket) {
			blocked <- struct{}{}
			<-release
		})
	}
	for range many {
		<-blocked
	}
	client, _ := r.connect(echo)
	r.roundTrip(client, []byte("still here"))
}

// Sessions that hand a lock back and forth keep the queue full without any event.
func TestSocketsThatAreAlwaysReadyHoldUpNobody(t *testing.T) {
	r := newRig(t)
	r.poller.cores = 1
	client, _ := r.connect(echo)
	r.roundTrip(client, []byte("before"))
	var done atomic.Bool
	defer done.Store(true)
	started := make(chan struct{})
	r.connect(func(s *Socket) {
		for close(started); !done.Load(); s.Park() {
			// The watchdog, which a descheduled worker would alarm, must not be what helps.
			r.poller.watchdog.Stop()
			s.Unpark()
		}
	})
	<-started
	_ = client.SetDeadline(time.Now().Add(20 * time.Second))
	r.roundTrip(client, []byte("meanwhile"))
}

func TestAWriteWaitsForASlowReader(t *testing.T) {
	r, data := newRig(t), make([]byte, 24<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	slow, _ := r.connect(func(s *Socket) { _, _ = s.Write(data) })
	other, _ := r.connect(echo)
	r.roundTrip(other, []byte("meanwhile"))
	if got, err := io.ReadAll(slow); err != nil || !bytes.Equal(got, data) {
		t.Errorf("got %d of %d bytes, or other ones: %v", len(got), len(data), err)
	}
}

func TestDataAndTheEndOfTheStreamMayComeTogether(t *testing.T) {
	r := newRig(t)
	for range 100 {
		client, socket := r.connect(echo)
		message := bytes.Repeat([]byte("0123456789"), 500)
		_, _ = client.Write(message)
		_ = client.CloseWrite()
		if got, err := io.ReadAll(client); err != nil || !bytes.Equal(got, message) {
			t.Fatalf("got %d bytes, %v", len(got), err)
		}
		socket.Unpark() // does nothing by now
	}
}

func TestOtherGoroutinesCanEndARead(t *testing.T) {
	for name, c := range map[string]struct {
		end  func(*Socket) error
		want error
	}{
		"past deadline":   {func(s *Socket) error { return s.SetReadDeadline(longAgo) }, os.ErrDeadlineExceeded},
		"future deadline": {func(s *Socket) error { return s.SetDeadline(time.Now().Add(2 * stallTime)) }, os.ErrDeadlineExceeded},
		"close":           {(*Socket).Close, net.ErrClosed},
	} {
		t.Run(name, func(t *testing.T) {
			r, result := newRig(t), make(chan error, 1)
			client, socket := r.connect(func(s *Socket) {
				_, err := io.Copy(s, s)
				result <- err
			})
			r.roundTrip(client, []byte("ready"))
			if err := errors.Join(c.end(socket), <-result); !errors.Is(err, c.want) {
				t.Errorf("got %v, want %v", err, c.want)
			}
		})
	}
}

func TestAHangUpIsSeenWithoutReading(t *testing.T) {
	done := make(chan struct{})
	client, socket := newRig(t).connect(func(s *Socket) {
		defer close(done)
		for !s.HungUp() {
			time.Sleep(stallTime)
		}
	})
	if socket.HungUp() {
		t.Error("hung up too early")
	}
	_ = client.Close()
	<-done
}
