import io
import unittest

import psycopg2
import psycopg2.errors
import psycopg2.extras

import dbapi

psycopg2.extras.register_uuid()


class Psycopg2(dbapi.Common, unittest.TestCase):
    driver = psycopg2

    def test_bulk_helpers(self):
        ids = psycopg2.extras.execute_values(
            self.cur, "INSERT INTO notes (body, price) VALUES %s RETURNING id", [(str(n), n / 4) for n in range(250)], fetch=True)
        self.assertEqual(ids, [(n + 1,) for n in range(250)])
        psycopg2.extras.execute_batch(self.cur, "DELETE FROM notes WHERE id = %s", ids[2:])
        self.assertEqual(self.rows("SELECT body FROM notes WHERE id IN %s ORDER BY id", [(2, 3)]), [("1",)])

    def test_copy(self):
        self.cur.copy_from(io.StringIO("a,b\t1.5\nc\t\\N\n"), "notes", columns=("body", "price"))
        out = io.StringIO()
        self.cur.copy_expert("COPY notes TO STDOUT WITH CSV HEADER", out)
        self.assertEqual(out.getvalue(), 'id,body,price\n1,"a,b",1.50\n2,c,\n')

    def test_json_and_composites(self):
        doc = {"a": [1, None, "é"]}
        self.assertEqual(self.rows("SELECT %s::jsonb", [psycopg2.extras.Json(doc)]), [(doc,)])
        self.cur.execute("CREATE TABLE card (rank int, suit text)")
        psycopg2.extras.register_composite("card", self.cur)
        self.assertEqual(self.rows("SELECT (8, 'hearts')::card")[0][0].suit, "hearts")

    def test_session_characteristics(self):
        self.conn.set_session(isolation_level="REPEATABLE READ", readonly=True)
        self.conn.set_client_encoding("LATIN1")
        self.assertEqual(self.rows("SELECT current_setting('transaction_isolation'), length('é'), chr(233)"), [("repeatable read", 1, "é")])
        with self.assertRaises(psycopg2.errors.ReadOnlySqlTransaction):
            self.cur.execute("CREATE TABLE refused ()")
        self.conn.reset()
        self.assertEqual(self.rows("SHOW transaction_read_only"), [("off",)])

    def test_listen(self):
        listener = self.connect(autocommit=True)
        listener.cursor().execute("LISTEN news")
        self.cur.callproc("pg_notify", ["news", "hello"])
        self.conn.commit()
        self.await_input(listener)
        listener.poll()
        self.assertEqual([n.payload for n in listener.notifies], ["hello"])


dbapi.main()
