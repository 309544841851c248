package pgwire

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"

	"github.com/xdg-go/scram"

	"github.com/memdb/memdb/sql/pgerr"
)

// handshakeError ends a connection that can no longer be told anything.
type handshakeError struct{ cause error }

func (e handshakeError) Error() string { return fmt.Sprint("TLS handshake failed: ", e.cause) }

// answerEncryption grants or declines a request for TLS or GSSAPI.
func (c *conn) answerEncryption(request int) error {
	if request != tlsRequest || c.server.config.TLS == nil {
		c.out.buf = append(c.out.buf, 'N')
		return c.out.flush()
	}
	// Whoever sits on the network could have added these bytes, which would pass for encrypted ones.
	if c.in.buffered() > 0 {
		return fatal(pgerr.ProtocolViolation, "received unencrypted data after SSL request")
	}
	c.out.buf = append(c.out.buf, 'S')
	if err := c.out.flush(); err != nil {
		return err
	}
	encrypted := tls.Server(c.socket, c.server.config.TLS)
	if err := encrypted.Handshake(); err != nil {
		return handshakeError{err}
	}
	c.encrypted, c.in.source, c.out.sink = encrypted, encrypted, encrypted
	return nil
}

// channelBinding returns what ties a password exchange to the connection's
// certificate. There is none where the configuration chooses among several, or
// for a signature that has no hash function, such as Ed25519's.
func (c *conn) channelBinding() (none scram.ChannelBinding) {
	config := c.server.config.TLS
	if c.encrypted == nil || len(config.Certificates) != 1 || config.GetCertificate != nil || config.GetConfigForClient != nil {
		return none
	}
	leaf := config.Certificates[0].Leaf
	if leaf == nil {
		return none
	}
	// The library takes the client's view, in which the server is the peer.
	binding, err := scram.NewTLSServerEndpointBinding(&tls.ConnectionState{PeerCertificates: []*x509.Certificate{leaf}})
	if err != nil {
		return none
	}
	return binding
}
