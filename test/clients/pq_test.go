package clients

import (
	"database/sql"
	"fmt"
	"testing"
	"time"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/jmoiron/sqlx"
	"github.com/lib/pq"
)

// sqlDrivers are the names under which lib/pq and pgx register with database/sql.
var sqlDrivers = []string{"postgres", "pgx"}

func open(t *testing.T, driver, url string) *sql.DB {
	t.Helper()
	db := try(sql.Open(driver, url)).must(t)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func TestPqCopiesRowsIn(t *testing.T) {
	db := open(t, "postgres", databaseWith(t, `CREATE TABLE "Log" (id int PRIMARY KEY, line text, raw bytea, tags text[], note text)`))
	const line = "tab\t, newline\n, \\N and \\."
	tx := try(db.Begin()).must(t)
	copyIn := try(tx.Prepare(pq.CopyIn("Log", "id", "line", "raw", "tags", "note"))).must(t) //nolint:staticcheck // deprecated, but what applications call
	for id := range 1000 {
		try(copyIn.Exec(id, line, []byte{0, 1}, pq.Array([]string{"a b", `"`}), nil)).must(t)
	}
	equal(t, "rows copied", try(try(copyIn.Exec()).must(t).RowsAffected()).must(t), 1000)
	check(t, copyIn.Close())
	check(t, tx.Commit())

	var count int
	check(t, db.QueryRow(`SELECT count(*) FROM "Log" WHERE line = $1 AND raw = $2 AND tags = $3 AND note IS NULL`,
		line, []byte{0, 1}, pq.Array([]string{"a b", `"`})).Scan(&count))
	equal(t, "rows", count, 1000)
}

func TestPqListenerHearsATrigger(t *testing.T) {
	url := databaseWith(t, `CREATE TABLE jobs (id serial, kind text);
		CREATE FUNCTION announce() RETURNS trigger LANGUAGE plpgsql AS $$
		BEGIN PERFORM pg_notify('New Jobs', row_to_json(NEW)::text); RETURN NULL; END $$;
		CREATE TRIGGER announce AFTER INSERT ON jobs FOR EACH ROW EXECUTE FUNCTION announce()`)
	listener := pq.NewListener(url, time.Second, time.Second, nil)
	defer listener.Close()
	check(t, listener.Listen("New Jobs"))
	check(t, listener.Ping())
	try(open(t, "postgres", url).Exec("INSERT INTO jobs (kind) VALUES ($1)", "mail")).must(t)
	select {
	case heard := <-listener.Notify:
		equal(t, "payload", heard.Extra, `{"id":1,"kind":"mail"}`)
	case <-time.After(30 * time.Second):
		t.Fatal("no notification came")
	}
	check(t, listener.UnlistenAll())
}

func TestPqReportsColumnTypes(t *testing.T) {
	db := open(t, "postgres", databaseWith(t, "CREATE TABLE t (a varchar(12), b numeric(8,3), c int8[])"))
	rows := try(db.Query("SELECT * FROM t")).must(t)
	defer rows.Close()
	var got []string
	for _, column := range try(rows.ColumnTypes()).must(t) {
		length, _ := column.Length()
		precision, scale, _ := column.DecimalSize()
		got = append(got, fmt.Sprintf("%s %d %d %d", column.DatabaseTypeName(), length, precision, scale))
	}
	equal(t, "types", got, []string{"VARCHAR 12 0 0", "NUMERIC 0 8 3", "_INT8 0 0 0"})
}

func TestSqlxMapsStructs(t *testing.T) {
	type place struct {
		Country string
		City    sql.NullString
		Code    int `db:"dial_code"`
	}
	places := []place{{"Chile", sql.NullString{String: "Valparaíso", Valid: true}, 56}, {"Monaco", sql.NullString{}, 377}, {"Peru", sql.NullString{}, 51}}
	for _, driver := range sqlDrivers {
		t.Run(driver, func(t *testing.T) {
			db := sqlx.NewDb(open(t, driver, database(t)), driver)
			db.MustExec("CREATE TABLE places (country text PRIMARY KEY, city text, dial_code int NOT NULL)")
			try(db.NamedExec("INSERT INTO places (country, city, dial_code) VALUES (:country, :city, :dial_code)", places)).must(t)

			query, args, err := sqlx.In("SELECT * FROM places WHERE dial_code IN (?) ORDER BY country LIMIT ?", []int{377, 56}, 5)
			check(t, err)
			var got []place
			check(t, db.Select(&got, db.Rebind(query), args...))
			equal(t, "places", got, places[:2])

			tx := db.MustBeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
			var one place
			check(t, try(tx.PrepareNamed("SELECT * FROM places WHERE dial_code = :dial_code")).must(t).Get(&one, place{Code: 51}))
			equal(t, "place", one, places[2])
			failsWith(t, try(tx.Exec("DELETE FROM places")).err, "25006")
			check(t, tx.Rollback())
		})
	}
}
