package datetime

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// ParseInterval reads an interval in PostgreSQL's, SQL's or ISO 8601's form.
// The last of the fields is the unit of a bare number. Under the style
// sql_standard, a leading minus applies to all parts if no other has a sign.
func ParseInterval(text string, fields Fields, style string) (Interval, error) {
	var b intervalBuilder
	err := b.decode(text, fields, style == "sql_standard")
	if errors.Is(err, errSyntax) {
		b = intervalBuilder{}
		err = b.decodeISO(text)
	}
	if errors.Is(err, errField) || err == nil && b.overflowed() {
		return Interval{}, pgerr.New(pgerr.IntervalFieldOverflow, `interval field value out of range: "%s"`, text)
	}
	if err != nil {
		return Interval{}, inputError(err, "interval", text)
	}
	return newInterval(b.years.n*12+b.months.n, b.days.n, b.micros)
}

// An intervalBuilder sums the quantities of an interval's text.
type intervalBuilder struct {
	years, months, days, micros tally
	seen                        uint32 // a bit for each Unit
}

func (b *intervalBuilder) overflowed() bool {
	return b.micros.overflow || slices.ContainsFunc([]tally{b.years, b.months, b.days},
		func(t tally) bool { return t.overflow || !fitsInt32(t.n) })
}

// unitSizes holds microseconds for the units below a day, days for those below a
// month, and years for a year and above.
var unitSizes = [...]int64{
	unitMicrosecond: 1, unitMillisecond: 1000, unitSecond: Second, unitMinute: Minute, unitHour: Hour,
	unitDay: 1, unitWeek: 7,
	unitYear: 1, unitDecade: 10, unitCentury: 100, unitMillennium: 1000,
}

// add takes a quantity of a unit. The fraction spills into smaller units.
func (b *intervalBuilder) add(unit Unit, whole int64, fraction float64) error {
	if unit == unitNone || unit == unitQuarter || unit > unitMillennium {
		return errSyntax
	}
	switch size := unitSizes[unit]; {
	case unit < unitDay:
		b.micros.add(whole, size)
		b.addMicros(fraction * float64(size))
	case unit < unitMonth:
		b.days.add(whole, size)
		b.addDays(fraction * float64(size))
	case unit == unitMonth:
		b.months.add(whole, 1)
		b.addDays(fraction * daysPerMonth)
	default:
		b.years.add(whole, size)
		b.months.add(int64(math.RoundToEven(fraction*float64(size)*12)), 1)
	}
	if b.overflowed() {
		return errField
	}
	return nil
}

func (b *intervalBuilder) addDays(days float64) {
	whole, fraction := math.Modf(days)
	b.days.add(int64(whole), 1)
	b.addMicros(fraction * Day)
}

// addMicros rounds halves towards zero.
func (b *intervalBuilder) addMicros(micros float64) {
	whole, fraction := math.Modf(micros)
	b.micros.add(int64(whole+math.RoundToEven(fraction)), 1)
}

const (
	secondUnits = 1<<unitSecond | 1<<unitMillisecond | 1<<unitMicrosecond
	clockUnits  = 1<<unitHour | 1<<unitMinute | secondUnits
)

func (b *intervalBuilder) claim(set uint32) error {
	if b.seen&set != 0 {
		return errSyntax
	}
	b.seen |= set
	return nil
}

// decode reads from the right, so that it meets each unit before its number.
func (b *intervalBuilder) decode(text string, fields Fields, standard bool) error {
	var buffer [maxTokens]token
	tokens, err := tokenize(buffer[:0], text)
	if err != nil || len(tokens) == 0 {
		return errSyntax
	}
	allNegative := standard && tokens[0].text[0] == '-' &&
		!slices.ContainsFunc(tokens[1:], func(t token) bool { return t.kind == signedToken })
	unit, ago := fieldRanges[fields].last, false
	for _, t := range slices.Backward(tokens) {
		negative := allNegative || t.text[0] == '-'
		switch {
		case t.text == "ago":
			unit, ago = unitNone, true
		case t.kind == wordToken:
			if unit = findUnit(t.text); unit == unitNone {
				return errSyntax
			}
		case t.kind == timeToken || t.kind == signedToken && strings.Contains(t.text, ":"):
			unit, err = unitDay, b.clock(t, negative, fields == fieldMinute|fieldSecond)
		default:
			unit, err = b.quantity(t.text, negative, unit)
		}
		if err != nil {
			return err
		}
	}
	if b.seen == 0 {
		return errSyntax
	}
	if ago {
		for _, t := range []*tally{&b.years, &b.months, &b.days, &b.micros} {
			t.n, t.overflow = -t.n, t.n == math.MinInt64
		}
	}
	return nil
}

func (b *intervalBuilder) clock(t token, negative, minutesFirst bool) error {
	r, err := parseClock(strings.TrimLeft(t.text, "+-"), minutesFirst)
	hours, sign := int64(r.hour), int64(1)
	if r.hour = 0; negative {
		sign = -1
	}
	micros := tally{n: sign * r.clock()}
	if micros.add(sign*hours, Hour); err == nil && micros.overflow {
		err = errField
	}
	switch {
	case err != nil && t.kind == signedToken:
		return errSyntax
	case err != nil:
		return err
	}
	b.micros.add(micros.n, 1)
	return b.claim(clockUnits)
}

// quantity reads a number of the unit, or years-months. It returns the unit of a bare number to the left.
func (b *intervalBuilder) quantity(text string, negative bool, unit Unit) (Unit, error) {
	whole, rest, err := cutInt64(text)
	if err != nil {
		return unit, err
	}
	if negative && whole > 0 {
		whole = -whole
	}
	var fraction float64
	if byteAt(rest, 0) == '-' {
		unit = unitMonth
		whole, err = yearsAndMonths(whole, rest[1:], negative)
	} else if fraction, err = parseFraction(rest); negative {
		fraction = -fraction
	}
	if err == nil {
		err = b.add(unit, whole, fraction)
	}
	switch {
	case err != nil:
		return unit, err
	case unit == unitSecond && fraction != 0:
		return unit, b.claim(secondUnits)
	case unit == unitHour:
		return unitDay, b.claim(1 << unit)
	}
	return unit, b.claim(1 << unit)
}

func yearsAndMonths(years int64, text string, negative bool) (int64, error) {
	months, rest, err := cutInt64(text)
	switch {
	case err != nil || months < 0 || months > 11 || !fitsInt32(years):
		return 0, errField
	case rest != "":
		return 0, errSyntax
	case negative:
		months = -months
	}
	return years*12 + months, nil
}
