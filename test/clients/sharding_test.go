package clients

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/test/harness"
)

const (
	orderColumns = "id bigint NOT NULL, customer int NOT NULL, total numeric(10,2) NOT NULL, note text, placed timestamptz"
	shardSchema  = "CREATE TABLE orders (" + orderColumns + ", PRIMARY KEY (customer, id), CHECK (total >= 0));" +
		"CREATE TABLE claims (name text COLLATE \"C\" DEFAULT 'none' UNIQUE DEFERRABLE INITIALLY DEFERRED, tags int[])"
)

// A cluster is the recipe of docs/scaling.md: a PostgreSQL whose table orders is spread over three shards.
type cluster struct {
	front  *pgconn.PgConn
	shards []*pgconn.PgConn
}

func startCluster(t *testing.T) cluster {
	server := harness.Postgres(t, "enable_partitionwise_aggregate=on")
	c := cluster{front: harness.Connect(t, server.URL)}
	harness.Query(t, c.front, "CREATE EXTENSION postgres_fdw; CREATE TABLE orders ("+orderColumns+") PARTITION BY HASH (customer)")
	for i := range 3 {
		shard := try(url.Parse(databaseWith(t, shardSchema))).must(t)
		c.shards = append(c.shards, harness.Connect(t, shard.String()))
		harness.Query(t, c.front, fmt.Sprintf(`
			CREATE SERVER shard%[1]d FOREIGN DATA WRAPPER postgres_fdw
				OPTIONS (host '%s', port '%s', dbname '%s', batch_size '100', fetch_size '100', async_capable 'true');
			CREATE USER MAPPING FOR CURRENT_USER SERVER shard%[1]d;
			CREATE FOREIGN TABLE orders%[1]d PARTITION OF orders FOR VALUES WITH (MODULUS 3, REMAINDER %[1]d)
				SERVER shard%[1]d OPTIONS (table_name 'orders')`, i, shard.Hostname(), shard.Port(), shard.Path[1:]))
	}
	// Closing the connections to the shards first lets them shut down in peace.
	t.Cleanup(func() { harness.Query(t, c.front, "SELECT postgres_fdw_disconnect_all()") })
	harness.Query(t, c.front, "CREATE TABLE local_orders ("+orderColumns+")")
	return c
}

// agree runs a statement on the sharded table and on a local one, which must give the same result and end with the same rows.
func (c cluster) agree(t *testing.T, statement string) {
	t.Helper()
	for _, sql := range []string{statement, "SELECT md5(string_agg(o::text, '' ORDER BY id)) FROM orders o"} {
		equal(t, sql, harness.Query(t, c.front, sql), harness.Query(t, c.front, strings.ReplaceAll(sql, "orders", "local_orders")))
	}
}

func (c cluster) plan(t *testing.T, sql string) string {
	t.Helper()
	return fmt.Sprint(harness.Query(t, c.front, "EXPLAIN (VERBOSE, COSTS OFF) "+sql))
}

func (c cluster) fails(t *testing.T, sql, code string) {
	t.Helper()
	failsWith(t, c.front.Exec(t.Context(), sql).Close(), code)
}

