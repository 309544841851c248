package advise

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/workload"
)

// hobbled is a target on which every get from one method sleeps, which makes it
// a thousand times slower than the rest on any machine.
type hobbled struct {
	lab.Direct
	method string
}

func (hobbled) Stride() int { return 1 }

func (h hobbled) Create(ctx context.Context, c lab.Candidate, p *workload.Population) (lab.Subject, error) {
	subject, err := h.Direct.Create(ctx, c, p)
	if c.Method == h.method {
		subject = slowSubject{subject}
	}
	return subject, err
}

type slowSubject struct{ lab.Subject }

func (s slowSubject) Connect(ctx context.Context) (lab.Client, error) {
	client, err := s.Subject.Connect(ctx)
	return slowClient{client}, err
}

type slowClient struct{ lab.Client }

func (c slowClient) Get(key []byte) bool {
	time.Sleep(50 * time.Millisecond)
	return c.Client.Get(key)
}

func TestAdvice(t *testing.T) {
	busy := Index{Schema: "public", Name: `odd"name`, Current: lab.Candidate{Method: "gbtree", Locking: "global"}, Gets: 10}
	unused, foreign := busy, busy
	unused.Gets, foreign.Current.Method = 0, "skiplist"
	for _, c := range []struct {
		ix                      Index
		keys                    int
		slow, reason, statement string
	}{
		{busy, 200, "gbtree", "In a second race, bplus:b_opt was", `ALTER INDEX "public"."odd""name" SET (method = 'bplus', locking = 'b_opt', fanout = 64);`},
		{busy, 200, "bplus", "Nothing would be measurably better than gbtree:global.", ""},
		{busy, 99, "", "fewer than 100 keys", ""},
		{unused, 200, "", "no operations", ""},
		{foreign, 200, "", "does not have", ""},
	} {
		sample := make([][]byte, c.keys)
		for i := range sample {
			sample[i] = fmt.Append(nil, i)
		}
		advice, err := Advise(t.Context(), c.ix, sample, lab.Experiment{
			Target: hobbled{method: c.slow}, Candidates: []lab.Candidate{{Method: "bplus", Locking: "b_opt"}},
			Threads: []int{1}, Duration: 5 * time.Millisecond, Repeat: 5,
		}, func(string) {})
		if err != nil || !strings.Contains(advice.Reason, c.reason) || advice.Statement != c.statement {
			t.Errorf("got %q and %q with error %v, want %q and %q", advice.Reason, advice.Statement, err, c.reason, c.statement)
		}
	}
}

func TestWorkloadMirrorsTheObservedMix(t *testing.T) {
	w := Index{Gets: 500, Scans: 250, Scanned: 5000, Inserts: 200, Deletes: 50}.workload()
	if w.Name != "get=50+insert=20+delete=5+scan=25" || w.MinScan != 20 || w.MaxScan != 20 {
		t.Errorf("got %+v", w)
	}
}
