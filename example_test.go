package memdb_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/memdb/memdb"
)

// TestUsers is the test that the README shows.
func TestUsers(t *testing.T) {
	db, _ := sql.Open("memdb", "") // a private, empty database
	defer db.Close()
	if _, err := db.Exec(`CREATE TABLE users (id serial PRIMARY KEY, name text UNIQUE)`); err != nil {
		t.Fatal(err)
	}
	var id int
	err := db.QueryRow(`INSERT INTO users (name) VALUES ($1) RETURNING id`, "Ada").Scan(&id)
	if err != nil || id != 1 {
		t.Fatal(id, err)
	}
}

func Example() {
	db, err := memdb.Open(nil)
	if err != nil {
		panic(err)
	}
	defer db.Close()

	_, err = db.SQL().Exec(`
		CREATE TABLE planets (name text PRIMARY KEY, moons int);
		INSERT INTO planets VALUES ('Venus', 0), ('Earth', 1), ('Mars', 2)`)
	var names string
	if err == nil {
		err = db.SQL().QueryRow(`SELECT string_agg(name, ', ' ORDER BY name) FROM planets WHERE moons >= $1`, 1).Scan(&names)
	}
	fmt.Println(names, err)
	// Output: Earth, Mars <nil>
}

// Migrate once, and give each test a copy.
func ExampleDB_Clone() {
	template, err := memdb.Open(nil)
	if err != nil {
		panic(err)
	}
	defer template.Close()
	if _, err := template.SQL().Exec(`CREATE TABLE stock AS SELECT 10 AS count`); err != nil {
		panic(err)
	}

	for range 2 {
		db, err := template.Clone()
		if err != nil {
			panic(err)
		}
		var left int
		err = db.SQL().QueryRow(`UPDATE stock SET count = count - 1 RETURNING count`).Scan(&left)
		fmt.Println(left, errors.Join(err, db.Close()))
	}
	// Output:
	// 9 <nil>
	// 9 <nil>
}

func ExampleDB_Listen() {
	db, err := memdb.Open(nil)
	if err != nil {
		panic(err)
	}
	defer db.Close()
	url, err := db.Listen(nil)
	if err != nil {
		panic(err)
	}

	ctx := context.Background()
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		panic(err)
	}
	defer conn.Close(ctx)
	var squares []int
	err = conn.QueryRow(ctx, `SELECT array_agg(n * n) FROM generate_series(1, $1::int) n`, 4).Scan(&squares)
	fmt.Println(squares, err)
	// Output: [1 4 9 16] <nil>
}

func ExampleDB_DSN() {
	db, err := memdb.Open(nil)
	if err != nil {
		panic(err)
	}
	defer db.Close()

	tokyo, err := sql.Open("memdb", db.DSN()+"?timezone=Asia/Tokyo")
	if err != nil {
		panic(err)
	}
	defer tokyo.Close()
	var noon string
	err = tokyo.QueryRow(`SELECT '2030-01-01 12:00 UTC'::timestamptz::text`).Scan(&noon)
	fmt.Println(noon, err)
	// Output: 2030-01-01 21:00:00+09 <nil>
}

func ExampleError() {
	db, err := sql.Open("memdb", "")
	if err != nil {
		panic(err)
	}
	defer db.Close()

	_, err = db.Exec(`CREATE TABLE users (email text UNIQUE); INSERT INTO users VALUES ('a@example.com'), ('a@example.com')`)
	if e, ok := errors.AsType[*memdb.Error](err); ok {
		fmt.Println(e.Code, e.Constraint)
	}
	// Output: 23505 users_email_key
}
