package txn

// A Scheduler stops and resumes whatever runs a session, which may share its thread with others.
type Scheduler interface {
	// Park waits for Unpark. It returns at once if that came first, and may return for no reason.
	// Only whatever runs the session may call it: never a goroutine that works beside that.
	Park()
	// Unpark may be called by any goroutine, and does not block.
	Unpark()
	// ExpectDelay says that the session is about to block in some other way, or to work for long.
	// It may be called by any goroutine, and does not block.
	ExpectDelay()
}

// ownGoroutine is the Scheduler of a session that has a goroutine to itself. It holds one signal.
type ownGoroutine chan struct{}

func (g ownGoroutine) Park() { <-g }

func (g ownGoroutine) Unpark() {
	select {
	case g <- struct{}{}:
	default:
	}
}

func (ownGoroutine) ExpectDelay() {}
