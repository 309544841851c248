import decimal
import enum
import unittest

import psycopg
from psycopg.types import composite, enum as pgenum, json

import dbapi


class Psycopg(dbapi.Common, unittest.TestCase):
    driver = psycopg

    def test_binary_values_come_back_unchanged(self):
        for value in dbapi.VALUES:
            self.assertEqual(self.conn.execute("SELECT %b", [value], binary=True).fetchall(), [(value,)])
        doc = {"a": [1, None, "é"]}
        self.assertEqual(self.conn.execute("SELECT %b", [json.Jsonb(doc)], binary=True).fetchone(), (doc,))

    def test_repeated_statement_is_prepared(self):
        for n in range(10):
            self.cur.execute("INSERT INTO notes (body, price) VALUES (%s, %s)", ["a", n])
        self.assertEqual(self.rows("SELECT parameter_types::text FROM pg_prepared_statements"), [('{"character varying",smallint}',)])
        self.conn.rollback()
        self.assertEqual(self.rows("SELECT count(*) FROM pg_prepared_statements"), [(0,)])

    def test_failed_pipeline_undoes_only_its_savepoint(self):
        with self.conn.transaction():
            self.cur.execute("INSERT INTO notes (body) VALUES ('kept')")
            with self.assertRaises(psycopg.errors.StringDataRightTruncation), self.conn.transaction(), self.conn.pipeline():
                for body in ["lost", "x" * 41]:
                    self.conn.execute("INSERT INTO notes (body) VALUES (%s)", [body])
        self.assertEqual(self.rows("SELECT body FROM notes"), [("kept",)])

    def test_copy(self):
        rows = [(n, f"line\n{n}", decimal.Decimal(n) / 4) for n in range(500)]
        for form in ["text", "binary"]:
            self.cur.execute("TRUNCATE notes")
            with self.cur.copy(f"COPY notes FROM STDIN (FORMAT {form})") as copy:
                copy.set_types(["int4", "text", "numeric"])
                for row in rows:
                    copy.write_row(row)
            with self.cur.copy(f"COPY (SELECT * FROM notes ORDER BY id) TO STDOUT (FORMAT {form})") as copy:
                copy.set_types(["int4", "text", "numeric"])
                self.assertEqual(list(copy.rows()), rows)

    def test_user_types_are_found_in_the_catalog(self):
        suit = enum.Enum("Suit", "hearts spades")
        self.cur.execute("CREATE TYPE suit AS ENUM ('hearts', 'spades'); CREATE TABLE card (rank int, suit suit)")
        pgenum.register_enum(pgenum.EnumInfo.fetch(self.conn, "suit"), self.conn, suit)
        composite.register_composite(composite.CompositeInfo.fetch(self.conn, "card"), self.conn)
        card, = self.conn.execute("SELECT (8, %s)::card", [suit.spades]).fetchone()
        self.assertEqual((card.rank, card.suit), (8, suit.spades))

    def test_listen(self):
        listener = self.connect(autocommit=True)
        listener.execute("LISTEN news")
        self.cur.execute("SELECT pg_notify(%s, %s)", ["news", "hello"])
        self.conn.commit()
        self.await_input(listener)
        self.assertEqual(next(listener.notifies()).payload, "hello")


dbapi.main()
