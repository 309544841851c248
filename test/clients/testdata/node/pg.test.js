const assert = require('node:assert/strict');
const { once } = require('node:events');
const { test } = require('node:test');
const { Client, Pool } = require('pg');

const connectionString = process.argv[2];

async function connect(t, options) {
  const client = new Client({ connectionString, ...options });
  await client.connect();
  t.after(() => client.end());
  return client;
}

test('values come back unchanged', async (t) => {
  const client = await connect(t);
  const row = {
    n: 7, big: '9007199254740993', price: '1.50', flag: false, label: 'it\'s "é" 😀\\', raw: Buffer.from([0, 255]),
    at: new Date('2024-02-29T01:02:03.004Z'), doc: { a: [1, null] }, words: ['a,b', null, ''], nothing: null,
  };
  await client.query(`CREATE TABLE samples (n int, big int8, price numeric(5,2), flag bool, label text, raw bytea,
    at timestamptz, doc jsonb, words text[], nothing date)`);
  const result = await client.query('INSERT INTO samples VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10) RETURNING *', Object.values(row));
  assert.deepEqual([result.command, result.rowCount, result.rows], ['INSERT', 1, [row]]);
  assert.deepEqual(result.fields.slice(0, 2).map((f) => [f.columnID, f.dataTypeID]), [[1, 23], [2, 20]]);
});

test('a named statement is fetched in pages', async (t) => {
  const client = await connect(t);
  for (const last of [25, 3]) {
    const { rows } = await client.query({
      name: 'series', text: 'SELECT generate_series(1, $1::int)', values: [last], rows: 10, rowMode: 'array',
    });
    assert.deepEqual(rows.flat(), Array.from({ length: last }, (_, i) => i + 1));
  }
});

test('several statements give several results', async (t) => {
  const client = await connect(t);
  const results = await client.query('CREATE TEMP TABLE t (a int); INSERT INTO t VALUES (1), (2); SELECT max(a) FROM t');
  assert.deepEqual(results.map((r) => [r.command, r.rowCount]), [['CREATE', null], ['INSERT', 2], ['SELECT', 1]]);
});

test('errors have fields and leave the connection usable', async (t) => {
  const client = await connect(t);
  await client.query('CREATE TABLE users (email text UNIQUE)');
  await assert.rejects(client.query('INSERT INTO users VALUES ($1), ($1)', ['a']),
    { code: '23505', schema: 'public', table: 'users', constraint: 'users_email_key' });
  await assert.rejects(client.query('SELECT mail FROM users'), { code: '42703', position: '8' });
  assert.equal((await client.query('SELECT * FROM users')).rowCount, 0);
});

test('settings in the startup message apply', async (t) => {
  const client = await connect(t, { statement_timeout: 50 });
  await assert.rejects(client.query('SELECT pg_sleep(60)'), { code: '57014' });
  const other = await connect(t, { application_name: 'shop', options: '-c search_path=pg_catalog' });
  const { rows } = await other.query("SELECT current_setting('application_name') AS name, current_schema");
  assert.deepEqual(rows, [{ name: 'shop', current_schema: 'pg_catalog' }]);
});

test('a pool loses no upsert', async (t) => {
  const pool = new Pool({ connectionString, max: 4 });
  t.after(() => pool.end());
  await pool.query('CREATE TABLE hits (page int PRIMARY KEY, n int)');
  await Promise.all(Array.from({ length: 100 }, (_, i) =>
    pool.query('INSERT INTO hits VALUES ($1, 1) ON CONFLICT (page) DO UPDATE SET n = hits.n + 1', [i % 2])));
  assert.deepEqual((await pool.query('SELECT n FROM hits')).rows, [{ n: 50 }, { n: 50 }]);
});

test('a listener hears another connection', { timeout: 30000 }, async (t) => {
  const [listener, sender] = [await connect(t), await connect(t)];
  await listener.query('LISTEN news');
  const heard = once(listener, 'notification');
  await sender.query('SELECT pg_notify($1, $2)', ['news', 'hello']);
  const [{ channel, payload, processId }] = await heard;
  assert.deepEqual([channel, payload, processId], ['news', 'hello', sender.processID]);
});
