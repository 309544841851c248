package datetime

import (
	"errors"
	"math"

	"github.com/memdb/memdb/sql/pgerr"
)

// MakeDate makes a date. A negative year is BC.
func MakeDate(year, month, day int) (Date, error) {
	given := year
	if year < 0 {
		year++
	}
	if given == 0 || month < 1 || month > 12 || day < 1 || day > daysIn(year, month) {
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "date field value out of range: %d-%02d-%02d", year, month, day)
	}
	days := dayNumber(year, month, day)
	if !dateInRange(days) {
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "date out of range: %d-%02d-%02d", year, month, day)
	}
	return Date(days), nil
}

// MakeTime makes a time of day.
func MakeTime(hour, minute int, second float64) (Time, error) {
	micros := math.RoundToEven(second * Second)
	r := reading{hour: hour, minute: minute}
	if r.clockOverflows() || !(micros >= 0 && micros <= Minute) || r.clock()+int64(micros) > Day {
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "time field value out of range: %d:%02d:%02.6g", hour, minute, second)
	}
	return Time(r.clock() + int64(micros)), nil
}

// MakeInterval makes an interval.
func MakeInterval(years, months, weeks, days, hours, minutes int64, seconds float64) (Interval, error) {
	micros := floatTally(math.RoundToEven(seconds * Second))
	micros.add(hours, Hour)
	micros.add(minutes, Minute)
	return newInterval(years*12+months, weeks*7+days, micros)
}

// MakeZone reads the zone of make_timestamptz. It is [FindZone], except that a
// bare offset counts eastwards.
func MakeZone(name string) (Zone, error) {
	if isDigit(byteAt(name, 0)) {
		return Zone{}, pgerr.New(pgerr.InvalidParameterValue, `invalid input syntax for type numeric time zone: "%s"`, name).
			WithHint(`Numeric time zones must have "-" or "+" as first character.`)
	}
	offset, err := parseOffset(name)
	switch {
	case errors.Is(err, errOffsetField):
		return Zone{}, pgerr.New(pgerr.InvalidParameterValue, `numeric time zone "%s" out of range`, name)
	case err != nil:
		return FindZone(name)
	}
	return Zone{offset: offset}, nil
}

// FromUnix returns the instant so many seconds after the start of 1970.
func FromUnix(seconds float64) (Timestamp, error) {
	switch {
	case math.IsNaN(seconds):
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "timestamp cannot be NaN")
	case math.IsInf(seconds, 1):
		return TimestampMax, nil
	case math.IsInf(seconds, -1):
		return TimestampMin, nil
	}
	micros := floatTally(math.RoundToEven((seconds + unixEpoch*secondsPerDay) * Second))
	if micros.overflow || !Timestamp(micros.n).inRange() {
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, `timestamp out of range: "%.6g"`, seconds)
	}
	return Timestamp(micros.n), nil
}
