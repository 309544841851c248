package pgwire

import (
	"bytes"
	"errors"
	"io"
	"net"
	"testing"
	"time"

	"github.com/jackc/pgproto3/v2"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/sql/pgerr"
)

// A recording is a socket whose client has said all that it will.
type recording struct {
	net.Conn
	sent     io.Reader
	received bytes.Buffer
}

func (r *recording) Read(p []byte) (int, error) { return r.sent.Read(p) }

func (r *recording) Write(p []byte) (int, error) {
	if r.received.Len() > 1<<20 {
		return 0, io.ErrClosedPipe
	}
	return r.received.Write(p)
}

func (*recording) Close() error                     { return nil }
func (*recording) LocalAddr() net.Addr              { return &net.UnixAddr{} }
func (*recording) RemoteAddr() net.Addr             { return &net.UnixAddr{} }
func (*recording) SetDeadline(time.Time) error      { return nil }
func (*recording) SetReadDeadline(time.Time) error  { return nil }
func (*recording) SetWriteDeadline(time.Time) error { return nil }

func encodeAll(t testing.TB, messages ...pgproto3.FrontendMessage) (data []byte) {
	t.Helper()
	for _, message := range messages {
		var err error
		if data, err = message.Encode(data); err != nil {
			t.Fatal(err)
		}
	}
	return data
}

func login(parameters ...string) *pgproto3.StartupMessage {
	given := map[string]string{"user": "postgres"}
	for i := 0; i < len(parameters); i += 2 {
		given[parameters[i]] = parameters[i+1]
	}
	return &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersionNumber, Parameters: given}
}

// replay serves one client on a new engine, and returns the replies. Nothing may panic or be left behind.
func replay(t *testing.T, server func(*engine.Engine, *zap.Logger) *Server, sent []byte) []byte {
	core, errorLog := observer.New(zap.ErrorLevel)
	log := zap.New(core)
	e, err := engine.Open(engine.Config{Logger: log, Limits: engine.Limits{Memory: 32 << 20, CachedPlans: 8}})
	if err != nil {
		t.Fatal(err)
	}
	s, socket := server(e, log), &recording{sent: bytes.NewReader(sent)}
	c := newConn(s, socket)
	s.beginStartup(c)
	patience := time.AfterFunc(time.Second, c.shutDown) // a statement may sleep or loop for ever
	c.serve()
	patience.Stop()
	for _, entry := range errorLog.All() {
		t.Errorf("%s: %v", entry.Message, entry.ContextMap())
	}
	if stats, locks := e.Stats(), e.Store().Locks(); len(stats.Sessions) > 0 || stats.WorkingBytes != 0 || len(locks) > 0 {
		t.Errorf("left behind: %+v, %v", stats, locks)
	}
	if err := e.Close(); err != nil {
		t.Error(err)
	}
	return socket.received.Bytes()
}

// decodeReplies requires whole, well-formed messages, and no internal error among them.
func decodeReplies(t *testing.T, replies []byte) (ready int) {
	in := reader{source: bytes.NewReader(replies), hold: func(int64) error { return nil }}
	for {
		kind, body, err := in.message(len(replies))
		if errors.Is(err, io.EOF) && in.buffered() == 0 {
			return ready
		} else if err != nil {
			t.Fatalf("a broken reply: %v", err)
		}
		switch kind {
		case 'Z':
			ready++
		case 'E':
			var failure pgproto3.ErrorResponse
			if err := failure.Decode(body); err != nil || failure.Code == string(pgerr.InternalError) {
				t.Fatalf("%+v, %v", failure, err)
			}
		}
	}
}

