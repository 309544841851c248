package wire

import (
	"io"
	"strings"
	"testing"

	"github.com/jackc/pgproto3/v2"
)

func TestStartupDeclinesEncryptionAndReportsSettings(t *testing.T) {
	f := dial(t, portableDatabase(t))
	for _, request := range (messages{&pgproto3.SSLRequest{}, &pgproto3.GSSEncRequest{}}) {
		f.send(request)
		answer := make([]byte, 1)
		if _, err := io.ReadFull(f.socket, answer); err != nil || answer[0] != 'N' && *postgres == "" {
			t.Fatalf("%T: got %q, %v", request, answer, err)
		}
		if answer[0] != 'N' {
			t.Skip("this PostgreSQL offers encryption")
		}
	}
	f.login.Parameters["options"] = `-c TimeZone=Asia/Tokyo --application-name=two\ words`
	got := f.exchange(f.login)
	for _, want := range []string{
		"AuthenticationOk", "TimeZone=Asia/Tokyo", "application_name=two words", "client_encoding=UTF8", "DateStyle=ISO, MDY",
		"integer_datetimes=on", "standard_conforming_strings=on", "server_version=15.", "BackendKeyData, ready I",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in %s", want, got)
		}
	}
	f.expect("BEGIN, SET, TimeZone=UTC, ready T", query("BEGIN; SET timezone = 'UTC'"))
	f.expect("ROLLBACK, TimeZone=Asia/Tokyo, ready I", query("ROLLBACK"))
}

func TestStartupRefusesWhatItCannotServe(t *testing.T) {
	database := portableDatabase(t)
	for name, want := range map[string]string{"database": "FATAL 3D000", "no_such_setting": "FATAL 42704", "TimeZone": "FATAL 22023"} {
		f := dial(t, database)
		f.login.Parameters[name] = "absent"
		f.expect("AuthenticationOk, "+want+", closed", f.login)
	}
}

func TestEmptyQueriesAreAnsweredAsEmpty(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	for _, text := range []string{"", " ; ;", "-- nothing\n/* at all */"} {
		f.expect("EmptyQueryResponse, ready I", query(text))
		f.expect("ParseComplete, BindComplete, NoData, EmptyQueryResponse, ready I",
			parse("", text), bind("", ""), describe('P', ""), execute("", 0), syncMessage)
	}
}

func TestStatementsAreDescribedWithInferredTypes(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	f.expect("ParseComplete, params [20 25], columns n:20:0 s:25:0, ready I",
		&pgproto3.Parse{Name: "s", Query: "SELECT $1 + 1 AS n, lower($2) AS s", ParameterOIDs: []uint32{20}}, describe('S', "s"), syncMessage)
	f.expect(`BindComplete, columns n:20:1 s:25:0, ["\x00\x00\x00\x00\x00\x00\x00\b" "ab"], SELECT 1, ready I`,
		&pgproto3.Bind{
			PreparedStatement: "s", ParameterFormatCodes: []int16{1, 0}, ResultFormatCodes: []int16{1, 0},
			Parameters: [][]byte{{0, 0, 0, 0, 0, 0, 0, 7}, []byte("AB")},
		}, describe('P', ""), execute("", 0), syncMessage)
	f.expect("ERROR 42P05, ready I", parse("s", "SELECT 1"), syncMessage)
	f.expect("ERROR 08P01, ready I", bind("", "s", "1"), syncMessage)
	f.expect("ERROR 22P02, ready I", bind("", "s", "one", ""), syncMessage)
	f.expect("ERROR 22021, ready I", bind("", "s", "1", "\xff"), syncMessage)
	f.expect("CloseComplete, ERROR 26000, ready I", &pgproto3.Close{ObjectType: 'S', Name: "s"}, bind("", "s"), syncMessage)
	f.expect("ERROR 42601, ready I", parse("", "SELECT 1; SELECT 2"), syncMessage)
}

func TestAPipelineIsAtomicUpToItsSync(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	f.expect("CREATE TABLE, ready I", query("CREATE TABLE t (n int PRIMARY KEY)"))
	put := func(n string) messages { return messages{bind("", "put", n), execute("", 0)} }
	f.send(parse("put", "INSERT INTO t VALUES ($1)"))
	f.send(put("1")...)
	f.send(put("1")...)
	f.send(put("2")...)
	f.expect("ParseComplete, BindComplete, INSERT 0 1, BindComplete, ERROR 23505, ready I", query("skipped too"), syncMessage)
	f.expect("BindComplete, INSERT 0 1, ready I", append(put("3"), syncMessage)...)
	f.expect(`columns n:23:0, ["3"], SELECT 1, ready I`, query("SELECT * FROM t"))
}

func TestPortalsSuspendAtTheirRowLimit(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	f.expect("BEGIN, ready T", query("BEGIN"))
	f.expect(`ParseComplete, BindComplete, BindComplete, ["1"], ["2"], PortalSuspended, ["1"], PortalSuspended, ready T`,
		parse("s", "SELECT generate_series(1, $1::int)"), bind("a", "s", "3"), bind("b", "s", "9"), execute("a", 2), execute("b", 1), syncMessage)
	f.expect(`["3"], SELECT 1, SELECT 0, ready T`, execute("a", 2), execute("a", 0), syncMessage)
	f.expect(`columns generate_series:23:0, ["2"], FETCH 1, COMMIT, ready I`, query("FETCH b; COMMIT"))
	f.expect("ERROR 34000, ready I", execute("b", 1), syncMessage)
}

