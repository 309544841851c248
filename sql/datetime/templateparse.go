package datetime

import (
	"cmp"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

// templateFields holds what the patterns of a template have read. Zero means not given.
type templateFields struct {
	century, year, month, day         int
	weekday                           int // from Monday, which is 1
	dayOfYear, week, weekOfMonth      int
	julian                            int
	hour, minute, second, secondOfDay int
	milli, micro                      int
	pm, bc                            int
	offsetSign, offsetHour, offsetMin int

	yearDigits, precision      int
	twelveHour, iso, gregorian bool
}

// A templateReader matches text against a template. Outside FX mode it is lenient
// about spaces and separators.
type templateReader struct {
	templateFields
	text    string
	pos     int
	exact   bool // FX
	skipped int  // spaces and separators passed over, beyond those that the template has
}

// ParseDate reads text as to_date does.
func (t Template) ParseDate(text string) (Date, error) {
	_, r, err := t.read(text)
	if err != nil {
		return 0, err
	}
	if !dateInRange(r.days()) {
		return 0, errValueRange("date", text)
	}
	return Date(r.days()), nil
}

// ParseInstant reads text as to_timestamp does. The zone applies unless the text has an offset.
func (t Template) ParseInstant(text string, z Zone) (Timestamp, error) {
	f, r, err := t.read(text)
	if err != nil {
		return 0, err
	}
	if f.offsetSign != 0 {
		z = Zone{offset: f.offsetSign * (f.offsetHour*3600 + f.offsetMin*60)}
	}
	instant, err := z.instantOf(r.days(), r.clock())
	return Timestamp(RoundMicros(int64(instant), cmp.Or(f.precision, MaxPrecision))), err
}

func (t Template) read(text string) (templateFields, reading, error) {
	p := templateReader{text: text}
	for i := 0; i < len(t) && p.pos < len(text); i++ {
		e := &t[i]
		if e.pattern != "FX" && (e.pattern != "" || i == 0) {
			p.skipSpaces()
		}
		if e.pattern == "" {
			p.literal(e)
			continue
		}
		if err := p.field(e, e.fill || e.ordinal != "" || i+1 == len(t) || !t[i+1].startsWithDigit()); err != nil {
			return templateFields{}, reading{}, err
		}
		p.skipped = 0
		p.skipSpaces()
	}
	r, err := p.resolve()
	return p.templateFields, r, inputError(err, "timestamp", text)
}

func (e *element) startsWithDigit() bool {
	return e.isNumber && e.pattern != "TZH" || isDigit(e.text[0])
}

func (p *templateReader) skipSpaces() {
	for !p.exact && isSpace(byteAt(p.text, p.pos)) {
		p.pos++
		p.skipped++
	}
}

func (p *templateReader) skipCharacter() {
	_, size := utf8.DecodeRuneInString(p.text[p.pos:])
	p.pos += size
}

func isSeparator(c byte) bool { return isSpace(c) || c > ' ' && c < 0x7f && !isAlnum(c) }

// literal passes over one character, which need not be the template's.
func (p *templateReader) literal(e *element) {
	switch {
	case p.exact:
		p.skipCharacter()
	case !e.quoted && isSeparator(e.text[0]):
		if isSeparator(byteAt(p.text, p.pos)) {
			p.pos++
		} else {
			p.skipped--
		}
	case p.skipped > 0:
		p.skipped--
	default:
		p.skipCharacter()
	}
}

// field reads one pattern. If it is delimited, a number may have any width.
func (p *templateReader) field(e *element, delimited bool) error {
	switch e.pattern {
	case "IDDD", "ID", "IW", "IYYY", "IYY", "IY", "I":
		p.iso = true
	case "DDD", "DD", "D", "MM", "MONTH", "MON", "RM", "WW", "W", "Y,YYY", "YYYY", "YYY", "YY", "Y":
		p.gregorian = true
	}
	if p.iso && p.gregorian {
		return pgerr.New(pgerr.InvalidDatetimeFormat, "invalid combination of date conventions").
			WithHint("Do not mix Gregorian and ISO week date conventions in a formatting template.")
	}
	if !e.isNumber {
		return p.wordField(e)
	}
	err := p.numberField(e, delimited)
	for range len(e.ordinal) {
		p.skipCharacter()
	}
	return err
}

func (p *templateReader) wordField(e *element) error {
	switch e.pattern {
	case "FX":
		p.exact = true
		return nil
	case "TZ", "OF":
		return pgerr.New(pgerr.FeatureNotSupported, `formatting field "%s" is only supported in to_char`, e.text)
	case "MONTH", "MON":
		return p.name(e, &p.month, monthNames, 1)
	case "RM":
		return p.name(e, &p.month, romanMonths, 1)
	case "DAY", "DY":
		var sundayFirst int
		err := p.name(e, &sundayFirst, dayNames, 0)
		p.weekday = cmp.Or(sundayFirst, 7)
		return err
	case "AM", "PM", "A.M.", "P.M.":
		p.twelveHour = true
		return p.name(e, &p.pm, e.choices(), 0)
	}
	return p.name(e, &p.bc, e.choices(), 0)
}

// name reads the longest of the names that matches. The first of them stands for base.
func (p *templateReader) name(e *element, dst *int, names []string, base int) error {
	rest, best, length := p.text[p.pos:], 0, 0
	for i, name := range names {
		if e.pattern == "MON" || e.pattern == "DY" {
			name = name[:3]
		}
		if len(name) > length && len(name) <= len(rest) && strings.EqualFold(name, rest[:len(name)]) {
			best, length = i, len(name)
		}
	}
	if length == 0 {
		word, _, _ := strings.Cut(rest, " ")
		return errFieldValue(word, e).WithDetail("The given value did not match any of the allowed values for this field.")
	}
	p.pos += length
	return store(dst, base+best, e)
}

func errFieldValue(value string, e *element) *pgerr.Error {
	return pgerr.New(pgerr.InvalidDatetimeFormat, `invalid value "%s" for "%s"`, strings.ToValidUTF8(value, ""), e.text)
}

func store(dst *int, n int, e *element) error {
	if *dst != 0 && *dst != n {
		return pgerr.New(pgerr.InvalidDatetimeFormat, `conflicting values for "%s" field in formatting string`, e.text).
			WithDetail("This value contradicts a previous setting for the same field type.")
	}
	*dst = n
	return nil
}

// target returns where a numeric pattern's value goes, and its usual width.
func (p *templateReader) target(pattern string) (dst *int, width int) {
	switch pattern {
	case "HH", "HH12", "HH24":
		return &p.hour, 2
	case "MI":
		return &p.minute, 2
	case "SS":
		return &p.second, 2
	case "SSSS", "SSSSS":
		return &p.secondOfDay, len(pattern)
	case "MS":
		return &p.milli, 3
	case "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		return &p.micro, fractionDigits(pattern)
	case "TZH":
		return &p.offsetHour, 2
	case "TZM":
		return &p.offsetMin, 2
	case "MM":
		return &p.month, 2
	case "DD":
		return &p.day, 2
	case "DDD", "IDDD":
		return &p.dayOfYear, 3
	case "D", "ID":
		return &p.weekday, 1
	case "WW", "IW":
		return &p.week, 2
	case "W":
		return &p.weekOfMonth, 1
	case "CC":
		return &p.century, 2
	case "J":
		return &p.julian, 1
	case "Q": // says too little to be of use
		return new(int), 1
	}
	p.yearDigits = len(pattern)
	return &p.year, len(pattern)
}

func (p *templateReader) numberField(e *element, delimited bool) error {
	switch e.pattern {
	case "Y,YYY":
		return p.yearWithComma(e)
	case "TZH":
		p.readOffsetSign()
	case "TZM":
		p.offsetSign = cmp.Or(p.offsetSign, 1)
	case "HH", "HH12":
		p.twelveHour = true
	case "FF1", "FF2", "FF3", "FF4", "FF5", "FF6":
		p.precision = fractionDigits(e.pattern)
	}
	dst, width := p.target(e.pattern)
	start := p.pos
	n, err := p.integer(e, width, delimited)
	if err != nil {
		return err
	}
	switch digits := p.pos - start; {
	case dst == &p.milli:
		n *= int(math.Pow10(max(3-digits, 0)))
	case dst == &p.micro:
		n *= int(math.Pow10(max(MaxPrecision-digits, 0)))
	case dst == &p.year && width < 4 && digits < 4:
		n = yearNear2020(n)
	}
	return store(dst, n, e)
}

func yearNear2020(year int) int {
	switch {
	case year < 100:
		return nearestYear(year)
	case year < 520:
		return year + 2000
	}
	return year + 1000
}

// readOffsetSign takes back a minus that was passed over as a separator.
func (p *templateReader) readOffsetSign() {
	c := byteAt(p.text, p.pos)
	if c == '+' || c == '-' || c == ' ' {
		p.pos++
	} else if p.skipped > 0 {
		c = p.text[p.pos-1]
	}
	if p.offsetSign = 1; c == '-' {
		p.offsetSign = -1
	}
}

func (p *templateReader) yearWithComma(e *element) error {
	thousands, rest, err := cutInt(p.text[p.pos:])
	end := min(span(rest, 1, isDigit, ""), len(",000"))
	if err != nil || len(rest) == len(p.text)-p.pos || byteAt(rest, 0) != ',' || end == 1 {
		return pgerr.New(pgerr.InvalidDatetimeFormat, `invalid input string for "Y,YYY"`)
	}
	years, _, _ := cutInt(rest[1:end])
	p.pos, p.yearDigits = len(p.text)-len(rest)+end, 4
	return store(&p.year, thousands*1000+years, e)
}

func (p *templateReader) integer(e *element, width int, delimited bool) (int, error) {
	const hint = `If your source string is not fixed-width, try using the "FM" modifier.`
	p.pos = span(p.text, p.pos, isSpace, "")
	s := p.text[p.pos:]
	window := s[:min(width, len(s))]
	if !delimited {
		if s = window; len(s) < width {
			return 0, pgerr.New(pgerr.InvalidDatetimeFormat, `source string too short for "%s" formatting field`, e.text).
				WithDetail("Field requires %d characters, but only %d remain.", width, len(s)).WithHint(hint)
		}
	}
	n, rest, err := cutInt(s)
	switch used := len(s) - len(rest); {
	case err != nil:
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, `value for "%s" in source string is out of range`, e.text).
			WithDetail("Value must be in the range %d to %d.", math.MinInt32, math.MaxInt32)
	case used == 0:
		return 0, errFieldValue(window, e).WithDetail("Value must be an integer.")
	case !delimited && used < width:
		return 0, errFieldValue(window, e).WithDetail("Field requires %d characters, but only %d could be parsed.", width, used).WithHint(hint)
	}
	p.pos += len(s) - len(rest)
	return n, nil
}

