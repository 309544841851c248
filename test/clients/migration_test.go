package clients

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/golang-migrate/migrate/v4"
	_ "github.com/golang-migrate/migrate/v4/database/pgx/v5"
	_ "github.com/golang-migrate/migrate/v4/database/postgres"
	_ "github.com/golang-migrate/migrate/v4/source/file"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"

	"github.com/memdb/memdb/test/harness"
)

const migrationFolder = "testdata/migrations"

// walkMigrations goes up, partly down, up again and all the way down, and checks the database at each stop.
func walkMigrations(t *testing.T, url string, up func() error, downTo func(version int) error) {
	conn := harness.Connect(t, url)
	const latest = `SELECT concat_ws(' ', given_name, plan, preferences, t.gross, revision)
		FROM accounts JOIN billing.totals t USING (id) JOIN billing.invoices ON account_id = t.id`
	check(t, up())
	equal(t, "at the top", harness.Value(t, conn, latest), "Ada team {} 2400 1")
	check(t, downTo(2))
	equal(t, "at version 2", harness.Query(t, conn, "SELECT full_name, plan FROM accounts ORDER BY id"),
		[][]string{{"Ada Example", "paid"}, {"Bo Sample", "free"}})
	check(t, up())
	equal(t, "at the top again", harness.Value(t, conn, latest), "Ada team {} 2400 3")
	check(t, downTo(0))
	equal(t, "what is left", harness.Query(t, conn, `
		SELECT name FROM (SELECT oid, relname FROM pg_class UNION ALL SELECT oid, typname FROM pg_type
			UNION ALL SELECT oid, proname FROM pg_proc UNION ALL SELECT oid, nspname FROM pg_namespace) o (oid, name)
		WHERE oid >= 16384 AND name !~ 'goose_db_version|schema_migrations'`), nil)
}

func TestGolangMigrateGoesUpAndDown(t *testing.T) {
	for _, scheme := range []string{"postgres", "pgx5"} {
		t.Run(scheme, func(t *testing.T) {
			url := database(t)
			m := try(migrate.New("file://"+migrationFolder, scheme+strings.TrimPrefix(url, "postgres"))).must(t)
			defer func() { check(t, errors.Join(m.Close())) }()
			walkMigrations(t, url, m.Up, func(version int) error {
				if version == 0 {
					return m.Down()
				}
				return m.Migrate(uint(version))
			})
			check(t, m.Up())
			equal(t, "a second Up", m.Up(), migrate.ErrNoChange)
			check(t, m.Drop())
			equal(t, "tables after Drop", harness.Query(t, harness.Connect(t, url), "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"), nil)
		})
	}
}

// gooseFiles joins each pair of migration files into one with goose's annotations.
func gooseFiles(t *testing.T) fstest.MapFS {
	folder, files := os.DirFS(migrationFolder), fstest.MapFS{}
	section := func(direction, file string) string {
		sql := string(try(fs.ReadFile(folder, file)).must(t))
		if strings.Contains(sql, "$$") { // goose would split a function's body at its semicolons
			sql = "-- +goose StatementBegin\n" + sql + "-- +goose StatementEnd\n"
		}
		return "-- +goose " + direction + "\n" + sql
	}
	for _, up := range try(fs.Glob(folder, "*.up.sql")).must(t) {
		name := strings.TrimSuffix(up, ".up.sql")
		text := section("Up", up) + section("Down", name+".down.sql")
		if strings.Contains(text, "CONCURRENTLY") {
			text = "-- +goose NO TRANSACTION\n" + text
		}
		files[name+".sql"] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

func TestGooseGoesUpAndDown(t *testing.T) {
	for _, driver := range sqlDrivers {
		t.Run(driver, func(t *testing.T) {
			url := database(t)
			locker := goose.WithSessionLocker(try(lock.NewPostgresSessionLocker()).must(t))
			provider := try(goose.NewProvider(goose.DialectPostgres, open(t, driver, url), gooseFiles(t), locker)).must(t)
			walkMigrations(t, url,
				func() error { return try(provider.Up(t.Context())).err },
				func(version int) error { return try(provider.DownTo(t.Context(), int64(version))).err })
		})
	}
}

func TestGooseUndoesAFailedMigration(t *testing.T) {
	url, files := database(t), gooseFiles(t)
	files["6_broken.sql"] = &fstest.MapFile{Data: []byte(`-- +goose Up
DROP SCHEMA billing CASCADE;
ALTER TABLE accounts ADD COLUMN country text NOT NULL;
`)}
	provider := try(goose.NewProvider(goose.DialectPostgres, open(t, "pgx", url), files)).must(t)
	failsWith(t, try(provider.Up(t.Context())).err, "23502")
	equal(t, "version", try(provider.GetDBVersion(t.Context())).must(t), 5)
	equal(t, "total", harness.Value(t, harness.Connect(t, url), "SELECT gross FROM billing.totals"), "2400")
}
