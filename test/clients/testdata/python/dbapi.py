"""Tests that both generations of psycopg must pass."""

import datetime
import decimal
import select
import sys
import unittest
import uuid

URL = sys.argv[1]

VALUES = [
    None, True, -(2**63), decimal.Decimal("-12345678901234567890.0100"), "it's 100% \"é\"\\\n",
    datetime.date(1, 1, 1), datetime.time(23, 59, 59, 999999), datetime.datetime(2024, 2, 29, 1, 2, 3, 4),
    datetime.datetime(2024, 2, 29, 1, 2, tzinfo=datetime.timezone(datetime.timedelta(hours=5, minutes=30))),
    datetime.timedelta(days=-3, seconds=7), uuid.UUID(int=77), [1, None, 3], [[1, 2], [3, 4]],
]


class Common:
    """A mixin for a TestCase whose attribute driver is the module under test."""

    def connect(self, autocommit=False):
        conn = self.driver.connect(URL)
        conn.autocommit = autocommit
        self.addCleanup(conn.close)
        return conn

    def setUp(self):
        self.conn = self.connect()
        self.cur = self.conn.cursor()
        self.cur.execute("CREATE TEMP TABLE notes (id serial PRIMARY KEY, body varchar(40) NOT NULL, price numeric(6,2))")
        self.conn.commit()

    def rows(self, sql, args=None):
        self.cur.execute(sql, args)
        return self.cur.fetchall()

    def await_input(self, conn):
        self.assertTrue(select.select([conn], [], [], 30)[0], "the server sent nothing")

    def test_values_come_back_unchanged(self):
        for value in VALUES:
            self.assertEqual(self.rows("SELECT %s", [value]), [(value,)])
        self.assertEqual(bytes(self.rows("SELECT %s", [b"\0\\\xff"])[0][0]), b"\0\\\xff")

    def test_description_and_rowcount(self):
        self.cur.executemany("INSERT INTO notes (body) VALUES (%(body)s)", [{"body": "a"}, {"body": "b"}])
        self.cur.execute("UPDATE notes SET price = %s WHERE id = ANY(%s) RETURNING body, price", [1.5, [1, 2, 9]])
        self.assertEqual((self.cur.rowcount, self.cur.statusmessage), (2, "UPDATE 2"))
        body, price = self.cur.description
        self.assertEqual((body.name, body.type_code, price.precision, price.scale), ("body", 1043, 6, 2))

    def test_error_has_fields_and_aborts_the_transaction(self):
        self.cur.execute("INSERT INTO notes (body) VALUES ('lost')")
        with self.assertRaises(self.driver.errors.NotNullViolation) as caught:
            self.cur.execute("INSERT INTO notes (body) VALUES (%s)", [None])
        self.assertEqual((caught.exception.diag.table_name, caught.exception.diag.column_name), ("notes", "body"))
        with self.assertRaises(self.driver.errors.InFailedSqlTransaction):
            self.cur.execute("SELECT 1")
        self.conn.rollback()
        self.assertEqual(self.rows("SELECT * FROM notes"), [])

    def test_named_cursor_scrolls_and_outlives_its_transaction(self):
        with self.conn.cursor("numbers", scrollable=True, withhold=True) as cursor:
            cursor.itersize = 7
            cursor.execute("SELECT n FROM generate_series(1, %s::int) n", [100])
            self.assertEqual(cursor.fetchmany(3), [(1,), (2,), (3,)])
            self.conn.commit()
            cursor.scroll(-2)
            self.assertEqual([n for n, in cursor], list(range(2, 101)))


def main():
    unittest.main(argv=sys.argv[:1])
