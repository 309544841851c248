package pgwire

import (
	"cmp"
	"encoding/binary"
	"maps"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgproto3/v2"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire/busypoll"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// What a first packet starts with, if not with a protocol version.
const (
	cancelRequest = 80877102
	tlsRequest    = 80877103
	gssRequest    = 80877104
)

// maxStartupPacket bounds every message of a client that is not admitted yet.
const maxStartupPacket = 10_000

// startUp takes a connection from its first byte to its first ReadyForQuery.
func (c *conn) startUp() error {
	login, err := c.identify()
	if err := c.server.endStartup(c, err); err != nil {
		return err
	}
	// From here on a deadline means Wake.
	if err := c.socket.SetDeadline(time.Time{}); err != nil {
		return err
	}
	if polled, ok := c.socket.(*busypoll.Socket); ok {
		login.Scheduler = polled
	}
	if c.session, err = c.server.engine.Connect(login, c); err != nil {
		return err
	}
	c.shared.Store(c.session)
	c.in.hold = c.session.Hold
	pid, secret := c.session.Key()
	c.sendSettings()
	c.out.send(&pgproto3.BackendKeyData{ProcessID: uint32(pid), SecretKey: secret})
	return c.endRoundTrip(nil)
}

// identify finds out who the client is, and makes it prove that.
func (c *conn) identify() (engine.Login, error) {
	packet, err := c.negotiate()
	if err != nil {
		return engine.Login{}, err
	}
	login, err := c.readLogin(packet)
	if err != nil {
		return login, err
	}
	return login, c.authenticate(login.User)
}

// negotiate answers the requests that may come first, and returns the startup message.
func (c *conn) negotiate() ([]byte, error) {
	asked := map[int]bool{}
	for {
		packet, err := c.in.startupPacket(maxStartupPacket)
		if err != nil {
			return nil, err
		}
		m := decoder{body: packet}
		switch code := m.int32(); {
		case m.truncated:
			return nil, fatal(pgerr.ProtocolViolation, "invalid length of startup packet")
		case code == cancelRequest:
			if pid, secret := m.int32(), m.int32(); m.finish() == nil {
				c.server.engine.Cancel(int32(pid), uint32(secret))
			}
			return nil, errHungUp
		case (code == tlsRequest || code == gssRequest) && !asked[code] && c.encrypted == nil:
			asked[code] = true
			if err := c.answerEncryption(code); err != nil {
				return nil, err
			}
		case code>>16 != 3:
			return nil, fatal(pgerr.FeatureNotSupported, "unsupported frontend protocol %d.%d: server supports 3.0 to 3.0", uint16(code>>16), uint16(code))
		default:
			return packet, nil
		}
	}
}

func (c *conn) readLogin(packet []byte) (engine.Login, error) {
	newer := binary.BigEndian.Uint32(packet) != pgproto3.ProtocolVersionNumber
	binary.BigEndian.PutUint32(packet, pgproto3.ProtocolVersionNumber)
	var message pgproto3.StartupMessage
	if err := message.Decode(packet); err != nil {
		return engine.Login{}, fatal(pgerr.ProtocolViolation, "invalid startup packet layout")
	}
	given := message.Parameters
	login := engine.Login{
		User: types.TruncateName(given["user"]), Database: types.TruncateName(cmp.Or(given["database"], given["user"])),
		Remote: addrPort(c.socket.RemoteAddr()), Local: addrPort(c.socket.LocalAddr()), OffersTLS: c.server.config.TLS != nil,
	}
	if login.User == "" {
		return login, fatal(pgerr.InvalidAuthorizationSpecification, "no PostgreSQL user name specified in startup packet")
	}
	if on, ok := types.ParseBool(cmp.Or(given["replication"], "off")); on || !ok {
		return login, pgerr.Unsupported("replication")
	}
	var err error
	if login.Settings, err = parseOptions(given["options"]); err != nil {
		return login, err
	}
	var extensions []string
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if err := types.CheckText(name + " " + given[name]); err != nil {
			return login, err
		}
		if strings.HasPrefix(name, "_pq_.") {
			extensions = append(extensions, name)
		} else if !slices.Contains([]string{"user", "database", "options", "replication"}, name) {
			login.Settings[strings.ToLower(name)] = given[name]
		}
	}
	if newer || len(extensions) > 0 {
		return login, c.declineExtensions(extensions)
	}
	return login, nil
}

// declineExtensions sends NegotiateProtocolVersion, which pgproto3 lacks.
func (c *conn) declineExtensions(names []string) error {
	buf := binary.BigEndian.AppendUint32(c.out.begin('v'), pgproto3.ProtocolVersionNumber)
	buf = binary.BigEndian.AppendUint32(buf, uint32(len(names)))
	for _, name := range names {
		buf = append(append(buf, name...), 0)
	}
	return c.out.end(buf)
}

func addrPort(address net.Addr) netip.AddrPort {
	if tcp, ok := address.(*net.TCPAddr); ok {
		return tcp.AddrPort()
	}
	return netip.AddrPort{}
}

var (
	optionWord = regexp.MustCompile(`(?s)(?:\\.|[^\s\\])+`)
	escaped    = regexp.MustCompile(`(?s)\\(.)`)
)

// parseOptions reads settings written as on a command line: -c name=value or --name=value.
func parseOptions(options string) (map[string]string, error) {
	settings := map[string]string{}
	words := optionWord.FindAllString(options, -1)
	for i := 0; i < len(words); i++ {
		word := words[i]
		if word == "-c" && i+1 < len(words) {
			i++
			word += words[i]
		}
		name, value, ok := strings.Cut(escaped.ReplaceAllString(word, "$1"), "=")
		if !ok || !strings.HasPrefix(name, "-c") && !strings.HasPrefix(name, "--") {
			return nil, fatal(pgerr.SyntaxError, "invalid command-line argument for server process: %s", word)
		}
		settings[strings.ToLower(strings.ReplaceAll(name[2:], "-", "_"))] = value
	}
	return settings, nil
}
