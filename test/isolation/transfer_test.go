package isolation

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgproto3/v2"

	"github.com/memdb/memdb/test/harness"
)

const (
	accounts = 10
	opening  = 1000
	total    = accounts * opening
)

var bankSchema = fmt.Sprintf(`
	CREATE TABLE accounts (id int PRIMARY KEY, balance int NOT NULL);
	CREATE INDEX by_balance ON accounts (balance);
	CREATE INDEX rich ON accounts ((balance / 10), id) WHERE balance >= 1000;
	INSERT INTO accounts SELECT n, %d FROM generate_series(0, %d) n`, opening, accounts-1)

// A bank knows by how much the acknowledged transfers have changed each account.
type bank [accounts]atomic.Int64

func (b *bank) transfer(c *client) error {
	from, to, amount := c.IntN(accounts), c.IntN(accounts), c.IntN(101)-50
	if from > to && !c.oneIn(10) { // the rest may deadlock
		from, to = to, from
	}
	c.begin(pick(c, readCommitted, readCommitted, repeatableRead, serializable))
	complete := credit(c, from, -amount)
	switch c.IntN(20) {
	case 0:
		return vanish(c, to)
	case 1, 2:
		c.exec("SAVEPOINT s")
		credit(c, to, 1_000_000)
		c.exec("ROLLBACK TO s")
	}
	committed, err := c.end(complete && credit(c, to, amount) && !c.oneIn(10))
	if committed {
		b[from].Add(int64(-amount))
		b[to].Add(int64(amount))
	}
	return err
}

// credit reports false if it missed the account, because another transaction was replacing its row.
func credit(c *client, account, amount int) bool {
	if c.oneIn(10) {
		return c.changes(`WITH old AS (DELETE FROM accounts WHERE id = %d RETURNING *)
			INSERT INTO accounts SELECT id, balance + %d FROM old`, account, amount)
	}
	return c.changes("UPDATE accounts SET balance = balance + %d WHERE id = %d", amount, account)
}

// vanish hangs up in the middle of a transaction and of a statement, and comes back.
func vanish(c *client, account int) error {
	if c.err != nil {
		_, err := c.end(false)
		return err
	}
	query := pgproto3.Query{String: fmt.Sprintf("UPDATE accounts SET balance = 0 WHERE id = %d", account)}
	message, err := query.Encode(nil)
	if err == nil {
		_, err = c.conn.Conn().Write(message)
	}
	if err != nil {
		return err
	}
	c.hangUp()
	c.dial()
	return c.err
}

// audit adds up the accounts through the table and through each index.
func audit(c *client) error {
	level := pick(c, levels...)
	c.begin(level)
	c.expect(total, "SELECT sum(balance) FROM accounts")
	c.exec("SET LOCAL enable_seqscan = off")
	c.expect(total, "SELECT sum(balance) FROM accounts WHERE id >= 0")
	c.expect(total, "SELECT sum(balance) FROM (SELECT balance FROM accounts ORDER BY balance DESC LIMIT 99) a")
	c.expect(total, `SELECT sum(balance) FROM (
		SELECT balance FROM accounts WHERE balance >= 1000 AND balance / 10 > 0 UNION ALL
		SELECT balance FROM accounts WHERE balance < 1000) a`)

	// A cursor keeps its snapshot between statements at every level.
	c.exec("DECLARE slowly CURSOR FOR SELECT balance FROM accounts ORDER BY " + pick(c, "id", "balance"))
	sum := 0
	for range accounts/4 + 1 {
		for _, row := range c.integers("FETCH 4 FROM slowly") {
			sum += row[0]
		}
	}
	if c.err == nil && sum != total {
		return fmt.Errorf("a cursor at %s found %d", level, sum)
	}
	_, err := c.end(true)
	return err
}

func auditClone(c *client) error {
	name := fmt.Sprint("clone_", c.number)
	if c.execf("CREATE DATABASE %s TEMPLATE postgres", name); c.err != nil {
		return c.err
	}
	auditor := database{url: strings.Replace(c.url, "/postgres?", "/"+name+"?", 1)}.connect(c.number)
	defer auditor.hangUp()
	if err := audit(auditor); err != nil {
		return fmt.Errorf("in a clone: %w", err)
	}
	c.execf("DROP DATABASE %s WITH (FORCE)", name)
	return c.err
}

func TestTransfersKeepTheTotalInEverySnapshot(t *testing.T) {
	indexes := []string{"accounts_pkey", "by_balance", "rich"}
	db, b := newDatabase(t, "", bankSchema), new(bank)
	db.together(t, 64, 50, func(c *client) error {
		switch n := c.IntN(100); {
		case n < 78:
			return b.transfer(c)
		case n < 92:
			return audit(c)
		case n < 93:
			return auditClone(c)
		case n < 95:
			c.exec("VACUUM")
		case n < 97:
			c.execf("SELECT memdb_check_index('%s')", pick(c, indexes...))
		default:
			c.begin(readCommitted)
			c.switchIndex(indexes...)
			_, err := c.end(!c.oneIn(4))
			return err
		}
		return c.err
	})
	for id := range b {
		db.expect(t, fmt.Sprintf("SELECT balance FROM accounts WHERE id = %d", id), opening+b[id].Load())
	}
	// Those who hung up leave nothing behind: no lock, and no snapshot that keeps old entries.
	harness.Await(t, db.admin, "SELECT count(*) FROM pg_stat_activity", "1")
	db.expect(t, "SELECT count(*) FROM pg_locks WHERE pid <> pg_backend_pid()", 0)
	harness.Query(t, db.admin, "VACUUM")
	db.expect(t, "SELECT max(entries) FROM memdb_indexes", accounts)
}
