package isolation

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"golang.org/x/sync/errgroup"

	"github.com/memdb/memdb/index"
	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/test/harness"
)

var (
	seed  = flag.Uint64("seed", 1, "chooses the workloads")
	scale = flag.Int("scale", 1, "multiplies their length")
)

const (
	readCommitted  = "READ COMMITTED"
	repeatableRead = "REPEATABLE READ"
	serializable   = "SERIALIZABLE"
)

var (
	levels = []string{readCommitted, repeatableRead, serializable}
	// methods are the trees that let writers in side by side.
	methods = []string{"blink", "blist", "o2", "bplus"}
)

// A database is one on a server of its own. Its indexes are checked when the test ends.
type database struct {
	url   string
	admin *pgconn.PgConn
}

func newDatabase(t testing.TB, method, schema string) database {
	url := harness.MemdbWith(t, engine.Config{IndexMethod: method}, pgwire.Config{}).URL
	db := database{url, harness.Connect(t, url)}
	harness.Query(t, db.admin, schema)
	t.Cleanup(func() { harness.CheckIndexes(t, db.admin) })
	return db
}

func onEachMethod(t *testing.T, schema string, test func(*testing.T, database)) {
	for _, method := range methods {
		t.Run(method, func(t *testing.T) { test(t, newDatabase(t, method, schema)) })
	}
}

// expect fails the test unless a query's one value is want.
func (db database) expect(t *testing.T, sql string, want any) {
	t.Helper()
	if got := harness.Value(t, db.admin, sql); got != fmt.Sprint(want) {
		t.Errorf("%s: got %s, want %v", sql, got, want)
	}
}

// A client is a connection with random numbers of its own. Once a statement has
// failed it runs no other until [client.end], so a workload need not check each one.
type client struct {
	*rand.Rand
	number int
	url    string
	conn   *pgconn.PgConn
	err    error
}

func (db database) connect(number int) *client {
	c := &client{Rand: rand.New(rand.NewPCG(*seed, uint64(number))), number: number, url: db.url}
	c.dial()
	return c
}

func (c *client) dial() { c.conn, c.err = pgconn.Connect(context.Background(), c.url) }

// hangUp drops the connection without a word to the server.
func (c *client) hangUp() {
	if c.conn != nil {
		_ = c.conn.Conn().Close() // nothing more is expected of it
	}
}

// together gives each of n clients a goroutine, in which it does some rounds of work.
func (db database) together(t *testing.T, n, rounds int, work func(*client) error) {
	t.Helper()
	var group errgroup.Group
	for number := range n {
		group.Go(func() error {
			c := db.connect(number)
			defer c.hangUp()
			for range rounds * *scale {
				if err := work(c); err != nil {
					return fmt.Errorf("client %d: %w", number, err)
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
}

// exec returns the result of the last statement, which is empty after a failure.
func (c *client) exec(sql string) *pgconn.Result {
	if c.err == nil {
		results, err := c.conn.Exec(context.Background(), sql).ReadAll()
		if err == nil {
			return results[len(results)-1]
		}
		c.err = fmt.Errorf("%s: %w", sql, err)
	}
	return new(pgconn.Result)
}

func (c *client) execf(format string, args ...any) *pgconn.Result {
	return c.exec(fmt.Sprintf(format, args...))
}

// changes reports whether a statement affected any row.
func (c *client) changes(format string, args ...any) bool {
	return c.execf(format, args...).CommandTag.RowsAffected() > 0
}

// integers returns the rows of a query. The elements of an array count as columns.
func (c *client) integers(format string, args ...any) (rows [][]int) {
	for _, values := range c.execf(format, args...).Rows {
		var row []int
		for _, value := range values {
			for text := range strings.FieldsFuncSeq(string(value), func(r rune) bool { return strings.ContainsRune("{,}", r) }) {
				n, err := strconv.Atoi(text)
				row, c.err = append(row, n), errors.Join(c.err, err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// expect fails the transaction unless a query's one value is want.
func (c *client) expect(want int, format string, args ...any) {
	if rows := c.integers(format, args...); c.err == nil && (len(rows) != 1 || !slices.Equal(rows[0], []int{want})) {
		c.err = fmt.Errorf("%s: got %v, want %d", fmt.Sprintf(format, args...), rows, want)
	}
}

func (c *client) begin(level string) { c.exec("BEGIN ISOLATION LEVEL " + level) }

// end finishes a transaction, and reports whether it committed. Serialization
// failures, deadlocks and the tolerated codes are not errors.
func (c *client) end(commit bool, tolerated ...pgerr.Code) (bool, error) {
	if commit {
		if c.exec("COMMIT"); c.err == nil {
			return true, nil
		}
	}
	tolerated = append(tolerated, pgerr.SerializationFailure, pgerr.DeadlockDetected)
	if failure, ok := errors.AsType[*pgconn.PgError](c.err); ok && slices.Contains(tolerated, pgerr.Code(failure.Code)) {
		c.err = nil
	}
	c.exec("ROLLBACK")
	return false, c.err
}

func (c *client) oneIn(n int) bool { return c.IntN(n) == 0 }

func pick[T any](c *client, choices ...T) T { return choices[c.IntN(len(choices))] }

// everyTree returns the options that choose each pair of method and locking. The
// nodes are small, so that a few rows make them split and merge.
func everyTree() (trees []string) {
	for _, m := range index.Methods() {
		for _, l := range m.Lockings {
			tree := fmt.Sprintf("method = %s, locking = %s", m.Name, l.Name)
			if slices.ContainsFunc(l.Options, func(o index.Option) bool { return o.Name == "fanout" }) {
				tree += ", fanout = 4"
			}
			trees = append(trees, tree)
		}
	}
	return trees
}

// switchIndex rebuilds one of the indexes as a random kind of tree.
func (c *client) switchIndex(indexes ...string) {
	c.execf("ALTER INDEX %s SET (%s)", pick(c, indexes...), pick(c, everyTree()...))
}
