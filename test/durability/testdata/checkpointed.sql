-- What a new fixture has in its checkpoint. The test adds an index on numbers for every method and locking.
CREATE SCHEMA other;
CREATE TYPE mood AS ENUM ('low', 'high');
CREATE TYPE point2 AS (x int, label text);
CREATE DOMAIN positive AS numeric CHECK (VALUE > 0);

CREATE TABLE every_type (
	id serial PRIMARY KEY,
	c_bool bool, c_int2 int2, c_int4 int4, c_int8 int8, c_float4 float4, c_float8 float8, c_numeric numeric,
	c_text text, c_varchar varchar(10), c_bpchar char(5), c_name name, c_char "char", c_bytea bytea, c_uuid uuid,
	c_bit bit(3), c_varbit varbit, c_inet inet, c_cidr cidr,
	c_date date, c_time time, c_timetz timetz, c_timestamp timestamp, c_timestamptz timestamptz, c_interval interval,
	c_json json, c_jsonb jsonb, c_jsonpath jsonpath, c_money money,
	c_oid oid, c_xid xid, c_xid8 xid8, c_cid cid, c_tid tid, c_int2vector int2vector, c_oidvector oidvector,
	c_regclass regclass, c_regtype regtype, c_regproc regproc, c_regprocedure regprocedure, c_regoper regoper,
	c_regoperator regoperator, c_regnamespace regnamespace, c_regrole regrole, c_aclitem aclitem, c_refcursor refcursor,
	c_enum mood, c_composite point2, c_domain positive, c_ints int[], c_texts text[], c_moods mood[], c_points point2[]
);
INSERT INTO every_type VALUES (
	DEFAULT,
	true, -32768, 2147483647, -9223372036854775807, 1.5, '-Infinity', 12345678901234567890123456789.0123456789,
	'naïve', 'short', 'pad', 'a name', 'c', '\x00ff10', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
	B'101', B'1100110011', '2001:db8::1/64', '192.0.2.0/24',
	'0044-03-15 BC', '23:59:59.999999', '04:05:06-08', '1999-12-31 23:59:59.5', '2024-02-29 12:00:00+01', '1 year 2 days -03:04:05',
	'{"b": 1,  "a": [true, null]}', '{"b": 1.50, "a": [true, false, null, "é"], "c": {}}',
	'strict $.a[1 to last] ? (@.b > $x && @.c like_regex "^é" flag "i").size()', '-92233720368547758.08',
	4294967295, '7', '8', '9', '(3,4)', '1 2', '23 25',
	'pg_class', 'integer', 'now', 'left(text, integer)', '||/',
	'+(integer, bigint)', 'public', 'postgres', 'postgres=r/postgres', 'cursor',
	'high', (1, 'one'), 0.5, '[0:1][2:3]={{1,NULL},{3,4}}', '{"",NULL,"a b"}', '{low,high}', '{"(1,a)",NULL}'
);
INSERT INTO every_type DEFAULT VALUES;
INSERT INTO every_type (c_numeric, c_float8, c_text, c_bytea, c_date, c_timestamp, c_jsonb, c_ints)
	VALUES ('NaN', 'NaN', '', '', 'infinity', '-infinity', 'null', '{}'), (-0.010, '-0', 'x', 'x', '2000-01-01', 'epoch', '[]', '{1}');
INSERT INTO every_type (c_numeric, c_inet) VALUES ('Infinity', '192.0.2.1'), ('-Infinity', NULL), (-1e40 - 0.5, NULL), (round(0, 300), NULL);

-- A container's offsets take one, two or four bytes.
CREATE TABLE documents AS SELECT n, jsonb_build_object('k', repeat('x', n), 'last', jsonb_build_array(-1e30, n)) AS doc
	FROM unnest('{1, 300, 66000}'::int[]) n;

-- Any table may hold the OIDs of what is built in.
CREATE VIEW system_names (catalog, id, name) AS
	SELECT tableoid, oid, typname FROM pg_type UNION ALL SELECT tableoid, oid, relname FROM pg_class UNION ALL
	SELECT tableoid, oid, nspname FROM pg_namespace UNION ALL SELECT tableoid, oid, amname FROM pg_am UNION ALL
	SELECT tableoid, oid, collname FROM pg_collation UNION ALL SELECT tableoid, oid, opcname FROM pg_opclass UNION ALL
	SELECT tableoid, oid, lanname FROM pg_language;
CREATE TABLE system_oids AS SELECT * FROM system_names WHERE id < 16384;
CREATE TABLE builtins AS SELECT
	ARRAY(SELECT oid::regprocedure FROM pg_proc ORDER BY oid) AS functions,
	ARRAY(SELECT oid::regoperator FROM pg_operator ORDER BY oid) AS operators;

