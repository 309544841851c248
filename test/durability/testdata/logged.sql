-- What a new fixture has only in its log.
CREATE TABLE later AS SELECT i FROM generate_series(1, 280) i;
ALTER TABLE later ADD PRIMARY KEY (i);
CREATE TABLE logged_types AS SELECT * FROM every_type;
UPDATE numbers SET n = n + 100, added = 'moved' WHERE id % 25 = 1;
DELETE FROM numbers WHERE id BETWEEN 250 AND 270;
ALTER TYPE mood ADD VALUE 'middle' BEFORE 'high';
ALTER SEQUENCE countdown RESTART WITH 50;
DROP TABLE doomed;
ALTER DATABASE postgres SET app.logged = 'too';
