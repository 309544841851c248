-- A lending library, with one of nearly everything that a schema can have.
CREATE SCHEMA archive;
COMMENT ON SCHEMA archive IS 'what is no longer lent';
CREATE EXTENSION "uuid-ossp";
CREATE TYPE binding AS ENUM ('paper', 'cloth', 'it''s leather');
CREATE TYPE shelf AS (room text, slot integer);
CREATE DOMAIN isbn AS varchar(13) DEFAULT '0' CONSTRAINT digits CHECK (VALUE ~ '^[0-9]+$');
CREATE SEQUENCE card_no AS integer START 100 INCREMENT 10 CACHE 1 CYCLE;

CREATE TABLE authors (
  id serial PRIMARY KEY,
  name varchar(80) NOT NULL UNIQUE,
  born date CHECK (born > '1000-01-01'),
  mentor integer REFERENCES authors ON DELETE SET NULL
);
CREATE TABLE books (
  id bigint GENERATED ALWAYS AS IDENTITY (START 1000) PRIMARY KEY,
  withdrawn boolean,
  author integer NOT NULL REFERENCES authors ON UPDATE CASCADE DEFERRABLE INITIALLY DEFERRED,
  "Title" text COLLATE "C" NOT NULL DEFAULT '',
  code isbn,
  cover binding DEFAULT 'paper',
  place shelf,
  price numeric(7, 2) DEFAULT 9.5 CHECK (price BETWEEN 0 AND 500),
  doubled numeric GENERATED ALWAYS AS (price * 2) STORED,
  topics text[] DEFAULT '{}',
  details jsonb,
  scan bytea,
  tag uuid DEFAULT uuid_generate_v4(),
  added timestamptz(3) DEFAULT CURRENT_TIMESTAMP,
  UNIQUE NULLS NOT DISTINCT (author, "Title") INCLUDE (code)
) WITH (fillfactor = 90);
ALTER TABLE books DROP withdrawn;
CREATE INDEX books_by_title ON books (lower("Title") text_pattern_ops, price DESC NULLS LAST) WHERE cover <> 'cloth';
CREATE UNLOGGED TABLE archive.loans (
  card integer DEFAULT nextval('card_no'), book bigint REFERENCES books, length interval, fine float8, state char(4),
  CHECK (state IN ('out', 'back')), PRIMARY KEY (card, book)
);

CREATE FUNCTION late_fee(days integer, rate numeric DEFAULT 0.25) RETURNS numeric LANGUAGE sql IMMUTABLE STRICT AS 'SELECT days * rate';
CREATE FUNCTION trim_title() RETURNS trigger LANGUAGE plpgsql SET search_path = public, pg_temp AS $$
BEGIN
  NEW."Title" := btrim(NEW."Title");
  RETURN NEW;
END $$;
CREATE PROCEDURE forgive(who integer) LANGUAGE sql AS 'UPDATE archive.loans SET fine = 0 WHERE card = who';
CREATE TRIGGER tidy BEFORE INSERT OR UPDATE OF "Title" ON books FOR EACH ROW WHEN (NEW."Title" <> '') EXECUTE FUNCTION trim_title();

INSERT INTO authors (name, born, mentor) VALUES ('Anon', NULL, NULL), (E'Tab\tand \\ and é', '1901-02-03', 1);
INSERT INTO books (author, "Title", code, cover, place, price, topics, details, scan, tag, added) VALUES
  (1, E' Two\nlines ', '123', 'it''s leather', ('attic, left', 3), 12.5, '{a,"b c",NULL}', '{"pages": [1, 2.50]}', '\x00ff', uuid_nil(), '2024-03-09 23:30:00.123-05'),
  (2, '', NULL, DEFAULT, NULL, DEFAULT, DEFAULT, 'null', '', NULL, 'infinity');
INSERT INTO archive.loans (book, length, fine, state) VALUES (1000, '1 mon 2 days 03:04:05', 0.1, 'out'), (1001, NULL, 'NaN', NULL);
ALTER TABLE archive.loans ADD CONSTRAINT small_fine CHECK (fine < 1) NOT VALID;

CREATE VIEW shelved (writer, titles) AS
  SELECT a.name, count(*) FROM authors a JOIN books b ON b.author = a.id WHERE b.id > 0 GROUP BY a.name;
CREATE VIEW prolific AS SELECT writer FROM shelved WHERE titles > 1 ORDER BY writer;
CREATE MATERIALIZED VIEW archive.worth AS SELECT author, sum(price) FROM books GROUP BY author;
CREATE UNIQUE INDEX ON archive.worth (author);
COMMENT ON TABLE books IS 'one row for each copy';
COMMENT ON COLUMN books.price IS 'what it cost';
COMMENT ON CONSTRAINT authors_pkey ON authors IS 'never reused';
COMMENT ON FUNCTION late_fee IS 'in euros';
COMMENT ON TYPE binding IS 'what it''s made of';
