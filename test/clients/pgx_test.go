package clients

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/memdb/memdb/test/harness"
)

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn := try(pgx.Connect(t.Context(), url)).must(t)
	t.Cleanup(func() { check(t, conn.Close(context.Background())) })
	return conn
}

func scalar[T any](t *testing.T, conn *pgx.Conn, sql string, args ...any) (value T) {
	t.Helper()
	check(t, conn.QueryRow(t.Context(), sql, args...).Scan(&value))
	return value
}

// inEveryMode runs a test in a new database for each of pgx's ways to send a query.
func inEveryMode(t *testing.T, script string, test func(*testing.T, *pgx.Conn)) {
	for _, mode := range []string{"cache_statement", "cache_describe", "describe_exec", "exec", "simple_protocol"} {
		t.Run(mode, func(t *testing.T) {
			test(t, connect(t, databaseWith(t, script)+"&default_query_exec_mode="+mode))
		})
	}
}

const samplesTable = `CREATE TABLE samples (id bigint PRIMARY KEY, small smallint, ratio float8, price numeric(10,2),
	flag bool, label text, note varchar(10), raw bytea, token uuid, day date, at timestamptz, span interval,
	doc jsonb, numbers int[], words text[])`

var sampleColumns = []string{"id", "small", "ratio", "price", "flag", "label", "note", "raw", "token", "day", "at", "span", "doc", "numbers", "words"}

type sample struct {
	ID      int64
	Small   int16
	Ratio   float64
	Price   string
	Flag    bool
	Label   string
	Note    *string
	Raw     []byte
	Token   string
	Day, At time.Time
	Span    time.Duration
	Doc     string
	Numbers []int32
	Words   []string
}

func newSample(id int64) sample {
	return sample{
		id, -7, 0.1, "-1234.50", true, "it's \"é\"\\\t\n", nil, []byte{0, '\\', 255}, "0e37df36-f698-11e6-8dd4-cb9ced3df976",
		time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC), time.Date(1999, 12, 31, 23, 59, 59, 999999000, time.UTC),
		90 * time.Minute, `{"a": [1, null]}`, []int32{1, -2}, []string{"a,b", "", "NULL", `"`},
	}
}

func (s sample) values() []any {
	return []any{s.ID, s.Small, s.Ratio, s.Price, s.Flag, s.Label, s.Note, s.Raw, s.Token, s.Day, s.At, s.Span, s.Doc, s.Numbers, s.Words}
}

func fetchSample(t *testing.T, conn *pgx.Conn, id int64) sample {
	t.Helper()
	rows := try(conn.Query(t.Context(), "SELECT * FROM samples WHERE id = ANY(@ids)", pgx.NamedArgs{"ids": []int64{id, -1}})).must(t)
	s := try(pgx.CollectExactlyOneRow(rows, pgx.RowToStructByName[sample])).must(t)
	s.At = s.At.UTC()
	return s
}

func TestPgxValuesComeBackUnchanged(t *testing.T) {
	inEveryMode(t, samplesTable, func(t *testing.T, conn *pgx.Conn) {
		const insert = "INSERT INTO samples VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15)"
		for id := range int64(2) { // the second round finds pgx's caches filled
			tag := try(conn.Exec(t.Context(), insert, newSample(id).values()...)).must(t)
			equal(t, "tag", tag.String(), "INSERT 0 1")
			equal(t, "row", fetchSample(t, conn, id), newSample(id))
		}
	})
}

func TestPgxBatchIsOneTransaction(t *testing.T) {
	inEveryMode(t, "CREATE TABLE t (id int PRIMARY KEY)", func(t *testing.T, conn *pgx.Conn) {
		send := func(ids ...int) (sum int, err error) {
			var batch pgx.Batch
			for _, id := range ids {
				batch.Queue("INSERT INTO t VALUES ($1)", id)
			}
			batch.Queue("SELECT sum(id) FROM t").QueryRow(func(row pgx.Row) error { return row.Scan(&sum) })
			err = conn.SendBatch(t.Context(), &batch).Close()
			return sum, err
		}
		equal(t, "sum", try(send(1, 2, 3)).must(t), 6)
		_, err := send(4, 1, 5)
		var failure *pgconn.PgError
		if !errors.As(err, &failure) {
			t.Fatalf("a duplicate gave %v", err)
		}
		equal(t, "error", []string{failure.Code, failure.TableName, failure.ConstraintName, failure.Detail},
			[]string{"23505", "t", "t_pkey", "Key (id)=(1) already exists."})
		equal(t, "sum after the failed batch", try(send(10)).must(t), 16)
	})
}

