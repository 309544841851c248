package lab

import (
	"context"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/lab/workload"
)

// A Target is where candidates run: in this process, or behind a server.
type Target interface {
	// Create returns the candidate, holding the population.
	Create(ctx context.Context, c Candidate, p *workload.Population) (Subject, error)
	// Stride says that one operation in so many is timed.
	Stride() int
}

// A Subject is one index under test.
type Subject interface {
	// Connect returns a client for one thread.
	Connect(ctx context.Context) (Client, error)
	// Stats describes the index, as far as the target can.
	Stats(ctx context.Context) (index.Stats, error)
	// Check verifies the index's structure, and counts its keys by a scan.
	Check(ctx context.Context) (keys int64, err error)
	// Close removes the index and ends its clients.
	Close() error
}

// A Client runs one thread's operations. Each reports whether it took effect.
type Client interface {
	Get(key []byte) bool
	Insert(key []byte) bool
	Delete(key []byte) bool
	// Update replaces the key's value, and returns by how much it changed the number of keys.
	Update(key []byte) int
	// Scan reads up to limit entries from key onwards, and reports whether there were any.
	Scan(key []byte, limit int) bool
	// Err returns the first failure of the target, after which operations do nothing.
	Err() error
}

// Direct is the target that calls package index.
type Direct struct {
	// Bulk has the population bulk-loaded, not inserted key by key. That is
	// quicker, but leaves all nodes equally full, so that they then split in a wave.
	Bulk bool
}

// Stride spreads the cost of reading the clock thin. It is prime, so that the
// samples do not fall in step with the splits of ascending inserts.
func (Direct) Stride() int { return 61 }

// Create implements Target.
func (d Direct) Create(ctx context.Context, c Candidate, p *workload.Population) (Subject, error) {
	ix, err := index.New[uint64](index.Config(c))
	if err != nil {
		return nil, err
	}
	if d.Bulk {
		return directSubject{ix}, ix.Load(p.Sorted())
	}
	for key, value := range p.ByAge() {
		if ix.Insert(key, value); value%1024 == 0 && ctx.Err() != nil {
			ix.Close()
			return nil, ctx.Err()
		}
	}
	return directSubject{ix}, nil
}

type directSubject struct{ ix index.Index[uint64] }

func (s directSubject) Connect(context.Context) (Client, error) {
	c := &directClient{ix: s.ix}
	c.visit = func([]byte, uint64) bool {
		c.unread--
		return c.unread > 0
	}
	return c, nil
}

func (s directSubject) Stats(context.Context) (index.Stats, error) { return s.ix.Stats(), nil }

func (s directSubject) Check(context.Context) (keys int64, err error) {
	s.ix.Ascend(nil, nil, func([]byte, uint64) bool {
		keys++
		return true
	})
	return keys, s.ix.Check()
}

func (s directSubject) Close() error {
	s.ix.Close()
	return nil
}

type directClient struct {
	ix     index.Index[uint64]
	visit  func([]byte, uint64) bool
	unread int
	_      [128]byte // keeps two threads' unread off one cache line
}

func (c *directClient) Get(key []byte) bool {
	_, found := c.ix.Get(key)
	return found
}

func (c *directClient) Insert(key []byte) bool {
	_, inserted := c.ix.Insert(key, 1)
	return inserted
}

func (c *directClient) Delete(key []byte) bool { return c.ix.Delete(key) }

// Update is a delete and an insert, because an index never overwrites a value.
func (c *directClient) Update(key []byte) int {
	if c.Delete(key) && !c.Insert(key) {
		return -1
	}
	return 0
}

func (c *directClient) Scan(key []byte, limit int) bool {
	c.unread = limit
	c.ix.Ascend(key, nil, c.visit)
	return c.unread < limit
}

func (*directClient) Err() error { return nil }
