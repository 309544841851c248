package datetime

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// maxZoneOffset is the bound, a week, that POSIX specifications stay below.
const maxZoneOffset = 7 * secondsPerDay

var posixSyntax = sync.OnceValue(func() *regexp.Regexp {
	const (
		offset = `[+-]?\d{1,3}(?::[0-5]?\d(?::(?:[0-5]?\d|60))?)?`
		rule   = `,(?:J?\d{1,3}|M(?:1[0-2]|[1-9])\.[1-5]\.[0-6])(?:/` + offset + `)?`
	)
	return regexp.MustCompile(`^(<[^>]*>|[^-+,\d<]*)(` + offset + `)(?:(<[^>]+>|[^-+,\d<:]+)(` + offset + `)?((?:` + rule + `){2})?)?$`)
})

// posixZone makes a zone from a specification such as CET-1CEST,M3.5.0,M10.5.0/3.
// Go evaluates such rules only as the footer of a zone file, so it builds one.
func posixZone(spec string) (*time.Location, bool) {
	const maxLength = 255
	m := posixSyntax().FindStringSubmatch(spec)
	if m == nil || len(spec) > maxLength {
		return nil, false
	}
	name, offset := strings.Trim(m[1], "<>"), -posixOffset(m[2])
	if max(offset, -offset) >= maxZoneOffset || max(posixOffset(m[4]), -posixOffset(m[4])) >= maxZoneOffset {
		return nil, false
	}
	footer := ""
	if m[3] != "" {
		footer = fmt.Sprintf("<%s>%s<%s>%s%s", name, m[2], strings.Trim(m[3], "<>"), m[4], cmp.Or(m[5], ",M3.2.0,M11.1.0"))
	}
	zone, err := time.LoadLocationFromTZData(spec, zoneFile(name, offset, footer))
	return zone, err == nil
}

// posixOffset reads an offset that matched posixSyntax. It counts westwards.
func posixOffset(text string) int {
	seconds, unit := 0, 3600
	for part := range strings.SplitSeq(strings.TrimLeft(text, "+-"), ":") {
		n, _ := strconv.Atoi(part)
		seconds, unit = seconds+n*unit, unit/60
	}
	if strings.HasPrefix(text, "-") {
		return -seconds
	}
	return seconds
}

// zoneFile lays out a TZif file (RFC 8536) with one offset and no transitions.
func zoneFile(name string, offset int, footer string) []byte {
	var file []byte
	for range 2 { // the 32-bit block, then the 64-bit one
		file = append(file, "TZif2"...)
		file = append(file, make([]byte, 15+4*4)...)
		file = binary.BigEndian.AppendUint32(file, 1)
		file = binary.BigEndian.AppendUint32(file, uint32(len(name)+1))
		file = binary.BigEndian.AppendUint32(file, uint32(offset))
		file = append(file, "\x00\x00"+name+"\x00"...)
	}
	return append(file, "\n"+footer+"\n"...)
}

// offsetZone makes a zone that lies so many seconds east, named as in <+05:30>-05:30.
func offsetZone(seconds float64) (*time.Location, bool) {
	if math.IsNaN(seconds) || math.Abs(seconds) >= maxZoneOffset {
		return nil, false
	}
	east, sign := appendOffset(nil, int(seconds), false), "-"
	if east[0] == '-' {
		sign = "+"
	}
	return posixZone(fmt.Sprintf("<%s>%s%s", east, sign, east[1:]))
}
