package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/memdb/memdb/pgwire"
)

// passwordVariable has no flag, since every user of a machine can read its command lines.
const passwordVariable = "MEMDB_PASSWORD"

// accessOptions say who may connect, and how.
type accessOptions struct {
	passwordFile, certFile, keyFile string
}

func (o *accessOptions) addFlags(flags *pflag.FlagSet, wire *pgwire.Config) {
	flags.StringVar(&wire.User, "user", pgwire.DefaultUser, "the `name` that goes with the password")
	flags.StringVar(&o.passwordFile, "password-file", "", "require the password in this `file`; or give it in "+passwordVariable)
	flags.StringVar(&o.certFile, "tls-cert", "", "offer TLS with the certificate chain in this PEM `file`")
	flags.StringVar(&o.keyFile, "tls-key", "", "the PEM `file` of the certificate's private key")
	flags.BoolVar(&wire.RequireTLS, "require-tls", false, "refuse clients that do not use TLS")
	flags.BoolVar(&wire.Insecure, "insecure", false, "allow listening beyond loopback without a password, and serve profiles there")
}

// load reads the password and the certificate into wire.
func (o *accessOptions) load(wire *pgwire.Config) (err error) {
	if wire.Password, err = o.password(); err != nil {
		return err
	}
	switch {
	case wire.User == "":
		return errors.New("--user must not be empty")
	case (o.certFile == "") != (o.keyFile == ""):
		return errors.New("--tls-cert and --tls-key go together")
	case o.certFile == "" && wire.RequireTLS:
		return errors.New("--require-tls needs --tls-cert and --tls-key")
	case o.certFile == "":
		return nil
	}
	certificate, err := tls.LoadX509KeyPair(o.certFile, o.keyFile)
	if err != nil {
		return fmt.Errorf("cannot use --tls-cert %s with --tls-key %s: %w", o.certFile, o.keyFile, err)
	}
	wire.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	return nil
}

func (o *accessOptions) password() (string, error) {
	if o.passwordFile == "" {
		return os.Getenv(passwordVariable), nil
	}
	data, err := os.ReadFile(o.passwordFile)
	if err != nil {
		return "", fmt.Errorf("--password-file: %w", err)
	}
	// Editors add a line ending, and some a byte-order mark.
	password := strings.TrimRight(strings.TrimPrefix(string(data), "\ufeff"), "\r\n")
	switch {
	case password == "":
		return "", fmt.Errorf("--password-file: %s is empty", o.passwordFile)
	case strings.ContainsAny(password, "\r\n\x00"):
		return "", fmt.Errorf("--password-file: %s must hold one line of UTF-8 text", o.passwordFile)
	}
	return password, nil
}

// resolveAddress returns the one address that a flag names, if it is safe to listen on.
func resolveAddress(flag, address string, wire *pgwire.Config) (*net.TCPAddr, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("--%s takes host:port: %w", flag, err)
	}
	if err := wire.Check(resolved); err != nil {
		return nil, fmt.Errorf("--%s: %w; give --password-file or %s, or else --insecure", flag, err, passwordVariable)
	}
	return resolved, nil
}

func listen(flag string, address *net.TCPAddr) (net.Listener, error) {
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --%s", err, flag)
	}
	return listener, nil
}
