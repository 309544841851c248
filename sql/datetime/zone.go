package datetime

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
	"time"
	_ "time/tzdata" // named zones must work on a machine that has no zone files

	"github.com/memdb/memdb/sql/pgerr"
)

// zoneNames lists what time/tzdata holds, which Go offers no way to ask:
//
//	unzip -Z1 "$(go env GOROOT)/lib/time/zoneinfo.zip" | LC_ALL=C sort
//
//go:embed zonenames.txt
var zoneNames string

// namedZones maps lower-case names to loaders that read a zone once.
var namedZones = sync.OnceValue(func() map[string]func() (*time.Location, error) {
	zones := map[string]func() (*time.Location, error){}
	for _, name := range ZoneNames() {
		zones[strings.ToLower(name)] = sync.OnceValues(func() (*time.Location, error) { return time.LoadLocation(name) })
	}
	return zones
})

// ZoneNames returns the names of the IANA time zones.
func ZoneNames() []string { return strings.Fields(zoneNames) }

// LookupZone finds an IANA zone by its name in any case, or makes one from a
// POSIX specification such as UTC+3. The result's String is its canonical name.
func LookupZone(name string) (*time.Location, bool) {
	if load, ok := namedZones()[strings.ToLower(name)]; ok {
		zone, err := load()
		return zone, err == nil
	}
	return posixZone(strings.ToUpper(name))
}

// ParseZoneSetting reads a value of the TimeZone setting: what [LookupZone]
// takes, a number of hours east of Greenwich, or INTERVAL 'text'.
func ParseZoneSetting(text string) (*time.Location, bool) {
	const keyword = "interval"
	if len(text) > len(keyword) && strings.EqualFold(text[:len(keyword)], keyword) {
		iv, err := ParseInterval(strings.Trim(text[len(keyword):], " '"), AllFields, "")
		if err != nil || iv.Months != 0 || iv.Days != 0 {
			return nil, false
		}
		return offsetZone(float64(iv.Micros / Second))
	}
	if hours, err := strconv.ParseFloat(text, 64); err == nil {
		return offsetZone(hours * 3600)
	}
	return LookupZone(text)
}

// A Zone relates instants to wall clocks. The zero Zone is UTC.
type Zone struct {
	location *time.Location // nil for a fixed offset
	offset   int
	varying  *Abbreviation // overrides location's own offset
}

// In returns the zone that follows a location's rules.
func In(location *time.Location) Zone {
	if location == time.UTC {
		return Zone{}
	}
	return Zone{location: location}
}

// FindZone reads the zone of AT TIME ZONE: an abbreviation, or what [LookupZone] takes.
func FindZone(name string) (Zone, error) {
	if a, ok := abbreviations()[strings.ToLower(name)]; ok {
		return a.asZone(), nil
	}
	if location, ok := LookupZone(name); ok {
		return In(location), nil
	}
	return Zone{}, errUnknownZone(name)
}

func errUnknownZone(name string) error {
	return pgerr.New(pgerr.InvalidParameterValue, `time zone "%s" not recognized`, name)
}

// IntervalZone returns the zone that lies iv east of Greenwich.
func IntervalZone(iv Interval, style string) (Zone, error) {
	if iv.Months != 0 || iv.Days != 0 {
		return Zone{}, pgerr.New(pgerr.InvalidParameterValue, `interval time zone "%s" must not include months or days`, iv.Append(nil, style))
	}
	return Zone{offset: int(int32(iv.Micros / Second))}, nil
}

// OffsetAt returns the offset in force at an instant.
func (z Zone) OffsetAt(t Timestamp) int {
	switch {
	case z.location == nil:
		return z.offset
	case z.varying != nil:
		return z.varying.at(t.Go()).Offset
	}
	_, offset := t.Go().In(z.location).Zone()
	return offset
}

func (z Zone) abbreviationAt(t Timestamp) string {
	if z.location == nil {
		return "UTC"
	}
	name, _ := t.Go().In(z.location).Zone()
	return name
}

// offsetFor returns the offset of a wall-clock time. For one that a transition
// skipped or repeated, it picks the offset that gives the later instant.
func (z Zone) offsetFor(wall Timestamp) int {
	if z.location == nil {
		return z.offset
	}
	dayBefore := (wall - Day).Go().In(z.location)
	_, offset := dayBefore.Zone()
	if _, next := dayBefore.ZoneBounds(); !next.IsZero() {
		if _, after := next.Zone(); wall.Go().Unix()-int64(after) >= next.Unix() {
			offset = after
		}
	}
	if z.varying != nil {
		return z.OffsetAt(wall.shift(-offset))
	}
	return offset
}

// isFixed reports whether the zone has never had more than one offset.
func (z Zone) isFixed() bool {
	if z.location == nil {
		return true
	}
	start, end := time.Unix(0, 0).In(z.location).ZoneBounds()
	return z.varying == nil && start.IsZero() && end.IsZero()
}

func (t Timestamp) shift(seconds int) Timestamp { return t + Timestamp(seconds)*Second }

// wall is [Zone.Wall] for a finite instant, without the check of its range.
func (z Zone) wall(t Timestamp) Timestamp { return t.shift(z.OffsetAt(t)) }

// reading works for every t, since it applies the offset to the time of day alone.
func (z Zone) reading(t Timestamp) (r reading) {
	days, clock := t.split()
	carry, clock := floorDiv(clock+int64(z.OffsetAt(t))*Second, Day)
	r.setDays(days + carry)
	r.setClock(clock)
	return r
}

// Wall returns what the zone's clocks show at an instant.
func (z Zone) Wall(t Timestamp) (Timestamp, error) {
	if !t.IsFinite() {
		return t, nil
	}
	return z.wall(t).checked()
}

// Instant returns the instant at which the zone's clocks show wall.
func (z Zone) Instant(wall Timestamp) (Timestamp, error) {
	if !wall.IsFinite() {
		return wall, nil
	}
	return wall.shift(-z.offsetFor(wall)).checked()
}

func (z Zone) instantOf(days, clock int64) (Timestamp, error) {
	wall, err := join(days, clock)
	if err != nil {
		return 0, err
	}
	return z.Instant(wall)
}