func TestPostgresShardsOverThreeServers(t *testing.T) {
	t.Parallel()
	c := startCluster(t)
	c.agree(t, `INSERT INTO orders SELECT n, n % 50, n / 4.0, nullif('note ' || n % 7, 'note 0'), '2024-01-01'::timestamptz + n * interval '1 hour'
		FROM generate_series(1, 1500) n`)

	t.Run("each shard holds its own customers", func(t *testing.T) {
		const customers = "SELECT DISTINCT customer FROM %s ORDER BY 1"
		for i, shard := range c.shards {
			held := harness.Query(t, shard, fmt.Sprintf(customers, "orders"))
			equal(t, "customers", held, harness.Query(t, c.front, fmt.Sprintf(customers,
				fmt.Sprintf("local_orders WHERE satisfies_hash_partition('orders'::regclass, 3, %d, customer)", i))))
		}
	})
	t.Run("reads", func(t *testing.T) {
		const grouped = "SELECT customer, count(*), sum(total), avg(total), max(placed) FROM orders GROUP BY 1 HAVING sum(total) > 5600 ORDER BY 1"
		const lookup = "SELECT * FROM orders WHERE customer = 7 AND id IN (7, 57, 58) ORDER BY id"
		c.agree(t, grouped)
		c.agree(t, lookup)
		c.agree(t, "SELECT note, count(*), sum(total) FROM orders GROUP BY 1 ORDER BY 1")
		c.agree(t, "SELECT id FROM orders WHERE note LIKE '%3' ORDER BY total DESC LIMIT 5 FOR UPDATE")
		c.agree(t, "SELECT n, (SELECT max(id) FROM orders WHERE customer = n) FROM generate_series(1, 5) n")
		equal(t, "shards that aggregate", strings.Count(c.plan(t, grouped), "GROUP BY 1"), 3)
		equal(t, "shards that a lookup asks", strings.Count(c.plan(t, lookup), "Remote SQL"), 1)
	})
	t.Run("writes sent whole", func(t *testing.T) {
		c.agree(t, "UPDATE orders SET total = total * 2 WHERE id % 3 = 0")
		c.agree(t, "DELETE FROM orders WHERE customer = 3 AND id = 53 RETURNING *")
		c.agree(t, "DELETE FROM orders WHERE total < 10")
	})
	t.Run("writes sent row by row", func(t *testing.T) {
		const update = "UPDATE orders SET note = to_char(placed, 'Day') WHERE id % 2 = 0"
		equal(t, "shards updated by ctid", strings.Count(c.plan(t, update), "WHERE ctid = $1"), 3)
		c.agree(t, update)
		c.agree(t, "DELETE FROM orders WHERE to_char(placed, 'DD') = '13'")
	})
	t.Run("an error undoes the work on every shard", func(t *testing.T) {
		c.fails(t, "UPDATE orders SET total = total + 1; UPDATE orders SET total = -1 WHERE id = 1500", "23514")
		c.fails(t, "INSERT INTO orders SELECT * FROM local_orders WHERE id = 1500", "23505")
		c.agree(t, "BEGIN; DELETE FROM orders WHERE id > 1400; SAVEPOINT s; DELETE FROM orders; ROLLBACK TO s; COMMIT")
	})
	t.Run("analyze", func(t *testing.T) {
		harness.Query(t, c.front, "ANALYZE orders")
		equal(t, "rows", harness.Value(t, c.front, "SELECT reltuples FROM pg_class WHERE relname = 'orders'"),
			harness.Value(t, c.front, "SELECT count(*) FROM local_orders"))
	})
	t.Run("remote estimates", func(t *testing.T) {
		harness.Query(t, c.front, "ALTER SERVER shard0 OPTIONS (ADD use_remote_estimate 'true')")
		c.agree(t, "SELECT count(*) FROM orders JOIN (VALUES (1), (2), (3)) v (customer) USING (customer) WHERE id > 100")
	})
	t.Run("import", func(t *testing.T) {
		harness.Query(t, c.front, "CREATE SCHEMA first; IMPORT FOREIGN SCHEMA public FROM SERVER shard0 INTO first OPTIONS (import_default 'true')")
		const columns = `SELECT table_name, column_name, udt_name, numeric_scale, is_nullable, column_default, collation_name
			FROM information_schema.columns WHERE table_schema = '%s' ORDER BY table_name, ordinal_position`
		equal(t, "columns", harness.Query(t, c.front, fmt.Sprintf(columns, "first")), harness.Query(t, c.shards[0], fmt.Sprintf(columns, "public")))
	})
	t.Run("commit is not atomic", func(t *testing.T) {
		harness.Query(t, c.front, "CREATE SCHEMA second; IMPORT FOREIGN SCHEMA public LIMIT TO (claims) FROM SERVER shard1 INTO second")
		// The shards commit one after the other, so in one of these the good insert commits before the duplicate is found.
		c.fails(t, "INSERT INTO first.claims VALUES ('a'); INSERT INTO second.claims VALUES ('a'), ('a')", "23505")
		c.fails(t, "INSERT INTO first.claims VALUES ('b'), ('b'); INSERT INTO second.claims VALUES ('b')", "23505")
		equal(t, "rows of failed transactions", len(harness.Query(t, c.front, "TABLE first.claims UNION ALL TABLE second.claims")), 1)
	})
	t.Run("truncate", func(t *testing.T) { c.agree(t, "TRUNCATE orders") })
}