CREATE TABLE numbers (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY WITH (method = o2), dropped text, n int);
INSERT INTO numbers (dropped, n) SELECT 'x', i * 7 % 50 FROM generate_series(1, 300) i;
ALTER TABLE numbers DROP COLUMN dropped;
ALTER TABLE numbers ADD COLUMN added text;
DELETE FROM numbers WHERE id % 10 = 0;

CREATE TABLE other.notes (
	number int REFERENCES numbers ON DELETE CASCADE,
	title text NOT NULL CHECK (title <> ''),
	body text DEFAULT 'none',
	size int GENERATED ALWAYS AS (length(body)) STORED,
	UNIQUE (number) DEFERRABLE
);
CREATE UNIQUE INDEX notes_title ON other.notes (lower(title) DESC) WHERE number > 0;
INSERT INTO other.notes VALUES (1, 'Wide', repeat('w', 300)), (2, 'Wider', repeat('ab', 33000));
COMMENT ON TABLE other.notes IS 'rows of every width';

CREATE SEQUENCE countdown INCREMENT -3 MAXVALUE 100 MINVALUE 1 CYCLE;
SELECT nextval('countdown');
CREATE VIEW totals AS SELECT count(*) AS rows, sum(n) FROM numbers;
CREATE MATERIALIZED VIEW old_totals AS SELECT * FROM totals;

CREATE FUNCTION twice(n int) RETURNS int LANGUAGE sql IMMUTABLE RETURN 2 * n;
CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.body := upper(NEW.body); RETURN NEW; END';
CREATE TRIGGER shout BEFORE INSERT ON other.notes FOR EACH ROW EXECUTE FUNCTION shout();
CREATE TABLE doomed (n int);

CREATE EXTENSION citext;
CREATE TABLE people (name citext PRIMARY KEY);
INSERT INTO people VALUES ('Ada');
ALTER TABLE people ADD COLUMN since date DEFAULT '2001-02-03', ADD COLUMN tags text[] DEFAULT '{new}';
CREATE INDEX numbers_twice ON numbers (twice(n));

CREATE DOMAIN code AS text COLLATE "C" NOT NULL DEFAULT 'none';
CREATE UNLOGGED TABLE options (
	id int GENERATED BY DEFAULT AS IDENTITY (START 5) PRIMARY KEY,
	parent int REFERENCES options MATCH FULL ON UPDATE RESTRICT ON DELETE SET NULL (parent) DEFERRABLE INITIALLY DEFERRED,
	code code, label text COLLATE "POSIX", CHECK (id > 0) NO INHERIT, UNIQUE NULLS NOT DISTINCT (label) INCLUDE (code)
) WITH (fillfactor = 70);
ALTER TABLE options ADD CHECK (id < 100) NOT VALID, REPLICA IDENTITY USING INDEX options_pkey, CLUSTER ON options_pkey;
CREATE INDEX options_label ON options (label text_pattern_ops NULLS FIRST);
CREATE INDEX documents_doc ON documents USING gin (doc);
CREATE VIEW low_options AS SELECT id, label FROM options WHERE id < 10 WITH LOCAL CHECK OPTION;
CREATE FUNCTION pass() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
CREATE TRIGGER on_replica AFTER UPDATE OF label OR DELETE ON options FOR EACH ROW WHEN (OLD.id > 1) EXECUTE FUNCTION pass('a');
CREATE TRIGGER always AFTER INSERT ON options REFERENCING NEW TABLE AS added EXECUTE FUNCTION pass();
CREATE TRIGGER never BEFORE TRUNCATE ON options EXECUTE FUNCTION pass();
ALTER TABLE options ENABLE REPLICA TRIGGER on_replica, ENABLE ALWAYS TRIGGER always, DISABLE TRIGGER never;
CREATE FUNCTION zones(VARIADIC names text[] DEFAULT '{UTC}') RETURNS TABLE (zone text) LANGUAGE sql STABLE STRICT PARALLEL SAFE
	SECURITY DEFINER COST 5 ROWS 7 SET timezone = 'Asia/Tokyo' AS 'SELECT unnest(names || current_setting(''timezone''))';
CREATE PROCEDURE bump(INOUT n int) LANGUAGE plpgsql AS 'BEGIN n := n + 1; END';
CREATE EXTENSION pgcrypto;

ALTER DATABASE postgres SET app.checkpointed = 'yes';
ALTER DATABASE memdb SET app.elsewhere = 'yes';