func TestPgxCopyFromLoadsAllOrNothing(t *testing.T) {
	conn := connect(t, databaseWith(t, samplesTable))
	load := func(first, step int64) (int64, error) {
		return conn.CopyFrom(t.Context(), pgx.Identifier{"samples"}, sampleColumns,
			pgx.CopyFromSlice(2000, func(i int) ([]any, error) { return newSample(first + step*int64(i)).values(), nil }))
	}
	equal(t, "rows copied", try(load(0, 1)).must(t), 2000)
	equal(t, "row", fetchSample(t, conn, 1999), newSample(1999))
	_, err := load(3000, -1)
	failsWith(t, err, "23505")
	equal(t, "rows", scalar[int](t, conn, "SELECT count(*) FROM samples"), 2000)
}

func TestPgxLoadsUserTypesFromTheCatalog(t *testing.T) {
	conn := connect(t, databaseWith(t, `CREATE TYPE mood AS ENUM ('sad', 'glad');
		CREATE DOMAIN age AS int CHECK (VALUE >= 0);
		CREATE TABLE person (name text, age age, moods mood[])`))
	type person struct {
		Name  string
		Age   int
		Moods []string
	}
	names := []string{"mood", "_mood", "age", "person", "_person"}
	for _, name := range names {
		conn.TypeMap().RegisterType(try(conn.LoadType(t.Context(), name)).must(t))
	}
	want := []person{{"Ada", 36, []string{"glad", "sad"}}}
	equal(t, "people", scalar[[]person](t, conn, "SELECT $1::person[]", want), want)

	loaded := pgtype.NewMap()
	loaded.RegisterTypes(try(conn.LoadTypes(t.Context(), names)).must(t))
	for _, name := range names {
		if _, ok := loaded.TypeForName(name); !ok {
			t.Errorf("LoadTypes did not find %s", name)
		}
	}
}

func TestPgxRecoversFromAChangedResultType(t *testing.T) {
	conn := connect(t, databaseWith(t, "CREATE TABLE t (a int); INSERT INTO t VALUES (1)"))
	fetch := func() (map[string]any, error) {
		rows, _ := conn.Query(t.Context(), "SELECT * FROM t") // rows carries the error
		return pgx.CollectOneRow(rows, pgx.RowToMap)
	}
	try(fetch()).must(t)
	try(conn.Exec(t.Context(), "ALTER TABLE t ADD b text DEFAULT 'x'")).must(t)
	failsWith(t, try(fetch()).err, "0A000")
	equal(t, "row", try(fetch()).must(t), map[string]any{"a": int32(1), "b": "x"})
}

func TestPgxPoolLosesNoTransfer(t *testing.T) {
	url := databaseWith(t, "CREATE TABLE accounts AS SELECT id, 0 AS balance FROM generate_series(0, 1) id")
	pool := try(pgxpool.New(t.Context(), url+"&pool_max_conns=4")).must(t)
	defer pool.Close()
	transfer := func(tx pgx.Tx) error {
		for id, amount := range []int{-1, 1} {
			if _, err := tx.Exec(t.Context(), "UPDATE accounts SET balance = balance + $1 WHERE id = $2", amount, id); err != nil {
				return err
			}
		}
		savepoint, err := tx.Begin(t.Context())
		if err != nil {
			return err
		}
		_, err = savepoint.Exec(t.Context(), "DELETE FROM accounts")
		return errors.Join(err, savepoint.Rollback(t.Context()))
	}
	var workers sync.WaitGroup
	for range 100 {
		workers.Go(func() {
			if err := pgx.BeginFunc(t.Context(), pool, transfer); err != nil {
				t.Error(err)
			}
		})
	}
	workers.Wait()
	equal(t, "balances", scalar[[]int](t, connect(t, url), "SELECT array_agg(balance ORDER BY id) FROM accounts"), []int{-100, 100})
}

func TestPgxHearsCommittedNotificationsOnly(t *testing.T) {
	url := database(t)
	listener, sender := connect(t, url), connect(t, url)
	try(listener.Exec(t.Context(), "LISTEN jobs")).must(t)
	for _, end := range []string{"ROLLBACK", "COMMIT"} {
		try(sender.Exec(t.Context(), fmt.Sprintf("BEGIN; NOTIFY jobs, '%s'; %[1]s", end))).must(t)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	equal(t, "notification", *try(listener.WaitForNotification(ctx)).must(t),
		pgconn.Notification{PID: sender.PgConn().PID(), Channel: "jobs", Payload: "COMMIT"})
}

func TestPgxCancelsARunningQuery(t *testing.T) {
	url := database(t)
	conn := connect(t, url)
	failed := make(chan error, 1)
	go func() { failed <- try(conn.Exec(t.Context(), "SELECT pg_sleep(60)")).err }()
	harness.Await(t, harness.Connect(t, url), "SELECT count(*) FROM pg_stat_activity WHERE query = 'SELECT pg_sleep(60)' AND state = 'active'", "1")
	check(t, conn.PgConn().CancelRequest(t.Context()))
	failsWith(t, <-failed, "57014")
	check(t, conn.Ping(t.Context()))
}
