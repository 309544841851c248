package engine

import (
	"strings"
	"sync"
	"sync/atomic"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

const (
	maxPayload = 7999

	// maxInboxBytes bounds what waits for a listener. One that falls further
	// behind is disconnected, which tells it that it missed something, and holds up nobody.
	maxInboxBytes = 64 << 20
)

var errInboxFull = fatal(pgerr.ProgramLimitExceeded, "terminating connection because too many notifications wait for it")

// A Notification is a message of NOTIFY.
type Notification struct {
	Sender           int32
	Channel, Payload string
}

type actionKind uint8

const (
	notifyAction actionKind = iota
	listenAction
	unlistenAction // of every channel, if none is named
)

type action struct {
	kind             actionKind
	channel, payload string
}

// An outbox holds the LISTEN, UNLISTEN and NOTIFY of a transaction until it commits.
type outbox struct {
	actions []action
	sent    map[action]bool // a transaction sends equal notifications once
}

func (o *outbox) add(a action) {
	if o.sent[a] {
		return
	}
	o.actions = append(o.actions, a)
	if a.kind == notifyAction {
		if o.sent == nil {
			o.sent = map[action]bool{}
		}
		o.sent[a] = true
	}
}

func (o *outbox) truncate(length int) {
	if length == 0 {
		*o = outbox{}
		return
	}
	for _, a := range o.actions[length:] {
		delete(o.sent, a)
	}
	o.actions = o.actions[:length]
}

// An inbox holds what other sessions have sent, until the owner takes it.
type inbox struct {
	bytes atomic.Int64 // written under mu; 0 only if it is empty
	mu    sync.Mutex
	queue []Notification
}

func (s *Session) notify(channel, payload string) error {
	switch {
	case channel == "":
		return pgerr.New(pgerr.InvalidParameterValue, "channel name cannot be empty")
	case types.TruncateName(channel) != channel:
		return pgerr.New(pgerr.InvalidParameterValue, "channel name too long")
	case len(payload) > maxPayload:
		return pgerr.New(pgerr.InvalidParameterValue, "payload string too long")
	}
	s.outbox.add(action{notifyAction, strings.Clone(channel), strings.Clone(payload)})
	return nil
}

// publish carries out the outbox of a transaction that has committed.
func (s *Session) publish() {
	if len(s.outbox.actions) == 0 {
		return
	}
	for _, a := range s.outbox.actions {
		if a.kind != notifyAction {
			s.listen(a.channel, a.kind == listenAction)
		}
	}
	// Under one lock, all listeners get transactions whole and in one order.
	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	for _, a := range s.outbox.actions {
		for listener := range s.db.listeners[a.channel] {
			if a.kind == notifyAction {
				listener.deliver(Notification{s.pid, a.channel, a.payload})
			}
		}
	}
}

// listen starts or stops listening to a channel. The empty name stops all.
func (s *Session) listen(channel string, on bool) {
	s.db.mu.Lock()
	defer s.db.mu.Unlock()
	listeners := s.db.listeners
	if on {
		if listeners[channel] == nil {
			listeners[channel] = map[*Session]bool{}
		}
		listeners[channel][s], s.channels[channel] = true, true
		return
	}
	for name := range s.channels {
		if channel == "" || name == channel {
			delete(s.channels, name)
			if delete(listeners[name], s); len(listeners[name]) == 0 {
				delete(listeners, name)
			}
		}
	}
}

func (s *Session) deliver(n Notification) {
	const overhead = 40
	s.inbox.mu.Lock()
	defer s.inbox.mu.Unlock()
	if s.inbox.bytes.Add(int64(overhead+len(n.Payload))) > maxInboxBytes {
		s.Terminate(errInboxFull)
		return
	}
	if s.inbox.queue = append(s.inbox.queue, n); len(s.inbox.queue) == 1 {
		s.client.Wake()
	}
}

// Notifications takes those that have arrived. There are none during a transaction.
func (s *Session) Notifications() []Notification {
	if s.inbox.bytes.Load() == 0 || s.state != noTransaction {
		return nil
	}
	s.inbox.mu.Lock()
	defer s.inbox.mu.Unlock()
	taken := s.inbox.queue
	s.inbox.queue = nil
	s.inbox.bytes.Store(0)
	return taken
}