func FuzzMessages(f *testing.F) {
	query := func(sql string) *pgproto3.Query { return &pgproto3.Query{String: sql} }
	table, sync := query("CREATE TABLE t (n int PRIMARY KEY, v text); INSERT INTO t VALUES (1, 'a'), (2, NULL)"), &pgproto3.Sync{}
	for _, seed := range [][]pgproto3.FrontendMessage{
		{query("SELECT 1, 'é'; SET client_encoding = 'LATIN1'; SELECT '\xe9'"), &pgproto3.Terminate{}},
		{
			&pgproto3.Parse{Name: "s", Query: "SELECT $1::int, $2::text[], $3", ParameterOIDs: []uint32{23, 0, 3802}},
			&pgproto3.Describe{ObjectType: 'S', Name: "s"},
			&pgproto3.Bind{
				PreparedStatement: "s", ParameterFormatCodes: []int16{1, 0, 1}, ResultFormatCodes: []int16{1},
				Parameters: [][]byte{{0, 0, 0, 7}, []byte("{a,NULL}"), []byte("\x01[1]")},
			},
			&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, &pgproto3.Close{ObjectType: 'S', Name: "s"}, sync,
		},
		{
			table, query("BEGIN; SAVEPOINT a"), &pgproto3.Parse{Query: "SELECT * FROM t ORDER BY v FOR UPDATE"}, &pgproto3.Bind{DestinationPortal: "p"},
			&pgproto3.Execute{Portal: "p", MaxRows: 1}, &pgproto3.Flush{}, sync, query("FETCH BACKWARD p; ROLLBACK TO a"), &pgproto3.Execute{Portal: "p"}, sync,
		},
		{table, query("COPY t FROM STDIN"), &pgproto3.CopyData{Data: []byte("3\tc\n")}, &pgproto3.CopyDone{}, query("COPY t TO STDOUT (FORMAT binary)")},
		{table, &pgproto3.Parse{Query: "COPY t FROM STDIN CSV"}, &pgproto3.Bind{}, &pgproto3.Execute{}, sync, &pgproto3.CopyFail{Message: "no"}, sync},
		{query("LISTEN a; NOTIFY a, 'b'; DECLARE c CURSOR WITH HOLD FOR VALUES (1), (2)"), &pgproto3.Execute{Portal: "c"}, sync, &pgproto3.FunctionCall{}},
		{query("PREPARE s (int) AS SELECT $1; EXECUTE s (1)"), &pgproto3.Bind{PreparedStatement: "s", Parameters: [][]byte{nil}}, query("DISCARD ALL")},
	} {
		f.Add(encodeAll(f, seed...))
	}
	open := func(e *engine.Engine, log *zap.Logger) *Server { return NewServer(e, Config{Logger: log}) }
	f.Fuzz(func(t *testing.T, messages []byte) {
		if decodeReplies(t, replay(t, open, append(encodeAll(t, login()), messages...))) == 0 {
			t.Error("the client was not admitted")
		}
	})
}

func FuzzStartup(f *testing.F) {
	first := &pgproto3.SASLInitialResponse{AuthMechanism: scramPlain, Data: []byte("n,,n=,r=nonce")}
	proof := &pgproto3.SASLResponse{Data: []byte("c=biws,r=nonce,p=AAAA")}
	f.Add(true, encodeAll(f, &pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}, login(), first, proof, &pgproto3.Query{String: "SELECT 1"}))
	f.Add(true, encodeAll(f, &pgproto3.CancelRequest{ProcessID: 1, SecretKey: 2}))
	f.Add(false, encodeAll(f, login("options", `-c search_path=a,\ b --DateStyle=SQL`, "TimeZone", "UTC+3", "_pq_.x", "", "client_encoding", "SJIS")))
	guard, err := newAccount(DefaultUser, "secret")
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, guarded bool, sent []byte) {
		replies := replay(t, func(e *engine.Engine, log *zap.Logger) *Server {
			s := NewServer(e, Config{Logger: log})
			if guarded {
				s.account = func() (*account, error) { return guard, nil } // deriving keys is slow on purpose
			}
			return s
		}, sent)
		if decodeReplies(t, bytes.TrimLeft(replies, "N")) > 0 && guarded {
			t.Error("a client got in without the password")
		}
	})
}
