package txn

import (
	"math"
	"sync/atomic"
)

// A Writer is a transaction as row versions and row locks refer to it. It
// outlives the transaction for as long as they do.
//
// A commit first becomes visible and then stops Running. So whoever gets a row
// lock that the Writer held sees the Writer's work in its next snapshot.
type Writer struct {
	commit   atomic.Uint64 // 0 unless committed
	releases atomic.Uint64 // rollbacks to a savepoint so far, or ended
	awaited  atomic.Bool   // somebody has waited, so a release must take Manager.mu
	waiters  *Session      // linked by wait.next, under Manager.mu

	id      uint64
	session *Session
	serial  *serial // set before the first row version is written
}

const ended = math.MaxUint64

// ID returns the transaction's number.
func (w *Writer) ID() uint64 { return w.id }

// Running reports whether the transaction still holds its row locks.
func (w *Writer) Running() bool { return w.releases.Load() != ended }

// CommittedBy reports whether the transaction committed at or before t.
func (w *Writer) CommittedBy(t Time) bool { return w.commit.Load()-1 < uint64(t) }

// A Hold is a Writer's claim on a row, as of one moment.
type Hold struct {
	writer   *Writer
	releases uint64
}

// Hold returns what to wait for. The caller must hold the latch under which w
// would give the row up, or it could miss the release.
func (w *Writer) Hold() Hold { return Hold{w, w.releases.Load()} }

// stands reports whether the Writer has released nothing since the Hold was taken.
func (h Hold) stands() bool { return h.releases != ended && h.writer.releases.Load() == h.releases }

// release wakes all who wait for one of w's rows. They look at the row again.
func (w *Writer) release(releases uint64) {
	w.releases.Store(releases)
	if !w.awaited.Load() {
		return
	}
	m := w.session.manager
	m.mu.Lock()
	defer m.mu.Unlock()
	for w.waiters != nil {
		s := w.waiters
		w.waiters = s.wait.next
		s.endWait()
	}
}

func (w *Writer) removeWaiter(s *Session) {
	link := &w.waiters
	for *link != s {
		link = &(*link).wait.next
	}
	*link = s.wait.next
}
