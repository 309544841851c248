package datetime

import (
	"github.com/memdb/memdb/sql/pgerr"
)

// ParseDate reads a date. A time of day or a zone in the text is checked, and then dropped.
func ParseDate(text string, s Settings) (Date, error) {
	if days, ok := isoDate(text); ok && len(text) == isoDateLen {
		return Date(days), nil
	}
	d := decoder{settings: s}
	if err := d.decode(text); err != nil {
		return 0, inputError(err, "date", text)
	}
	if d.special != ordinary {
		return [...]Date{epoch: unixEpoch, earliest: DateMin, latest: DateMax}[d.special], nil
	}
	if !dateInRange(d.days()) {
		return 0, errValueRange("date", text)
	}
	return Date(d.days()), nil
}

func errValueRange(typeName, text string) error {
	return pgerr.New(pgerr.DatetimeFieldOverflow, `%s out of range: "%s"`, typeName, text)
}

// ParseTimestamp reads a wall-clock time. A zone in the text is checked, and then dropped.
func ParseTimestamp(text string, s Settings) (Timestamp, error) {
	if wall, _, _, ok := isoTimestamp(text); ok {
		return wall, nil
	}
	d := decoder{settings: s}
	if err := d.decode(text); err != nil {
		return 0, inputError(err, "timestamp", text)
	}
	return d.timestamp(Zone{}, text)
}

// ParseTimestampTZ reads an instant. Text without a zone is in the connection's.
func ParseTimestampTZ(text string, s Settings) (Timestamp, error) {
	if wall, offset, hasOffset, ok := isoTimestamp(text); ok {
		if !hasOffset {
			offset = In(s.Zone).offsetFor(wall)
		}
		return wall.shift(-offset), nil
	}
	d := decoder{settings: s}
	if err := d.decode(text); err != nil {
		return 0, inputError(err, "timestamp with time zone", text)
	}
	return d.timestamp(d.zone, text)
}

func (d *decoder) timestamp(zone Zone, text string) (Timestamp, error) {
	if d.special != ordinary {
		return [...]Timestamp{epoch: unixEpoch * Day, earliest: TimestampMin, latest: TimestampMax}[d.special], nil
	}
	t, err := zone.instantOf(d.days(), d.clock())
	if err != nil {
		return 0, errValueRange("timestamp", text)
	}
	return t, nil
}

// ParseTime reads a time of day.
func ParseTime(text string, s Settings) (Time, error) {
	if clock, rest, ok := isoClock(text); ok && rest == "" {
		return Time(clock), nil
	}
	t, err := decodeTime(text, s)
	return t.Time, inputError(err, "time", text)
}

// ParseTimeTZ reads a time of day with an offset, which defaults to the connection's for today.
func ParseTimeTZ(text string, s Settings) (TimeTZ, error) {
	t, err := decodeTime(text, s)
	if err == nil && !t.Valid() {
		err = errOffsetField
	}
	return t, inputError(err, "time with time zone", text)
}

func decodeTime(text string, s Settings) (TimeTZ, error) {
	d := decoder{settings: s, timeOnly: true}
	if err := d.decode(text); err != nil {
		return TimeTZ{}, err
	}
	days := s.today()
	switch {
	case d.has(hasDate):
		days = d.days()
	case d.has(hasZone) && d.zone.isFixed():
	case d.seen&hasDate != 0, d.namedZone && d.zone.varying == nil:
		return TimeTZ{}, errSyntax
	}
	wall, _ := join(days, d.clock())
	return TimeTZ{Time(d.clock()), d.zone.offsetFor(wall)}, nil
}

// The functions below read the ISO 8601 forms that programs send, in one pass.
// They decline whatever is unusual or wrong, and leave it to the decoder.

const isoDateLen = len("2000-01-01")

// twoDigits is negative if s[i:] does not begin with two digits.
func twoDigits(s string, i int) int {
	if i+1 >= len(s) || !isDigit(s[i]) || !isDigit(s[i+1]) {
		return -1 << 20
	}
	return int(s[i]-'0')*10 + int(s[i+1]-'0')
}

func isoDate(s string) (days int64, ok bool) {
	if len(s) < isoDateLen || s[4] != '-' || s[7] != '-' {
		return 0, false
	}
	year, month, day := twoDigits(s, 0)*100+twoDigits(s, 2), twoDigits(s, 5), twoDigits(s, 8)
	if year < 1 || month < 1 || month > 12 || day < 1 || day > daysIn(year, month) {
		return 0, false
	}
	return dayNumber(year, month, day), true
}

func isoClock(s string) (clock int64, rest string, ok bool) {
	if len(s) < 8 || s[2] != ':' || s[5] != ':' {
		return 0, "", false
	}
	hour, minute, second := twoDigits(s, 0), twoDigits(s, 3), twoDigits(s, 6)
	if uint(hour) > 23 || uint(minute) > 59 || uint(second) > 59 {
		return 0, "", false
	}
	clock, s = int64(hour*3600+minute*60+second)*Second, s[8:]
	if byteAt(s, 0) == '.' {
		s = s[1:]
		for unit := int64(Second / 10); unit > 0 && isDigit(byteAt(s, 0)); unit /= 10 {
			clock, s = clock+int64(s[0]-'0')*unit, s[1:]
		}
	}
	return clock, s, true
}

func isoTimestamp(s string) (wall Timestamp, offset int, hasOffset, ok bool) {
	days, ok := isoDate(s)
	if !ok || len(s) == isoDateLen {
		return Timestamp(days * Day), 0, false, ok
	}
	clock, rest, ok := isoClock(s[isoDateLen+1:])
	if !ok || s[isoDateLen] != ' ' && s[isoDateLen] != 'T' {
		return 0, 0, false, false
	}
	wall = Timestamp(days*Day + clock)
	if rest == "" || rest == "Z" {
		return wall, 0, rest == "Z", true
	}
	offset, err := parseOffset(rest)
	return wall, offset, true, err == nil && isDigit(byteAt(rest, 1)) && span(rest, 1, isDigit, ":") == len(rest)
}
