package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"database/sql"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/url"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgproto3/v2"
	"github.com/jackc/pgx/v5/pgconn"
	_ "github.com/jackc/pgx/v5/stdlib"
	_ "github.com/lib/pq"
	"github.com/spf13/pflag"

	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/test/harness"
)

const password = "open, sésame=1"

// newCertificate writes a self-signed certificate for 127.0.0.1 and its key.
func newCertificate(t *testing.T) (certFile, keyFile string) {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "127.0.0.1"}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	cert, certErr := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	private, keyErr := x509.MarshalPKCS8PrivateKey(key)
	if err := errors.Join(certErr, keyErr); err != nil {
		t.Fatal(err)
	}
	return writeScript(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}))),
		writeScript(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
}

// serveGuarded starts a server that wants user ada, her password and TLS.
func serveGuarded(t *testing.T) (address, certFile string) {
	t.Helper()
	certFile, keyFile := newCertificate(t)
	link := serveUntilCleanup(t, io.Discard, "--user", "ada", "--password-file", writeScript(t, password+"\r\n"),
		"--tls-cert", certFile, "--tls-key", keyFile, "--require-tls")
	return hostOf(t, link), certFile
}

func hostOf(t *testing.T, link string) string {
	t.Helper()
	parsed, err := url.Parse(link)
	if err != nil {
		t.Fatal(err)
	}
	return parsed.Host
}

func linkTo(address string, user *url.Userinfo, options string) string {
	return (&url.URL{Scheme: "postgres", User: user, Host: address, Path: "postgres", RawQuery: options}).String()
}

// showSSL connects with a client, and returns the setting ssl.
func showSSL(t *testing.T, client, link string) (ssl string, err error) {
	if client == "psql" {
		out, err := exec.CommandContext(t.Context(), harness.Program(t, "psql"), "-XAtw", "-c", "SHOW ssl", link).CombinedOutput()
		if err != nil {
			return "", errors.New(string(out))
		}
		return strings.TrimSpace(string(out)), nil
	}
	db, err := sql.Open(client, link)
	if err != nil {
		return "", err
	}
	defer db.Close()
	err = db.QueryRowContext(t.Context(), "SHOW ssl").Scan(&ssl)
	return ssl, err
}

func TestClientsNeedThePasswordAndTLS(t *testing.T) {
	address, certFile := serveGuarded(t)
	otherCert, _ := newCertificate(t)
	ada, verified := url.UserPassword("ada", password), "sslmode=verify-full&sslrootcert="+certFile
	for name, client := range map[string]string{"psql": "psql", "pgx": "pgx", "pq": "postgres"} {
		t.Run(name, func(t *testing.T) {
			if ssl, err := showSSL(t, client, linkTo(address, ada, verified)); ssl != "on" || err != nil {
				t.Errorf("ssl is %q, %v", ssl, err)
			}
			for link, want := range map[string]string{
				linkTo(address, url.User("ada"), verified):                         "password",
				linkTo(address, url.UserPassword("ada", "guess"), verified):        `password authentication failed for user "ada"`,
				linkTo(address, url.UserPassword("bob", password), verified):       `password authentication failed for user "bob"`,
				linkTo(address, ada, "sslmode=disable"):                            "only connections that use TLS",
				linkTo(address, ada, "sslmode=verify-full&sslrootcert="+otherCert): "certificate",
			} {
				if _, err := showSSL(t, client, link); err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("%s: got %v, want %s", link, err, want)
				}
			}
		})
	}
	t.Run("channel binding", func(t *testing.T) {
		if _, err := showSSL(t, "psql", linkTo(address, ada, verified+"&channel_binding=require")); err != nil {
			t.Error(err)
		}
	})
}

func TestAnEncryptedConnectionIsWokenAndCancelled(t *testing.T) {
	address, _ := serveGuarded(t)
	link := linkTo(address, url.UserPassword("ada", password), "sslmode=require")
	conn, other := harness.Connect(t, link), harness.Connect(t, link)
	harness.Query(t, conn, "LISTEN news")
	harness.Query(t, other, "NOTIFY news")
	if err := conn.WaitForNotification(t.Context()); err != nil {
		t.Fatal(err)
	}
	sleeping := conn.Exec(t.Context(), "SELECT pg_sleep(3600)")
	harness.Await(t, other, "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'", "1")
	if err := conn.CancelRequest(t.Context()); err != nil {
		t.Fatal(err)
	}
	if failure, _ := errors.AsType[*pgconn.PgError](sleeping.Close()); failure == nil || failure.Code != "57014" {
		t.Errorf("got %v", failure)
	}
	harness.Query(t, conn, "SELECT 1")
}

