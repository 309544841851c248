package main

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/workload"
	"github.com/memdb/memdb/test/harness"
)

// slowWideNodes is a target on which every insert sleeps if the fanout is 1024, so
// that such a tree loses on any machine.
type slowWideNodes struct{ lab.Direct }

func (slowWideNodes) Stride() int { return 1 }

func (s slowWideNodes) Create(ctx context.Context, c lab.Candidate, p *workload.Population) (lab.Subject, error) {
	subject, err := s.Direct.Create(ctx, c, p)
	if c.Options["fanout"] == "1024" {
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

func (c slowClient) Insert(key []byte) bool {
	time.Sleep(100 * time.Millisecond)
	return c.Client.Insert(key)
}

func TestAdviseInstallsTheTreeThatWonAndOnlyIfAsked(t *testing.T) {
	url := harness.Memdb(t).URL
	conn := harness.Connect(t, url)
	harness.Query(t, conn, `CREATE TABLE "Odd name" (k int PRIMARY KEY WITH (method = blist, fanout = 1024));
		INSERT INTO "Odd name" SELECT generate_series(1, 2000);
		CREATE TEMPORARY TABLE private (k int PRIMARY KEY WITH (method = blist, fanout = 1024));
		INSERT INTO private SELECT generate_series(1, 2000)`)
	const statement = `ALTER INDEX "public"."Odd name_pkey" SET (method = 'bplus', locking = 'b_opt', fanout = 64);`
	for _, c := range []struct{ flag, tree string }{{"", "blist fanout=1024"}, {" --apply", "bplus fanout=64"}} {
		out, err := runLab(t, adviseCommand(slowWideNodes{}), "--index bplus --repeat 4 --url "+url+brief+c.flag)
		if err != nil || !strings.Contains(out, "2,000 sampled keys") || !strings.Contains(out, statement) ||
			strings.Contains(out, "Applied.") != (c.flag != "") || strings.Contains(out, "private") {
			t.Fatalf("got error %v and\n%s", err, out)
		}
		if got := harness.Value(t, conn, "SELECT method || ' ' || options FROM memdb_indexes WHERE schema_name = 'public'"); got != c.tree {
			t.Errorf("the tree is %s, want %s after\n%s", got, c.tree, out)
		}
	}
	harness.CheckIndexes(t, conn)
}
