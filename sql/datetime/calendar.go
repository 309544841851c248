// Package datetime reads, writes and computes with dates, times and intervals by
// PostgreSQL's rules. It is memdb's own, not a supported API.
//
// The calendar is the proleptic Gregorian one, without leap seconds. Years are
// astronomical (year 0 is 1 BC) except in text, and offsets are seconds east of
// Greenwich. Errors are [pgerr.Error] values with PostgreSQL's codes and messages.
package datetime

import (
	"math"
	"time"

	"github.com/memdb/memdb/sql/pgerr"
)

// A Date counts days from 2000-01-01.
type Date int32

// A Time counts microseconds from midnight, up to and including 24:00.
type Time int64

// A Timestamp counts microseconds from 2000-01-01 00:00, either on a wall clock or in UTC.
type Timestamp int64

// A TimeTZ is a time of day with an offset.
type TimeTZ struct {
	Time   Time
	Offset int
}

// The infinities.
const (
	DateMin      Date      = math.MinInt32
	DateMax      Date      = math.MaxInt32
	TimestampMin Timestamp = math.MinInt64
	TimestampMax Timestamp = math.MaxInt64
)

// Lengths of time in microseconds.
const (
	Second = 1_000_000
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour
)

const (
	secondsPerDay = 86400
	daysPerMonth  = 30 // wherever an interval's months must become days

	julianEpoch = 2451545 // the Julian day of 2000-01-01
	unixEpoch   = -10957  // 1970-01-01 as a Date

	// Finite values start on Julian day 0, and lie before these.
	endDate          = 2147483494 - julianEpoch // 5874898-01-01
	endTimestampDate = 109203528 - julianEpoch  // 294277-01-01
)

// Errors for results that a type cannot hold.
var (
	ErrDateRange      = pgerr.New(pgerr.DatetimeFieldOverflow, "date out of range")
	ErrTimeRange      = pgerr.New(pgerr.DatetimeFieldOverflow, "time out of range")
	ErrTimestampRange = pgerr.New(pgerr.DatetimeFieldOverflow, "timestamp out of range")
	ErrOffsetRange    = pgerr.New(pgerr.InvalidTimeZoneDisplacementValue, "time zone displacement out of range")
)

// Settings is what reading and writing need to know about a connection.
type Settings struct {
	Zone  *time.Location
	Now   time.Time
	Style string // ISO, SQL, Postgres, German or StyleJSON
	Order string // MDY, DMY or YMD
}

func floorDiv(a, b int64) (quotient, remainder int64) {
	q, r := a/b, a%b
	if r < 0 {
		return q - 1, r + b
	}
	return q, r
}

func isLeap(year int) bool { return year%4 == 0 && (year%100 != 0 || year%400 == 0) }

func daysIn(year, month int) int {
	if month == 2 && isLeap(year) {
		return 29
	}
	return int([...]int8{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1])
}

// The conversions below count years from March, so that the leap day comes last.
const (
	daysPer400Years = 146097
	daysBeforeMarch = 60 // in 2000
)

// dayNumber counts days from 2000-01-01. The day may lie outside the month.
func dayNumber(year, month, day int) int64 {
	if month <= 2 {
		year, month = year-1, month+12
	}
	era, y := floorDiv(int64(year)-2000, 400)
	return era*daysPer400Years + y*365 + y/4 - y/100 + int64((153*(month-3)+2)/5+day-1) + daysBeforeMarch
}

// civil is the inverse of dayNumber.
func civil(days int64) (year, month, day int) {
	era, rest := floorDiv(days-daysBeforeMarch, daysPer400Years)
	d := uint32(rest)
	y := (d - d/1460 + d/36524 - d/146096) / 365
	d -= y*365 + y/4 - y/100
	m := (5*d + 2) / 153
	year, month, day = int(era)*400+int(y)+2000, int(m)+3, int(d-(153*m+2)/5)+1
	if month > 12 {
		return year + 1, month - 12, day
	}
	return year, month, day
}

