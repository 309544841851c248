package txn

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

func table(id uint32) Tag { return Tag{Kind: Relation, Database: 1, Object: id} }

func sessions(n int) (*Manager, []*Session) {
	m, list := NewManager(), make([]*Session, n)
	for i := range list {
		list[i] = m.NewSession(int32(i))
	}
	return m, list
}

func lock(t *testing.T, s *Session, tag Tag, mode Mode) {
	t.Helper()
	if err := s.Lock(tag, mode, ForTransaction, false); err != nil {
		t.Fatalf("%v: %v", mode, err)
	}
}

func free(s *Session, tag Tag, mode Mode) bool {
	defer s.RollbackTo(s.Mark())
	return s.Lock(tag, mode, ForTransaction, false) == nil
}

// queueFor returns once s waits for the lock.
func queueFor(s *Session, tag Tag, mode Mode) <-chan error {
	done := make(chan error, 1)
	go func() { done <- s.Lock(tag, mode, ForTransaction, true) }()
	for _, waiting := s.Waiting(); !waiting && len(done) == 0; _, waiting = s.Waiting() {
		runtime.Gosched()
	}
	return done
}

func TestTableLocksConflictAsInPostgreSQL(t *testing.T) {
	_, s := sessions(2)
	want := []string{".......X", "......XX", "....XXXX", "...XXXXX", "..XX.XXX", "..XXXXXX", ".XXXXXXX", "XXXXXXXX"}
	for held := AccessShare; held <= AccessExclusive; held++ {
		lock(t, s[0], table(1), held)
		for wanted := AccessShare; wanted <= AccessExclusive; wanted++ {
			if free(s[1], table(1), wanted) != (want[held-1][wanted-1] == '.') || !free(s[0], table(1), wanted) {
				t.Errorf("%v against %v", wanted, held)
			}
		}
		s[0].End(true)
	}
}

func TestWeakLocksBeyondTheFastPathStillConflict(t *testing.T) {
	m, s := sessions(2)
	for id := range uint32(2 * fastSlots) {
		lock(t, s[0], table(id), AccessShare)
	}
	for id := range uint32(2 * fastSlots) {
		if free(s[1], table(id), AccessExclusive) {
			t.Errorf("table %d is free", id)
		}
	}
	if s[0].End(true); len(m.Locks()) != 0 || len(m.queues) != 0 {
		t.Errorf("left: %v", m.Locks())
	}
}

func TestReadersQueueBehindAWaitingWriter(t *testing.T) {
	m, s := sessions(3)
	lock(t, s[0], table(1), AccessShare)
	strong := queueFor(s[1], table(1), AccessExclusive)
	weak := queueFor(s[2], table(1), AccessShare)
	want := []LockInfo{
		{table(1), 0, AccessShare, true, true}, {table(1), 1, AccessExclusive, false, false}, {table(1), 2, AccessShare, false, false},
	}
	if got := m.Locks(); !slices.Equal(got, want) || !slices.Equal(m.Blockers(1), []int32{0}) || !slices.Equal(m.Blockers(2), []int32{1}) {
		t.Errorf("locks %v, blockers %v and %v", got, m.Blockers(1), m.Blockers(2))
	}
	stop := errors.New("stop")
	s[1].Interrupt(stop)
	if !errors.Is(<-strong, stop) || <-weak != nil {
		t.Error("the reader should go on once the writer gives up")
	}
}

func TestACycleThroughAQueueIsBrokenWithoutAVictim(t *testing.T) {
	_, s := sessions(3)
	lock(t, s[0], table(1), AccessShare)
	lock(t, s[2], table(2), AccessExclusive)
	strong := queueFor(s[1], table(1), AccessExclusive)
	weak := queueFor(s[2], table(1), AccessShare)
	closing := queueFor(s[0], table(2), AccessShare)
	for _, next := range []struct {
		done <-chan error
		s    *Session
	}{{weak, s[2]}, {closing, s[0]}, {strong, s[1]}} {
		if err := <-next.done; err != nil {
			t.Fatal(err)
		}
		next.s.End(true)
	}
}

func TestTheSecondToUpgradeIsTheVictim(t *testing.T) {
	_, s := sessions(2)
	lock(t, s[0], table(1), RowExclusive)
	lock(t, s[1], table(1), RowExclusive)
	first := queueFor(s[0], table(1), Share)
	deadlock, found := errors.AsType[*Deadlock](s[1].Lock(table(1), Share, ForTransaction, true))
	if !found || len(deadlock.Cycle) != 2 || deadlock.Cycle[0].Session != 1 {
		t.Fatalf("got %+v", deadlock)
	}
	if s[1].End(false); <-first != nil {
		t.Error("the other should go on")
	}
}

func TestSessionLocksCountAndOutliveTransactions(t *testing.T) {
	_, s := sessions(2)
	tag := Tag{Kind: Advisory, Key: 5}
	for _, scope := range []Scope{ForSession, ForSession, ForTransaction} {
		if err := s[0].Lock(tag, Exclusive, scope, false); err != nil {
			t.Fatal(err)
		}
	}
	s[0].End(false)
	got := []bool{
		s[0].Unlock(tag, Share), s[0].Unlock(tag, Exclusive), free(s[1], tag, Share),
		s[0].Unlock(tag, Exclusive), free(s[1], tag, Share), s[0].Unlock(tag, Exclusive),
	}
	if !slices.Equal(got, []bool{false, true, false, true, true, false}) {
		t.Errorf("got %v", got)
	}
}

// A missed deadlock or a lost wake-up makes this hang.
func TestRandomLockersExcludeEachOtherAndAllFinish(t *testing.T) {
	const tables = 3
	m, list := sessions(8)
	var (
		holding [tables][8][AccessExclusive + 1]atomic.Bool
		group   sync.WaitGroup
	)
	for me, s := range list {
		random := rand.New(rand.NewPCG(uint64(me), 3))
		group.Go(func() {
			for range 1500 {
				var held []*atomic.Bool
				for range 3 {
					id, mode := random.IntN(tables), Mode(1+random.IntN(3+5*random.IntN(2)))
					if s.Lock(table(uint32(id)), mode, ForTransaction, random.IntN(10) > 0) != nil {
						break
					}
					held = append(held, &holding[id][me][mode])
					holding[id][me][mode].Store(true)
					for other := range list {
						for m := AccessShare; m <= AccessExclusive; m++ {
							if other != me && m.Conflicts(mode) && holding[id][other][m].Load() {
								t.Errorf("%v was granted beside %v", mode, m)
							}
						}
					}
					runtime.Gosched()
				}
				for _, flag := range held {
					flag.Store(false)
				}
				s.End(true)
			}
		})
	}
	if group.Wait(); len(m.queues) != 0 {
		t.Errorf("left: %v", m.Locks())
	}
}
