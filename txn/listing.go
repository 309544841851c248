package txn

import (
	"cmp"
	"slices"
)

func (c claim) info(s *Session, granted bool) LockInfo {
	return LockInfo{Tag: c.tag, Session: s.id, Mode: c.mode, Granted: granted}
}

// Locks lists the held and awaited locks, by session. As in PostgreSQL, a held
// row lock appears only as its transaction's lock on itself.
func (m *Manager) Locks() []LockInfo {
	m.mu.Lock()
	defer m.mu.Unlock()
	var locks []LockInfo
	for _, s := range *m.sessions.Load() {
		for i := range s.fast {
			if word := s.fast[i].Load(); word != 0 {
				info := claimOf(word).info(s, true)
				info.FastPath = true
				locks = append(locks, info)
			}
		}
		if w := s.writer.Load(); w != nil {
			locks = append(locks, claim{Tag{Kind: Transaction, Key: w.id}, Exclusive}.info(s, true))
		}
		if s.wait.active() {
			locks = append(locks, s.wait.info(s, false))
		}
	}
	for tag, q := range m.queues {
		for _, h := range q.holders {
			locks = append(locks, claim{tag, h.mode}.info(h.session, true))
		}
	}
	slices.SortFunc(locks, func(a, b LockInfo) int {
		return cmp.Or(cmp.Compare(a.Session, b.Session), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Database, b.Database),
			cmp.Compare(a.Object, b.Object), cmp.Compare(a.Key, b.Key), cmp.Compare(a.Mode, b.Mode))
	})
	return locks
}

// Blockers lists, in order, the sessions that the given one waits for.
func (m *Manager) Blockers(session int32) []int32 {
	m.mu.Lock()
	defer m.mu.Unlock()
	var ids []int32
	for _, s := range *m.sessions.Load() {
		if s.id == session {
			for blocker := range s.blockers {
				ids = append(ids, blocker.id)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Waiting returns the kind of lock that the session waits for, if any. Any goroutine may call it.
func (s *Session) Waiting() (Kind, bool) {
	s.manager.mu.Lock()
	defer s.manager.mu.Unlock()
	return s.wait.tag.Kind, s.wait.active()
}
