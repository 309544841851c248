package jsonpath

import (
	"cmp"
	"regexp"
	"sync"
	"time"

	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/pgerr"
)

// A moment is a date, a time of day or both. With a time of day it may have an offset.
type moment struct {
	date                       datetime.Date
	clock                      datetime.TimeTZ
	hasDate, hasClock, isZoned bool
}

// isoMoment matches the forms that datetime() reads. Its groups are the date, what
// separates it from the time of day, that time, and the offset.
var isoMoment = sync.OnceValue(func() *regexp.Regexp {
	const (
		date   = `(\d{4,6}-\d\d?-\d\d?)(T|\s+|$)`
		clock  = `((?:[01]?\d|2[0-3]):\d\d?:[0-5]?\d(?:\.\d{1,6})?)`
		offset = `((?: ?\+|-)\d\d?(?::\d\d?)?)`
	)
	return regexp.MustCompile(`^\s*(?:` + date + `)?(?:` + clock + offset + `?)?\s*$`)
})

func toMoment(it item, hasTemplate bool) (item, error) {
	switch {
	case !it.is(jsonb.String):
		return it, pgerr.New(pgerr.InvalidArgumentForSQLJSONDatetimeFunction, onlyApplies, "datetime", "a string")
	case hasTemplate:
		return it, pgerr.Unsupported("jsonpath item method .datetime() with a template")
	}
	m, ok := parseMoment(it.doc.Text())
	if !ok {
		return it, pgerr.New(pgerr.InvalidArgumentForSQLJSONDatetimeFunction, `datetime format is not recognized: "%s"`, it.doc.Text())
	}
	return item{jsonb.NewString(m.String()), m}, nil
}

func parseMoment(text string) (m *moment, ok bool) {
	parts := isoMoment().FindStringSubmatch(text)
	if parts == nil || parts[2] == "T" && parts[3] == "" {
		return nil, false
	}
	date, clock, offset := parts[1], parts[3], parts[4]
	m = &moment{hasDate: date != "", hasClock: clock != "", isZoned: offset != ""}
	var dateErr, clockErr error
	if m.hasDate {
		m.date, dateErr = datetime.ParseDate(date, datetime.Settings{Zone: time.UTC})
	}
	if m.hasClock {
		m.clock, clockErr = datetime.ParseTimeTZ(clock+offset, datetime.Settings{Zone: time.UTC})
	}
	_, rangeErr := m.clock.On(m.date)
	return m, (m.hasDate || m.hasClock) && cmp.Or(dateErr, clockErr, rangeErr) == nil
}

// String writes m in ISO 8601, as JSON values are.
func (m *moment) String() string {
	var out []byte
	if m.hasDate {
		out = m.date.Append(out, datetime.Settings{})
	}
	if m.hasDate && m.hasClock {
		out = append(out, 'T')
	}
	switch {
	case m.isZoned:
		if out = m.clock.Append(out); m.clock.Offset%3600 == 0 {
			out = append(out, ":00"...)
		}
	case m.hasClock:
		out = m.clock.Time.Append(out)
	}
	return string(out)
}

// names returns the name of m's type in pg_type, and in SQL.
func (m *moment) names() (short, full string) {
	short = "time"
	switch {
	case !m.hasClock:
		return "date", "date"
	case m.hasDate:
		short = "timestamp"
	}
	if m.isZoned {
		return short + "tz", short + " with time zone"
	}
	return short, short + " without time zone"
}

// compareMoments orders two that both have a date, or both lack one. If only one
// has an offset, it takes the other to be in the zone.
func compareMoments(a, b *moment, zone *time.Location) (int, error) {
	switch {
	case a.isZoned == b.isZoned:
		zone = time.UTC
	case zone == nil:
		if a.isZoned {
			a, b = b, a
		}
		from, _ := a.names()
		to, _ := b.names()
		return 0, pgerr.New(pgerr.FeatureNotSupported, "cannot convert value from %s to %s without time zone usage", from, to).
			WithHint("Use *_tz() function for time zone support.")
	}
	x, errX := a.position(zone)
	y, errY := b.position(zone)
	return cmp.Compare(x, y), cmp.Or(errX, errY)
}

// position returns a number that sorts as m does. The zone applies if m has no offset.
func (m *moment) position(zone *time.Location) (int64, error) {
	switch {
	case m.hasDate && m.isZoned:
		t, err := m.clock.On(m.date)
		return int64(t), err
	case m.hasDate:
		t, err := m.date.At(m.clock.Time, datetime.In(zone))
		return int64(t), err
	case m.isZoned:
		return m.clock.Pack(), nil
	}
	return m.clock.Time.WithOffset(datetime.Settings{Zone: zone, Now: time.Now()}).Pack(), nil
}