// converse sends batches of messages on a new socket, and returns the one reply to each.
func converse(t *testing.T, address string, batches ...[]pgproto3.FrontendMessage) (replies []string) {
	t.Helper()
	socket, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	frontend := pgproto3.NewFrontend(pgproto3.NewChunkReader(socket), socket)
	for _, batch := range batches {
		var data []byte
		for _, message := range batch {
			data, _ = message.Encode(data) // they are short
		}
		if _, err := socket.Write(data); err != nil {
			t.Fatal(err)
		}
		reply, err := frontend.Receive()
		if err != nil {
			t.Fatal(err)
		}
		data, _ = reply.Encode(nil)
		replies = append(replies, string(data))
	}
	return replies
}

func startupOf(user string) *pgproto3.StartupMessage {
	return &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersionNumber, Parameters: map[string]string{"user": user}}
}

func TestAnUnknownUserLooksLikeAWrongPassword(t *testing.T) {
	t.Setenv(passwordVariable, password)
	address := hostOf(t, serveUntilCleanup(t, io.Discard, "--user", "ada"))
	attempt := func(user string) string {
		replies := converse(t, address, []pgproto3.FrontendMessage{startupOf(user)},
			[]pgproto3.FrontendMessage{&pgproto3.SASLInitialResponse{AuthMechanism: "SCRAM-SHA-256", Data: []byte("n,,n=,r=mine")}},
			[]pgproto3.FrontendMessage{&pgproto3.SASLResponse{Data: []byte("c=biws,r=mine,p=AAAA")}})
		return regexp.MustCompile(`r=mine[^,]+|"`+user+`"`).ReplaceAllString(strings.Join(replies, ""), "")
	}
	if known, unknown := attempt("ada"), attempt("bob"); known != unknown || !strings.Contains(known, "28P01") {
		t.Errorf("the replies are\n%q and\n%q", known, unknown)
	}
}

func TestPlainTextBehindARequestForTLSIsRefused(t *testing.T) {
	address, _ := serveGuarded(t)
	if reply := converse(t, address, []pgproto3.FrontendMessage{&pgproto3.SSLRequest{}, startupOf("ada")})[0]; !strings.Contains(reply, "08P01") {
		t.Errorf("got %q", reply)
	}
}

// loadFlags checks a command line, and opens nothing.
func loadFlags(args ...string) (*serveOptions, error) {
	var o serveOptions
	flags := pflag.NewFlagSet("serve", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	o.addFlags(flags)
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	return &o, o.load(io.Discard)
}

func TestListeningBeyondLoopbackNeedsAPassword(t *testing.T) {
	t.Setenv(passwordVariable, "")
	for _, flag := range []string{"--listen", "--http"} {
		for address, exposed := range map[string]bool{
			"127.0.0.1:1": false, "[::1]:1": false, "127.8.9.1:1": false, ":1": true, "0.0.0.0:1": true, "[::]:1": true, "192.0.2.1:1": true,
		} {
			if _, err := loadFlags(flag, address); errors.Is(err, pgwire.ErrExposed) != exposed || err != nil && !exposed {
				t.Errorf("%s %s: got %v", flag, address, err)
			}
			for _, remedy := range []string{"--insecure", "--password-file=" + writeScript(t, password)} {
				if _, err := loadFlags(flag, address, remedy); err != nil {
					t.Errorf("%s %s %s: %v", flag, address, remedy, err)
				}
			}
		}
	}
}

func TestBadFlagsSayWhatIsWrong(t *testing.T) {
	for arg, want := range map[string]string{
		"--password-file=" + writeScript(t, "\n"):     "is empty",
		"--password-file=" + writeScript(t, "a\nb\n"): "one line",
		"--password-file=" + t.TempDir() + "/absent":  "absent",

		"--tls-cert=a":      "go together",
		"--require-tls":     "needs --tls-cert",
		"--listen=5433":     "host:port",
		"--max-memory=lots": "such as 512MB",
		"--max-memory=512":  "at least 16MB",
		"--max-message=2GB": "between 1kB and 1GB",
		"--auth-timeout=0s": "longer than",
		"--max-prepared=0":  "at least 1",
		"--user=":           "must not be empty",
		"--log-level=loud":  "valid choices",
		"--log-format=xml":  "valid choices",
	} {
		if _, err := loadFlags(arg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", arg, err, want)
		}
	}
	if _, stop := startServer(t, "--max-sql-depth=100000"); !strings.Contains(stop().Error(), "SQL depth is 100000, but must be between 1 and") {
		t.Error("the error does not give the range")
	}
}