// weekday counts from Sunday, which is 0.
func weekday(days int64) int {
	_, r := floorDiv(days+6, 7)
	return int(r)
}

// isoWeekday counts from Monday, which is 1.
func isoWeekday(days int64) int { return (weekday(days)+6)%7 + 1 }

// isoYearStart returns the Monday of an ISO 8601 year's first week.
func isoYearStart(year int) int64 {
	fourth := dayNumber(year, 1, 4)
	return fourth - int64(isoWeekday(fourth)-1)
}

func isoWeek(days int64) (year, week int) {
	year, _, _ = civil(days + int64(4-isoWeekday(days)))
	return year, int(days-isoYearStart(year))/7 + 1
}

// eraYear turns an astronomical year into a year AD or BC.
func eraYear(year int) int {
	if year <= 0 {
		return 1 - year
	}
	return year
}

// A reading is what a calendar and a clock show.
type reading struct {
	year, month, day            int
	hour, minute, second, micro int
}

func (r *reading) days() int64 { return dayNumber(r.year, r.month, r.day) }

func (r *reading) setDays(days int64) { r.year, r.month, r.day = civil(days) }

func (r *reading) clock() int64 {
	return int64(r.hour)*Hour + int64(r.minute)*Minute + int64(r.second)*Second + int64(r.micro)
}

func (r *reading) setClock(micros int64) {
	s := micros / Second
	r.hour, r.minute, r.second, r.micro = int(s/3600), int(s/60%60), int(s%60), int(micros%Second)
}

// clockOverflows allows a leap second and 24:00, but nothing past midnight.
func (r *reading) clockOverflows() bool {
	return r.hour < 0 || r.hour > 24 || r.minute < 0 || r.minute > 59 || r.second < 0 || r.second > 60 ||
		r.micro < 0 || r.micro > Second || r.clock() > Day
}

func (t Timestamp) split() (days, clock int64) { return floorDiv(int64(t), Day) }

func (t Timestamp) reading() (r reading) {
	days, clock := t.split()
	r.setDays(days)
	r.setClock(clock)
	return r
}

// join makes a wall-clock timestamp that may lie a few days outside the valid
// range, since an offset can still bring it back.
func join(days, clock int64) (Timestamp, error) {
	if days < -julianEpoch-7 || days > endTimestampDate {
		return 0, ErrTimestampRange
	}
	return Timestamp(days*Day + clock), nil
}

func (t Timestamp) checked() (Timestamp, error) {
	if !t.inRange() {
		return 0, ErrTimestampRange
	}
	return t, nil
}

func (t Timestamp) inRange() bool { return -julianEpoch*Day <= t && t < endTimestampDate*Day }

// IsFinite reports whether t is neither infinity.
func (t Timestamp) IsFinite() bool { return t != TimestampMin && t != TimestampMax }

// Valid reports whether t is infinite or within the type's range.
func (t Timestamp) Valid() bool { return t.inRange() || !t.IsFinite() }

// IsFinite reports whether d is neither infinity.
func (d Date) IsFinite() bool { return d != DateMin && d != DateMax }

// Valid reports whether d is infinite or within the type's range.
func (d Date) Valid() bool { return dateInRange(int64(d)) || !d.IsFinite() }

func dateInRange(days int64) bool { return -julianEpoch <= days && days < endDate }

// FromGo returns the instant t, cut to microseconds. It must lie within the type's range.
func FromGo(t time.Time) Timestamp {
	return Timestamp((t.Unix()+unixEpoch*secondsPerDay)*Second + int64(t.Nanosecond()/1000))
}

// Go returns a finite t as a time in UTC.
func (t Timestamp) Go() time.Time {
	s, micro := floorDiv(int64(t), Second)
	return time.Unix(s-unixEpoch*secondsPerDay, micro*1000).UTC()
}

// Go returns the start of a finite d, in UTC.
func (d Date) Go() time.Time { return time.Unix((int64(d)-unixEpoch)*secondsPerDay, 0).UTC() }
