package durability

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

var kills = flag.Int("kills", 3, "how often to kill the server")

const (
	tellers  = 6
	accounts = 20
)

const bankSchema = `
	CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
	CREATE INDEX by_balance ON accounts USING o2 (balance);
	CREATE TABLE receipts (id serial PRIMARY KEY, teller int, turn int, payer int, payee int, UNIQUE (teller, turn));
	INSERT INTO accounts SELECT id, 0 FROM generate_series(1, %d) id`

// A bank knows how many transfers the server has acknowledged to each teller.
type bank struct {
	turns  [tellers]int
	random *rand.Rand
}

func TestAKilledServerLosesNothingAcknowledged(t *testing.T) {
	binary, dir := harness.Build(t), filepath.Join(t.TempDir(), "data")
	b := bank{random: rand.New(rand.NewPCG(8, 8))}
	s := harness.Launch(t, binary, "--data-dir", dir).Ready(t)
	harness.Query(t, harness.Connect(t, s.URL), fmt.Sprintf(bankSchema, accounts))
	for round := range *kills {
		b.workUntilKilled(t, s)
		if round%3 == 1 { // once more, somewhere in its recovery
			early := harness.Launch(t, binary, "--data-dir", dir)
			time.Sleep(time.Duration(b.random.IntN(50)) * time.Millisecond)
			early.Kill()
		}
		s = harness.Launch(t, binary, "--data-dir", dir).Ready(t)
		b.audit(t, harness.Connect(t, s.URL))
	}
	s.Stop(t)
	if out := harness.Run(t, "", binary, "check", "--data-dir", dir); !strings.Contains(out, "is sound") {
		t.Error(out)
	}
}

// workUntilKilled kills the server after a random number of transfers, amid more
// of them, checkpoints and index switches.
func (b *bank) workUntilKilled(t *testing.T, s *harness.Process) {
	var group sync.WaitGroup
	progress := make(chan struct{})
	ctx, killed := context.WithCancel(context.Background())
	repeat := func(statement func(*rand.Rand) string, acknowledged func()) {
		conn, random := harness.Connect(t, s.URL), rand.New(rand.NewPCG(b.random.Uint64(), 0))
		group.Go(func() {
			for {
				if _, err := conn.Exec(context.Background(), statement(random)).ReadAll(); err == nil {
					acknowledged()
				} else if refused, ok := errors.AsType[*pgconn.PgError](err); !ok {
					return
				} else if refused.Code != "40P01" {
					t.Error(err)
					killed()
					return
				}
			}
		})
	}
	for teller := range tellers {
		repeat(func(random *rand.Rand) string {
			payer := 1 + random.IntN(accounts-1)
			return fmt.Sprintf(`UPDATE accounts SET balance = balance - 1 WHERE id = %d;
				INSERT INTO receipts (teller, turn, payer, payee) VALUES (%d, %d, %[1]d, %[4]d);
				UPDATE accounts SET balance = balance + 1 WHERE id = %[4]d`,
				payer, teller, b.turns[teller]+1, payer+1+random.IntN(accounts-payer))
		}, func() {
			b.turns[teller]++
			select {
			case progress <- struct{}{}:
			case <-ctx.Done():
			}
		})
	}
	repeat(func(random *rand.Rand) string {
		return []string{"CHECKPOINT", "CHECKPOINT", "ALTER INDEX by_balance SET (method = blist)", "REINDEX TABLE accounts"}[random.IntN(4)]
	}, func() { time.Sleep(5 * time.Millisecond) })

	for range 50 + b.random.IntN(500) {
		select {
		case <-progress:
		case <-ctx.Done():
		}
	}
	killed()
	s.Kill()
	group.Wait()
}

// audit expects every acknowledged transfer, at most one more for each teller, and each of them whole.
func (b *bank) audit(t *testing.T, conn *pgconn.PgConn) {
	for teller, acknowledged := range b.turns {
		row := harness.Query(t, conn, fmt.Sprint("SELECT count(*), coalesce(max(turn), 0) FROM receipts WHERE teller = ", teller))[0]
		found, err := strconv.Atoi(row[0])
		if err != nil || row[0] != row[1] || found < acknowledged || found > acknowledged+1 {
			t.Fatalf("teller %d had %d transfers acknowledged, and has %s up to turn %s", teller, acknowledged, row[0], row[1])
		}
		b.turns[teller] = found
	}
	if wrong := harness.Query(t, conn, `SELECT * FROM accounts a WHERE balance <>
		(SELECT count(*) FILTER (WHERE payee = a.id) - count(*) FILTER (WHERE payer = a.id) FROM receipts)`); len(wrong) > 0 {
		t.Fatalf("these accounts disagree with the receipts: %v", wrong)
	}
	harness.CheckIndexes(t, conn)
}
