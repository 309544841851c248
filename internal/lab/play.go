package lab

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/memdb/memdb/internal/lab/workload"
)

// A tally is what some operations came to.
type tally struct {
	ops       int64
	growth    int64 // keys added less keys removed
	misses    [workload.Scan + 1]int64
	latencies []time.Duration
}

func (t *tally) add(other *tally) {
	t.ops += other.ops
	t.growth += other.growth
	for k, n := range other.misses {
		t.misses[k] += n
	}
	t.latencies = append(t.latencies, other.latencies...)
}

// A player runs one thread's script. It is all that runs while the clock does.
type player struct {
	client Client
	script workload.Script
	stride int
	repeat bool // start over at the end of the script
	tally
	_ [128]byte // keeps two players off one cache line
}

// play runs until the script ends, limit has passed since start, or ctx is done.
// It looks at the clock and at ctx only for the operations that it times.
func (p *player) play(ctx context.Context, start time.Time, limit time.Duration) {
	done := ctx.Done()
	untimed := p.stride
	for again := len(p.script.Ops) > 0; again; again = p.repeat {
		keys := p.script.Keys
		for _, op := range p.script.Ops {
			key := keys[:op.KeyLen:op.KeyLen]
			keys = keys[op.KeyLen:]
			if untimed--; untimed > 0 {
				p.do(op, key)
				continue
			}
			untimed = p.stride
			began := time.Since(start)
			p.do(op, key)
			ended := time.Since(start)
			p.latencies = append(p.latencies, ended-began)
			if ended >= limit || closed(done) || p.client.Err() != nil {
				return
			}
		}
	}
}

func closed(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return false
	}
}

func (p *player) do(op workload.Op, key []byte) {
	p.ops++
	hit := true
	switch op.Kind {
	case workload.Get:
		hit = p.client.Get(key)
	case workload.Insert:
		if hit = p.client.Insert(key); hit {
			p.growth++
		}
	case workload.Delete:
		if hit = p.client.Delete(key); hit {
			p.growth--
		}
	case workload.ReadModifyWrite:
		hit = p.client.Get(key)
		fallthrough
	case workload.Update:
		p.growth += int64(p.client.Update(key))
	case workload.Scan:
		hit = p.client.Scan(key, int(op.Entries))
	}
	if !hit {
		p.misses[op.Kind]++
	}
}

// playTogether starts the players at once, and returns their sum and the time
// until the last one stopped.
func playTogether(ctx context.Context, players []player, limit time.Duration) (tally, time.Duration, error) {
	var wg sync.WaitGroup
	start := time.Now()
	for i := range players {
		wg.Go(func() { players[i].play(ctx, start, limit) })
	}
	wg.Wait()
	elapsed := time.Since(start)
	var sum tally
	for i := range players {
		if err := players[i].client.Err(); err != nil {
			return sum, 0, err
		}
		sum.add(&players[i].tally)
	}
	if sum.ops == 0 && ctx.Err() == nil {
		return sum, 0, errors.New("there are too few keys for this workload")
	}
	return sum, elapsed, ctx.Err()
}
