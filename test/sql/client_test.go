package sql

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/memdb/memdb/sql/types"
	"github.com/memdb/memdb/test/harness"
)

// patience is how long a directive may take before the script is taken to hang.
const patience = time.Minute

// A style is the arguments of a directive.
type style map[string]bool

// A client is a connection of a script. While pending is set, a goroutine of its own uses it.
type client struct {
	conn    *pgconn.PgConn
	pid     uint32
	style   style
	pending chan struct{} // closed when the steps are done

	mu  sync.Mutex
	out strings.Builder
}

func connect(t *testing.T, url string) *client {
	config, err := pgconn.ParseConfig(url)
	if err != nil {
		t.Fatal(err)
	}
	c := &client{}
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) {
		if c.style["notices"] {
			c.printError((*pgconn.PgError)(n))
		}
	}
	config.OnNotification = func(_ *pgconn.PgConn, n *pgconn.Notification) {
		if c.style["notices"] {
			c.print("notification on %s: %s", n.Channel, n.Payload)
		}
	}
	if c.conn, err = pgconn.ConnectConfig(t.Context(), config); err != nil {
		t.Fatal(err)
	}
	c.pid = c.conn.PID()
	t.Cleanup(c.close)
	return c
}

func (c *client) close() { _ = c.conn.Conn().Close() } // it may be closed already

func (c *client) start(style style, steps []func(*client)) {
	done := make(chan struct{})
	c.style, c.pending = style, done
	go func() {
		defer close(done)
		for _, step := range steps {
			step(c)
		}
	}()
}

// finish returns the output of the steps. Given a watcher, it returns early if they wait for a lock.
func (c *client) finish(t *testing.T, watcher *pgconn.PgConn) string {
	ticker := time.NewTicker(3 * time.Millisecond)
	defer ticker.Stop()
	for timeout := time.After(patience); ; {
		select {
		case <-c.pending:
			c.pending = nil
			return c.take()
		case <-timeout:
			t.Fatalf("no answer after %v, and after:\n%s", patience, c.take())
		case <-ticker.C:
			if watcher != nil && harness.Value(t, watcher, fmt.Sprintf("SELECT count(*) FROM pg_locks WHERE pid = %d AND NOT granted", c.pid)) != "0" {
				return c.take() + "waits\n"
			}
		}
	}
}

func (c *client) print(format string, args ...any) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.out.WriteString(strings.TrimRight(fmt.Sprintf(format, args...), " ") + "\n")
}

func (c *client) take() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	defer c.out.Reset()
	return c.out.String()
}

var copiesOut = regexp.MustCompile(`(?is)^\s*copy\b.*\bto\s+stdout\b`)

func (c *client) query(sql string) {
	if copiesOut.MatchString(sql) {
		var data strings.Builder
		tag, err := c.conn.CopyTo(context.Background(), &data, sql)
		c.report(data.String()+tag.String(), err)
		return
	}
	results := c.conn.Exec(context.Background(), sql)
	for results.NextResult() {
		c.printResult(results.ResultReader())
	}
	c.report("", results.Close())
}

func (c *client) printResult(result *pgconn.ResultReader) {
	var lines []string
	for result.NextRow() {
		row := make([]string, len(result.Values()))
		for i, value := range result.Values() {
			row[i] = show(value)
		}
		lines = append(lines, strings.TrimRight(strings.Join(row, " | "), " "))
	}
	if c.style["sorted"] {
		slices.Sort(lines)
	}
	if fields := result.FieldDescriptions(); len(fields) > 0 {
		lines = slices.Insert(lines, 0, heading(fields, c.style["types"]))
	}
	// A failure is reported once, for the whole message.
	if tag, err := result.Close(); err == nil {
		c.report(strings.Join(append(lines, tag.String()), "\n"), nil)
	}
}

func show(value []byte) string {
	switch {
	case value == nil:
		return "NULL"
	case len(value) == 0:
		return "''"
	}
	return strings.NewReplacer("\n", `\n`, "\r", `\r`).Replace(string(value))
}

func heading(fields []pgconn.FieldDescription, withTypes bool) string {
	names := make([]string, len(fields))
	for i, field := range fields {
		if names[i] = field.Name; withTypes {
			names[i] += " " + typeName(field.DataTypeOID, field.TypeModifier)
		}
	}
	return strings.Join(names, " | ")
}

func typeName(oid uint32, mod int32) string {
	if t := types.ByOID(types.OID(oid)); t != nil {
		return t.Format(mod)
	}
	return "user-defined"
}

func (c *client) describe(sql string) {
	description, err := c.conn.Prepare(context.Background(), "", sql, nil)
	if err != nil {
		c.report("", err)
		return
	}
	params := make([]string, len(description.ParamOIDs))
	for i, oid := range description.ParamOIDs {
		params[i] = typeName(oid, types.NoMod)
	}
	c.print("(%s) -> %s", strings.Join(params, ", "), heading(description.Fields, true))
}

func (c *client) copyFrom(sql, data string) {
	tag, err := c.conn.CopyFrom(context.Background(), strings.NewReader(data), sql)
	c.report(tag.String(), err)
}

func (c *client) report(success string, err error) {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		c.printError(failure)
	} else if err != nil {
		c.print("connection lost")
	} else if success != "" && !c.style["quiet"] {
		c.print("%s", success)
	}
}

func (c *client) printError(e *pgconn.PgError) {
	if c.style["code"] {
		c.print("%s %s", e.Severity, e.Code)
		return
	}
	c.print("%s %s: %s", e.Severity, e.Code, e.Message)
	for _, field := range [][2]string{{"DETAIL", e.Detail}, {"HINT", e.Hint}, {"CONTEXT", e.Where}, {"POSITION", fmt.Sprint(e.Position)}} {
		if c.style["detail"] && field[1] != "" && field[1] != "0" {
			c.print("%s: %s", field[0], field[1])
		}
	}
}
