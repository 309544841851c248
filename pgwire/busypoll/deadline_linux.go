//go:build amd64 || arm64

package busypoll

import (
	"sync/atomic"
	"time"
)

var (
	never   time.Time
	longAgo = time.Unix(1, 0)
)

// A deadline is a time, or none, and the timer that announces it. It is safe for concurrent use.
type deadline struct{ alarm atomic.Pointer[alarm] }

type alarm struct {
	at    time.Time
	timer atomic.Pointer[time.Timer]
}

func (d *deadline) passed() bool {
	a := d.alarm.Load()
	return a != nil && !time.Now().Before(a.at)
}

// set has ring called once the deadline has passed. It may also be called for one that has been replaced.
func (d *deadline) set(at time.Time, ring func()) {
	var next *alarm
	if !at.IsZero() {
		next = &alarm{at: at}
	}
	if previous := d.alarm.Swap(next); previous != nil {
		if timer := previous.timer.Load(); timer != nil {
			timer.Stop()
		}
	}
	if next != nil {
		next.timer.Store(time.AfterFunc(time.Until(at), ring))
	}
}
