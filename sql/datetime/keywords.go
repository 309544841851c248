package datetime

import "strings"

// A Unit is a field of a date, a time or an interval.
type Unit uint8

// The units. Those up to unitMillennium are lengths of time, in rising order.
const (
	unitNone Unit = iota
	unitMicrosecond
	unitMillisecond
	unitSecond
	unitMinute
	unitHour
	unitDay
	unitWeek
	unitMonth
	unitQuarter
	unitYear
	unitDecade
	unitCentury
	unitMillennium
	unitTimezone
	unitTimezoneHour
	unitTimezoneMinute
	unitDayOfWeek
	unitISODayOfWeek
	unitDayOfYear
	unitISOYear
	unitJulian
	unitEpoch
	unitClock    // what follows the T of ISO 8601
	unitReserved // a word such as now, which no function takes
)

var unitSpellings = map[Unit]string{
	unitMicrosecond:    "microsecon us usec usecond useconds usecs",
	unitMillisecond:    "millisecon ms msec msecond mseconds msecs",
	unitSecond:         "s sec second seconds secs",
	unitMinute:         "m min mins minute minutes",
	unitHour:           "h hour hours hr hrs",
	unitDay:            "d day days",
	unitWeek:           "w week weeks",
	unitMonth:          "mon mons month months",
	unitQuarter:        "qtr quarter",
	unitYear:           "y year years yr yrs",
	unitDecade:         "dec decade decades decs",
	unitCentury:        "c cent centuries century",
	unitMillennium:     "mil millennia millennium mils",
	unitTimezone:       "timezone",
	unitTimezoneHour:   "timezone_h",
	unitTimezoneMinute: "timezone_m",
}

var units = func() map[string]Unit {
	table := map[string]Unit{}
	for unit, spellings := range unitSpellings {
		for _, word := range strings.Fields(spellings) {
			table[word] = unit
		}
	}
	return table
}()

// findUnit looks only at a lower-case word's first ten letters, as PostgreSQL does.
func findUnit(word string) Unit { return units[word[:min(len(word), 10)]] }

type keywordKind uint8

const (
	monthWord    keywordKind = iota + 1 // value: the month
	weekdayWord                         // accepted, and not checked against the date
	meridiemWord                        // value: hours to add
	eraWord                             // value: 1 for BC
	daylightWord
	labelWord    // value: the Unit of the number that follows
	relativeWord // value: days from today
	specialWord  // value: a special
	nowWord
	midnightWord
	noiseWord
)

// A special is a value that a word stands for by itself.
type special uint8

const (
	ordinary special = iota
	epoch
	earliest
	latest
)

type keyword struct {
	kind  keywordKind
	value int
}

var (
	monthNames = []string{"January", "February", "March", "April", "May", "June", "July", "August", "September", "October", "November", "December"}
	dayNames   = []string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}
)

var keywords = func() map[string]keyword {
	label := func(u Unit) keyword { return keyword{labelWord, int(u)} }
	table := map[string]keyword{
		"sept": {monthWord, 9},
		"tues": {kind: weekdayWord}, "weds": {kind: weekdayWord}, "thur": {kind: weekdayWord}, "thurs": {kind: weekdayWord},
		"am": {meridiemWord, 0}, "pm": {meridiemWord, 12},
		"ad": {eraWord, 0}, "bc": {eraWord, 1},
		"dst":       {kind: daylightWord},
		"yesterday": {relativeWord, -1}, "today": {relativeWord, 0}, "tomorrow": {relativeWord, 1},
		"epoch": {specialWord, int(epoch)}, "-infinity": {specialWord, int(earliest)}, "infinity": {specialWord, int(latest)},
		"now": {kind: nowWord}, "allballs": {kind: midnightWord},
		"at": {kind: noiseWord}, "on": {kind: noiseWord},
		"y": label(unitYear), "m": label(unitMonth), "d": label(unitDay),
		"h": label(unitHour), "mm": label(unitMinute), "s": label(unitSecond), "t": label(unitClock),
		"j": label(unitJulian), "jd": label(unitJulian), "julian": label(unitJulian),
		"dow": label(unitDayOfWeek), "isodow": label(unitISODayOfWeek), "doy": label(unitDayOfYear), "isoyear": label(unitISOYear),
	}
	for i, name := range monthNames {
		name = strings.ToLower(name)
		table[name], table[name[:3]] = keyword{monthWord, i + 1}, keyword{monthWord, i + 1}
	}
	for _, name := range dayNames {
		name = strings.ToLower(name)
		table[name], table[name[:3]] = keyword{kind: weekdayWord}, keyword{kind: weekdayWord}
	}
	return table
}()
