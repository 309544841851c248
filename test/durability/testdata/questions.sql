-- What a new fixture is asked, one statement on each line. The answers are kept beside it.
SELECT datname FROM pg_database WHERE NOT datistemplate ORDER BY 1;
SELECT * FROM every_type ORDER BY id;
SELECT * FROM logged_types ORDER BY id;
SELECT * FROM totals, old_totals;
SELECT * FROM numbers WHERE n IN (7, 107) ORDER BY id;
SELECT count(*), sum(i) FROM later;
SELECT index_name, method, locking FROM memdb_indexes ORDER BY 1;
SELECT nextval('countdown'), twice(21), enum_range(NULL::mood), obj_description('other.notes'::regclass), to_regclass('doomed');
INSERT INTO numbers (n) VALUES (1) RETURNING id;
INSERT INTO other.notes VALUES (3, 'Third', 'quiet');
INSERT INTO other.notes VALUES (4, 'WIDE');
INSERT INTO other.notes VALUES (10, 'Orphan');
INSERT INTO other.notes VALUES (4, '');
INSERT INTO every_type (c_domain) VALUES (-1);
DELETE FROM numbers WHERE id = 1;
SELECT number, title, size, left(body, 5), md5(body) FROM other.notes ORDER BY 1;
SELECT * FROM people WHERE name = 'ADA';
SELECT setconfig FROM pg_db_role_setting ORDER BY setdatabase;