func TestAWriteRunsInFullWhateverTheRowLimit(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	f.expect("CREATE TABLE, ready I", query("CREATE TABLE t (n int)"))
	f.expect(`ParseComplete, BindComplete, ["1"], PortalSuspended, ready I`,
		parse("", "INSERT INTO t VALUES (1), (2), (3) RETURNING n"), bind("", ""), execute("", 1), syncMessage)
	f.expect(`columns count:20:0, ["3"], SELECT 1, ready I`, query("SELECT count(*) FROM t"))
}

func TestAFailedBlockAdmitsOnlyItsEnd(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	f.expect("ParseComplete, ready I", parse("s", "SELECT 1"), syncMessage)
	f.expect("BEGIN, ERROR 42703, ready E", query("BEGIN; SELECT absent"))
	f.expect("ERROR 25P02, ready E", bind("", "s"), syncMessage)
	f.expect("ERROR 25P02, ready E", parse("", "SELECT 2"), syncMessage)
	f.expect("ParseComplete, BindComplete, ROLLBACK, ready I", parse("", "COMMIT"), bind("", ""), execute("", 0), syncMessage)
}

func TestCopyWorksInBothProtocols(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	data := func(text string) *pgproto3.CopyData { return &pgproto3.CopyData{Data: []byte(text)} }
	f.expect(`CREATE TABLE, CopyInResponse, COPY 2, CopyOutResponse, "1\n", "23\n", CopyDone, COPY 2, ready I`,
		query("CREATE TABLE t (n int); COPY t FROM STDIN; COPY t TO STDOUT"), data("1\n2"), data(""), data("3"), &pgproto3.CopyDone{})
	f.expect("ParseComplete, BindComplete, CopyInResponse, COPY 1, ready I",
		parse("", "COPY t FROM STDIN"), bind("", ""), execute("", 0), syncMessage, data("4\n"), &pgproto3.CopyDone{}, syncMessage)
	f.expect("CopyInResponse, ERROR 57014, ready I", query("COPY t FROM STDIN"), data("5\n"), &pgproto3.CopyFail{Message: "no"})
	f.expect("CopyInResponse, ERROR 22P02, ready I", query("COPY t FROM STDIN"), data("x\n"), data("6\n"), &pgproto3.CopyDone{})
	f.expect(`columns sum:20:0, ["28"], SELECT 1, ready I`, query("SELECT sum(n) FROM t"))
}

func TestClientEncodingAppliesBothWays(t *testing.T) {
	f := logIn(t, portableDatabase(t))
	f.expect("SET, client_encoding=WIN1252, ready I", query("SET client_encoding = 'WIN1252'"))
	f.expect("columns \xe9:23:0 chr:25:0, "+`["8364" "\xe9"], SELECT 1, ready I`, query("SELECT ascii('\x80') AS \xe9, chr(233)"))
	f.expect(`ParseComplete, BindComplete, ["8364"], SELECT 1, ready I`, parse("", "SELECT ascii($1)"), bind("", "", "\x80"), execute("", 0), syncMessage)
	f.expect("columns chr:25:0, ERROR 22P05, ready I", query("SELECT chr(955)"))
}

func TestMalformedMessagesGetAnErrorAndRollBack(t *testing.T) {
	database := portableDatabase(t)
	for name, c := range map[string]struct{ data, want string }{
		"query without end":  {"Q\x00\x00\x00\x05x", "ERROR 08P01, ready E"},
		"truncated bind":     {"B\x00\x00\x00\x07\x00s\x00S\x00\x00\x00\x04", "ERROR 08P01, ready E"},
		"negative parameter": {"B\x00\x00\x00\x11\x00s\x00\x00\x00\x00\x01\xff\xff\xff\xf0\x00\x00S\x00\x00\x00\x04", "ERROR 08P01, ready E"},
		"unknown type":       {"?\x00\x00\x00\x04", "FATAL 08P01, closed"},
	} {
		f := logIn(t, database)
		f.expect("ParseComplete, ready I", parse("s", "SELECT $1::int"), syncMessage)
		f.expect("BEGIN, ready T", query("BEGIN"))
		f.write([]byte(c.data))
		if got := f.until("ready"); got != c.want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestAnIdleListenerIsNotifiedAtOnce(t *testing.T) {
	database := portableDatabase(t)
	listener, sender := logIn(t, database), logIn(t, database)
	listener.expect("LISTEN, ready I", query("LISTEN jobs"))
	sender.expect("NOTIFY, ready I", query("NOTIFY jobs, 'first'"))
	if got := listener.until("notified"); got != "notified jobs first" {
		t.Errorf("got %s", got)
	}
	listener.expect("BEGIN, ready T", query("BEGIN"))
	sender.expect("NOTIFY, ready I", query("NOTIFY jobs, 'second'"))
	listener.expect("SET, ready T", query("SET work_mem = 100"))
	listener.expect("COMMIT, notified jobs second, ready I", query("COMMIT"))
}
