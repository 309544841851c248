package engine

import (
	"strings"
	"sync/atomic"
	"time"

	"go.uber.org/zap"

	"github.com/memdb/memdb/sql/parser"
)

// A tally is written by one session, so counting contends with nobody.
type tally struct{ statements, failures, slow atomic.Int64 }

// Stats are an engine's counters and gauges.
type Stats struct {
	Statements, Failures, SlowStatements int64

	Sessions       map[string]int // by their state in pg_stat_activity
	WorkingBytes   int64          // accounted for besides tables and indexes; zero without a limit
	CachedPlans    int
	LocksAwaited   int
	MemoryLimit    int64
	MaxConnections int
}

func (stats *Stats) add(t *tally) {
	stats.Statements += t.statements.Load()
	stats.Failures += t.failures.Load()
	stats.SlowStatements += t.slow.Load()
}

// Stats returns the counts since the engine was opened, and its present state.
func (e *Engine) Stats() Stats {
	e.mu.Lock()
	defer e.mu.Unlock()
	stats := e.departed
	stats.Sessions, stats.WorkingBytes = map[string]int{}, e.working.Load()
	stats.MemoryLimit, stats.MaxConnections = e.limits.Memory, e.limits.Connections
	for _, s := range e.sessions {
		stats.add(&s.tally)
		if _, waiting := s.tx.Waiting(); waiting {
			stats.LocksAwaited++
		}
		s.activity.mu.Lock()
		stats.Sessions[s.activity.state]++
		s.activity.mu.Unlock()
	}
	for _, db := range e.databases {
		stats.CachedPlans += db.shapes.Len()
	}
	return stats
}

// timeCall notes when a call began, if the slow ones are logged.
func (s *Session) timeCall() {
	if s.engine.slow != 0 {
		s.callStart = time.Now()
	}
}

// logIfSlow reports the call that is ending, if it took long. Constants are left
// out, since they are as likely to be secret as parameters are.
func (s *Session) logIfSlow() {
	if s.engine.slow == 0 {
		return
	}
	took := time.Since(s.callStart)
	if took < s.engine.slow {
		return
	}
	s.tally.slow.Add(1)
	// Only the owner writes the text, so the owner may read it unlocked.
	text := parser.Redact(strings.ToValidUTF8(string(s.activity.query), ""))
	s.engine.log.Warn("slow statement", zap.Duration("duration", took), zap.Int32("pid", s.pid),
		zap.String("database", s.db.Name()), zap.String("statement", text))
}
