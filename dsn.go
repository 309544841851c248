package memdb

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/memdb/memdb/internal/engine"
)

var defaultLogin = engine.Login{Database: "postgres", User: "postgres"}

// DSN returns a name by which sql.Open("memdb", name) reaches db until it is
// closed, for libraries that open their own pool. Parameters may be appended:
// db.DSN()+"?database=shop". Closing such a pool leaves db open.
func (db *DB) DSN() string {
	db.open.RLock()
	defer db.open.RUnlock()
	if db.closed {
		return lentPrefix + "closed"
	}
	return named.lend(db)
}

// A source is what a data source name says.
type source struct {
	name    string
	options Options
	login   engine.Login
}

func parseDSN(dsn string) (source, error) {
	name, query, _ := strings.Cut(dsn, "?")
	if strings.ContainsAny(name, "=:") {
		// The text is not repeated: one that was meant for a server may hold a password.
		return source{}, errors.New("memdb: a data source name has the form name?key=value, and is not the address of a server")
	}
	parameters, err := url.ParseQuery(query)
	if err != nil {
		return source{}, fmt.Errorf("memdb: data source name: %w", err)
	}
	s := source{name: name, login: defaultLogin}
	s.login.Settings = map[string]string{}
	for key, values := range parameters {
		switch last := values[len(values)-1]; key {
		case "data_dir":
			s.options.DataDir = last
		case "index_method":
			s.options.IndexMethod = last
		case "index_locking":
			s.options.IndexLocking = last
		case "init":
			s.options.Init = values
		case "init_mysql":
			s.options.InitMySQL = values
		case "database":
			s.login.Database = last
		case "user":
			s.login.User = last
		default:
			s.login.Settings[key] = last
		}
	}
	return s, nil
}
