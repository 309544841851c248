package wire

import (
	"flag"
	"fmt"
	"net"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgproto3/v2"

	"github.com/memdb/memdb/test/harness"
)

var postgres = flag.String("postgres", "", "the URL of a PostgreSQL, to check that it too behaves as the portable tests expect")

// portableDatabase returns the URL of an empty database, for a test that PostgreSQL passes too.
func portableDatabase(t *testing.T) string {
	t.Helper()
	if *postgres != "" {
		return harness.NewDatabase(t, *postgres)
	}
	return serve(t).URL
}

// A frontend speaks the protocol message by message.
type frontend struct {
	t      testing.TB
	socket net.Conn
	*pgproto3.Frontend
	login *pgproto3.StartupMessage
	key   pgproto3.BackendKeyData
}

type messages = []pgproto3.FrontendMessage

// dial connects, and sends nothing.
func dial(t testing.TB, database string) *frontend {
	t.Helper()
	parsed, err := url.Parse(database)
	if err != nil {
		t.Fatal(err)
	}
	socket, err := net.Dial("tcp", parsed.Host)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = socket.Close() }) // the test may have closed it
	if err := socket.SetDeadline(time.Now().Add(2 * time.Minute)); err != nil {
		t.Fatal(err)
	}
	return &frontend{
		t: t, socket: socket, Frontend: pgproto3.NewFrontend(pgproto3.NewChunkReader(socket), socket),
		login: &pgproto3.StartupMessage{
			ProtocolVersion: pgproto3.ProtocolVersionNumber,
			Parameters:      map[string]string{"user": "postgres", "database": parsed.Path[1:]},
		},
	}
}

func logIn(t testing.TB, database string) *frontend {
	t.Helper()
	f := dial(t, database)
	if got := f.exchange(f.login); !strings.HasSuffix(got, "ready I") {
		t.Fatalf("logging in: %s", got)
	}
	return f
}

func encode(t testing.TB, batch ...pgproto3.FrontendMessage) (data []byte) {
	t.Helper()
	for _, message := range batch {
		var err error
		if data, err = message.Encode(data); err != nil {
			t.Fatal(err)
		}
	}
	return data
}

func (f *frontend) write(data []byte) {
	f.t.Helper()
	if _, err := f.socket.Write(data); err != nil {
		f.t.Fatal(err)
	}
}

func (f *frontend) send(batch ...pgproto3.FrontendMessage) { f.write(encode(f.t, batch...)) }

// exchange sends messages, and sums up the replies until the server is ready or closes.
func (f *frontend) exchange(batch ...pgproto3.FrontendMessage) string {
	f.send(batch...)
	return f.until("ready")
}

func (f *frontend) until(last string) string {
	var replies []string
	for {
		message, err := f.Receive()
		if err != nil {
			return strings.Join(append(replies, "closed"), ", ")
		}
		if key, ok := message.(*pgproto3.BackendKeyData); ok {
			f.key = *key
		}
		reply := summary(message)
		if replies = append(replies, reply); strings.HasPrefix(reply, last) {
			return strings.Join(replies, ", ")
		}
	}
}

func summary(message pgproto3.BackendMessage) string {
	switch m := message.(type) {
	case *pgproto3.ReadyForQuery:
		return "ready " + string(m.TxStatus)
	case *pgproto3.ErrorResponse:
		return m.Severity + " " + m.Code
	case *pgproto3.CommandComplete:
		return string(m.CommandTag)
	case *pgproto3.DataRow:
		return fmt.Sprintf("%q", m.Values)
	case *pgproto3.CopyData:
		return fmt.Sprintf("%q", m.Data)
	case *pgproto3.ParameterStatus:
		return m.Name + "=" + m.Value
	case *pgproto3.ParameterDescription:
		return fmt.Sprint("params ", m.ParameterOIDs)
	case *pgproto3.NotificationResponse:
		return "notified " + m.Channel + " " + m.Payload
	case *pgproto3.RowDescription:
		text := "columns"
		for _, field := range m.Fields {
			text += fmt.Sprintf(" %s:%d:%d", field.Name, field.DataTypeOID, field.Format)
		}
		return text
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", message), "*pgproto3.")
}

func (f *frontend) expect(want string, batch ...pgproto3.FrontendMessage) {
	f.t.Helper()
	if got := f.exchange(batch...); got != want {
		f.t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func query(sql string) *pgproto3.Query       { return &pgproto3.Query{String: sql} }
func parse(name, sql string) *pgproto3.Parse { return &pgproto3.Parse{Name: name, Query: sql} }

func bind(portal, statement string, params ...string) *pgproto3.Bind {
	b := &pgproto3.Bind{DestinationPortal: portal, PreparedStatement: statement}
	for _, param := range params {
		b.Parameters = append(b.Parameters, []byte(param))
	}
	return b
}

func execute(portal string, rows uint32) *pgproto3.Execute {
	return &pgproto3.Execute{Portal: portal, MaxRows: rows}
}

func describe(kind byte, name string) *pgproto3.Describe {
	return &pgproto3.Describe{ObjectType: kind, Name: name}
}

var syncMessage = &pgproto3.Sync{}