// resolve combines the fields. What is missing comes from midnight on 1 January 1 BC.
func (f *templateFields) resolve() (reading, error) {
	r, dateErr := f.resolveDate()
	r.setClock(int64(f.secondOfDay) * Second)
	r.hour, r.minute, r.second = cmp.Or(f.hour, r.hour), cmp.Or(f.minute, r.minute), cmp.Or(f.second, r.second)
	r.micro = f.milli*1000 + f.micro
	if f.twelveHour {
		if r.hour < 1 || r.hour > 12 {
			return r, pgerr.New(pgerr.InvalidDatetimeFormat, `hour "%d" is invalid for the 12-hour clock`, r.hour).
				WithHint("Use the 24-hour clock, or give an hour between 1 and 12.")
		}
		r.hour = r.hour%12 + 12*f.pm
	}
	switch {
	case dateErr != nil:
		return r, dateErr
	case uint(r.hour) > 23 || uint(r.minute) > 59 || uint(r.second) > 59 || uint(r.micro) >= Second:
		return r, errField
	case uint(f.offsetHour) > maxOffsetHours || uint(f.offsetMin) > 59:
		return r, errOffsetField
	}
	return r, nil
}

func (f *templateFields) resolveYear() int {
	year, century := f.year, f.century
	if f.bc == 1 {
		year, century = -year, -century
	}
	switch within := cmp.Or(f.year%100, 100); {
	case century == 0 || year != 0 && f.yearDigits > 2:
	case year == 0 && century > 0:
		year = century*100 - 99
	case year == 0:
		year = century * 100
	case century > 0:
		year = (century-1)*100 + within
	default:
		year = (century+1)*100 - within
	}
	if year < 0 {
		year++
	}
	return year
}

