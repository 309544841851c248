package datetime

import (
	"errors"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// ErrUnit says that a type has no such unit. [UnitError] words it for users.
var ErrUnit = errors.New("unit does not apply")

// ParseUnit reads the first argument of extract. A word that names no unit gives
// one that every function refuses with [ErrUnit].
func ParseUnit(word string) Unit {
	word = strings.ToLower(word)
	if unit := findUnit(word); unit != unitNone {
		return unit
	}
	switch k := keywords[word]; {
	case k.kind == labelWord && Unit(k.value) != unitClock:
		return Unit(k.value)
	case k.kind == specialWord && special(k.value) == epoch:
		return unitEpoch
	case k.kind >= relativeWord && k.kind <= midnightWord:
		return unitReserved
	}
	return unitNone
}

// ParseTruncUnit reads the first argument of date_trunc, which knows fewer words than [ParseUnit].
func ParseTruncUnit(word string) Unit { return findUnit(strings.ToLower(word)) }

// UnitError explains an [ErrUnit] for the unit that word named.
func UnitError(unit Unit, word, typeName string) error {
	word = strings.ToLower(word)
	if unit == unitNone || unit == unitReserved && !strings.HasPrefix(typeName, "timestamp") && typeName != "date" {
		return pgerr.New(pgerr.InvalidParameterValue, `unit "%s" not recognized for type %s`, word, typeName)
	}
	return pgerr.New(pgerr.FeatureNotSupported, `unit "%s" not supported for type %s`, word, typeName)
}

// A Part is the exact result of extract: Whole + Numerator/Denominator.
type Part struct {
	Whole                  int64
	Numerator, Denominator int64 // 0/0 for an integer
	Infinite               int   // the sign of an infinite result
	Null                   bool  // the unit is cyclic, and the value infinite
}

func integerPart(n int) Part { return Part{Whole: int64(n)} }

// secondsPart splits its sum where PostgreSQL does, so that date_part rounds alike.
func secondsPart(seconds, micros int64) Part {
	return Part{Whole: seconds, Numerator: micros, Denominator: Second}
}

func infinitePart(unit Unit, negative bool) (Part, error) {
	switch unit {
	case unitNone, unitReserved:
		return Part{}, ErrUnit
	case unitYear, unitDecade, unitCentury, unitMillennium, unitJulian, unitISOYear, unitEpoch:
		if negative {
			return Part{Infinite: -1}, nil
		}
		return Part{Infinite: 1}, nil
	}
	return Part{Null: true}, nil
}

func clockPart(unit Unit, clock int64) (Part, error) {
	switch micros := clock % Minute; unit {
	case unitMicrosecond:
		return Part{Whole: micros}, nil
	case unitMillisecond:
		return Part{Whole: micros / 1000, Numerator: micros % 1000, Denominator: 1000}, nil
	case unitSecond:
		return secondsPart(micros/Second, micros%Second), nil
	case unitMinute:
		return Part{Whole: clock / Minute % 60}, nil
	case unitHour:
		return Part{Whole: clock / Hour}, nil
	}
	return Part{}, ErrUnit
}

func offsetPart(unit Unit, offset int) Part {
	switch unit {
	case unitTimezoneHour:
		return integerPart(offset / 3600)
	case unitTimezoneMinute:
		return integerPart(offset / 60 % 60)
	}
	return integerPart(offset)
}

func (u Unit) isOffset() bool { return unitTimezone <= u && u <= unitTimezoneMinute }

// ordinal numbers the spans of so many years from 1 upwards and from -1 downwards.
func ordinal(year, years int) int {
	n := (eraYear(year) + years - 1) / years
	if year <= 0 {
		return -n
	}
	return n
}

func calendarPart(unit Unit, days int64) (Part, error) {
	switch year, month, day := civil(days); unit {
	case unitDay:
		return integerPart(day), nil
	case unitMonth:
		return integerPart(month), nil
	case unitQuarter:
		return integerPart((month + 2) / 3), nil
	case unitYear, unitCentury, unitMillennium:
		return integerPart(ordinal(year, int(unitSizes[unit]))), nil
	case unitDecade:
		decade, _ := floorDiv(int64(year), 10)
		return Part{Whole: decade}, nil
	case unitWeek:
		_, week := isoWeek(days)
		return integerPart(week), nil
	case unitISOYear:
		isoYear, _ := isoWeek(days)
		return integerPart(ordinal(isoYear, 1)), nil
	case unitDayOfWeek:
		return integerPart(weekday(days)), nil
	case unitISODayOfWeek:
		return integerPart(isoWeekday(days)), nil
	case unitDayOfYear:
		return Part{Whole: days - dayNumber(year, 1, 0)}, nil
	case unitJulian:
		return Part{Whole: days + julianEpoch}, nil
	case unitEpoch:
		return Part{Whole: (days - unixEpoch) * secondsPerDay}, nil
	}
	return Part{}, ErrUnit
}

// Extract returns a field of d.
func (d Date) Extract(unit Unit) (Part, error) {
	if !d.IsFinite() && unit >= unitDay && !unit.isOffset() {
		return infinitePart(unit, d < 0)
	}
	return calendarPart(unit, int64(d))
}

// Extract returns a field of t.
func (t Time) Extract(unit Unit) (Part, error) {
	if unit == unitEpoch {
		return secondsPart(0, int64(t)), nil
	}
	return clockPart(unit, int64(t))
}

// Extract returns a field of t.
func (t TimeTZ) Extract(unit Unit) (Part, error) {
	switch {
	case unit.isOffset():
		return offsetPart(unit, t.Offset), nil
	case unit == unitEpoch:
		return secondsPart(-int64(t.Offset), int64(t.Time)), nil
	}
	return clockPart(unit, int64(t.Time))
}

// Extract returns a field of the wall-clock time t.
func (t Timestamp) Extract(unit Unit) (Part, error) {
	days, clock := t.split()
	switch {
	case !t.IsFinite():
		return infinitePart(unit, t < 0)
	case unit == unitEpoch && t > TimestampMax+unixEpoch*Day:
		return secondsPart(-unixEpoch*secondsPerDay, int64(t)), nil
	case unit == unitEpoch:
		return secondsPart(0, int64(t)-unixEpoch*Day), nil
	case unit == unitJulian:
		return Part{Whole: days + julianEpoch, Numerator: clock, Denominator: Day}, nil
	case unit < unitDay:
		return clockPart(unit, clock)
	}
	return calendarPart(unit, days)
}

// ExtractIn returns a field of the instant t as the zone sees it.
func (t Timestamp) ExtractIn(unit Unit, z Zone) (Part, error) {
	switch {
	case !t.IsFinite() || unit == unitEpoch:
		return t.Extract(unit)
	case unit.isOffset():
		return offsetPart(unit, z.OffsetAt(t)), nil
	}
	return z.wall(t).Extract(unit)
}

// Extract returns a field of iv. In its epoch, a year has 365.25 days.
func (iv Interval) Extract(unit Unit) (Part, error) {
	switch years, months := int64(iv.Months/12), int64(iv.Months%12); unit {
	case unitDay:
		return Part{Whole: int64(iv.Days)}, nil
	case unitMonth:
		return Part{Whole: months}, nil
	case unitQuarter:
		return Part{Whole: months/3 + 1}, nil
	case unitYear, unitDecade, unitCentury, unitMillennium:
		return Part{Whole: years / unitSizes[unit]}, nil
	case unitEpoch:
		return secondsPart(years*(365.25*secondsPerDay)+(months*daysPerMonth+int64(iv.Days))*secondsPerDay, iv.Micros), nil
	}
	return clockPart(unit, iv.Micros)
}
