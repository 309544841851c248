package pgwire

import (
	"crypto/rand"
	"slices"
	"strings"

	"github.com/jackc/pgproto3/v2"
	"github.com/xdg-go/scram"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

const (
	scramPlain = "SCRAM-SHA-256"
	scramBound = "SCRAM-SHA-256-PLUS" // tied to the server's certificate

	scramIterations = 4096 // as in PostgreSQL
)

// An account is the one user of a server that has a password.
//
// Other names are taken through the same exchange, with the same salt, against
// keys that no password is known to give. So neither the replies nor their
// timing say whether a name was right.
type account struct {
	user           string
	genuine, decoy *scram.Server
}

func newAccount(user, password string) (*account, error) {
	factors := scram.KeyFactors{Salt: rand.Text(), Iters: scramIterations}
	genuine, err := newVerifier(password, factors)
	if err != nil {
		return nil, err
	}
	decoy, err := newVerifier(rand.Text(), factors)
	return &account{user: types.TruncateName(user), genuine: genuine, decoy: decoy}, err
}

func newVerifier(password string, factors scram.KeyFactors) (*scram.Server, error) {
	client, err := scram.SHA256.NewClient("", password, "")
	if err != nil {
		// Clients take a password as it is when SASLprep refuses it.
		if client, err = scram.SHA256.NewClientUnprepped("", password, ""); err != nil {
			return nil, err
		}
	}
	keys, err := client.GetStoredCredentialsWithError(factors)
	if err != nil {
		return nil, err
	}
	// The name within the exchange is ignored: the startup message has given it.
	return scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return keys, nil })
}

func (a *account) verifier(user string) *scram.Server {
	if user == a.user {
		return a.genuine
	}
	return a.decoy
}

// authenticate admits the client as user, or says why not.
func (c *conn) authenticate(user string) error {
	if c.server.config.RequireTLS && c.encrypted == nil {
		return fatal(pgerr.InvalidAuthorizationSpecification, "the server accepts only connections that use TLS").
			WithHint("Connect with sslmode=verify-full.")
	}
	account, err := c.server.account()
	if err == nil && account != nil {
		err = c.checkPassword(account.verifier(user), user)
	}
	if err != nil {
		return err
	}
	c.out.send(&pgproto3.AuthenticationOk{})
	return c.out.err
}

// errBadSASL leaves out the library's reason, which quotes what the client sent.
var errBadSASL = fatal(pgerr.ProtocolViolation, "malformed SCRAM message")

func (c *conn) checkPassword(verifier *scram.Server, user string) error {
	binding, mechanisms := c.channelBinding(), []string{scramPlain}
	if binding.IsSupported() {
		mechanisms = []string{scramBound, scramPlain}
	}
	first, err := c.chooseMechanism(mechanisms)
	if err != nil {
		return err
	}
	exchange := verifier.NewConversationWithChannelBinding(binding)
	challenge, err := exchange.Step(first)
	if err != nil {
		return errBadSASL
	}
	proof, err := c.ask(&pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)})
	if err != nil {
		return err
	}
	signature, err := exchange.Step(string(proof))
	if err != nil || !exchange.Valid() {
		return fatal(pgerr.InvalidPassword, `password authentication failed for user "%s"`, user)
	}
	c.out.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(signature)})
	return nil
}

// chooseMechanism returns the client's first message of the exchange.
func (c *conn) chooseMechanism(offered []string) (first string, err error) {
	body, err := c.ask(&pgproto3.AuthenticationSASL{AuthMechanisms: offered})
	if err != nil {
		return "", err
	}
	m := decoder{body: body}
	mechanism := m.string()
	first = string(m.bytes(m.int32()))
	switch {
	case m.finish() != nil:
		return "", errBadSASL
	case !slices.Contains(offered, mechanism):
		return "", fatal(pgerr.ProtocolViolation, "client selected an invalid SASL authentication mechanism")
	case strings.HasPrefix(first, "p=") != (mechanism == scramBound):
		return "", errBadSASL
	}
	return first, nil
}

// ask sends a request for authentication, and returns the body of the answer.
func (c *conn) ask(request pgproto3.BackendMessage) ([]byte, error) {
	c.out.send(request)
	if err := c.out.flush(); err != nil {
		return nil, err
	}
	kind, body, err := c.in.message(maxStartupPacket)
	switch {
	case err != nil:
		return nil, err
	case kind == 'X':
		return nil, errHungUp // it has no password, and may ask its user for one
	case kind != 'p':
		return nil, fatal(pgerr.ProtocolViolation, "expected SASL response, got message type %d", kind)
	}
	return body, nil
}