func (f *templateFields) resolveDate() (reading, error) {
	r := reading{year: f.resolveYear(), month: 1, day: 1}
	if f.julian != 0 {
		r.setDays(int64(f.julian) - julianEpoch)
	}
	dayOfYear := f.dayOfYear
	if f.week != 0 && f.iso {
		r.setDays(isoYearStart(r.year) + int64((f.week-1)*7+min(max(f.weekday, 1), 7)-1))
	} else if f.week != 0 {
		dayOfYear = (f.week-1)*7 + 1
	}
	r.month, r.day = cmp.Or(f.month, r.month), cmp.Or(f.day, r.day)
	if f.weekOfMonth != 0 {
		r.day = (f.weekOfMonth-1)*7 + 1
	}
	if dayOfYear != 0 && (r.month <= 1 || r.day <= 1) {
		if err := f.applyDayOfYear(&r, dayOfYear); err != nil {
			return r, err
		}
	}
	if r.month < 1 || r.month > 12 || r.day < 1 || r.day > daysIn(r.year, r.month) {
		return r, errField
	}
	return r, nil
}

func (f *templateFields) applyDayOfYear(r *reading, dayOfYear int) error {
	if r.year == 0 && f.bc == 0 {
		return pgerr.New(pgerr.InvalidDatetimeFormat, "cannot calculate day of year without year information")
	}
	if f.iso {
		r.setDays(isoYearStart(r.year) + int64(dayOfYear-1))
		return nil
	}
	year, month, day := civil(dayNumber(r.year, 1, dayOfYear))
	if year != r.year {
		return errField
	}
	if r.month <= 1 {
		r.month = month
	}
	if r.day <= 1 {
		r.day = day
	}
	return nil
}
