package datetime

import "strings"

// A fieldSet says which parts the input has given. No part may be given twice.
type fieldSet uint32

const (
	hasYear fieldSet = 1 << iota
	hasMonth
	hasDay
	hasDayOfYear
	hasHour
	hasMinute
	hasSecond
	hasZone
	hasDaylight
	hasMeridiem
	hasEra
	hasWeekday
	hasSpecial

	hasDate  = hasYear | hasMonth | hasDay
	hasClock = hasHour | hasMinute | hasSecond
)

// A decoder gives tokens their meaning, from left to right, by the rules in
// appendix B of PostgreSQL's manual: a number's meaning depends on which parts
// are already known.
type decoder struct {
	settings Settings
	timeOnly bool // a time of day is wanted, so bare numbers are never dates

	reading
	seen      fieldSet
	special   special
	zone      Zone
	namedZone bool // zone has rules of its own, so DST cannot be added to it
	daylight  bool // the word DST was given
	dayOfYear int
	meridiem  int
	label     Unit // of the next number

	bc, julian, shortYear, textMonth bool
}

func (d *decoder) has(set fieldSet) bool { return d.seen&set == set }

// claim records that the input has given these parts.
func (d *decoder) claim(set fieldSet) error {
	if d.seen&set != 0 {
		return errSyntax
	}
	d.seen |= set
	return nil
}

func (d *decoder) decode(text string) error {
	var buffer [maxTokens]token
	tokens, err := tokenize(buffer[:0], text)
	if err != nil {
		return err
	}
	d.zone = In(d.settings.Zone)
	for i, t := range tokens {
		leading := i == 0 && beginsWithDate(tokens)
		switch t.kind {
		case dateToken:
			err = d.punctuated(t.text, leading)
		case timeToken:
			err = d.clockToken(t.text)
		case signedToken:
			err = d.offset(t.text)
		case numberToken:
			err = d.number(t.text, leading)
		case wordToken:
			err = d.word(t.text, tokens[i+1:])
		}
		if err != nil {
			return err
		}
	}
	return d.finish()
}

// beginsWithDate reports whether input for a time of day has a date as its first
// token: either a time follows it, or the last token could name a zone.
func beginsWithDate(tokens []token) bool {
	return len(tokens) > 1 && (tokens[len(tokens)-1].kind == dateToken || tokens[0].kind == dateToken && tokens[1].kind == timeToken)
}

func (d *decoder) finish() error {
	if err := d.validateDate(); err != nil {
		return err
	}
	if d.has(hasMeridiem) {
		if d.hour > 12 {
			return errField
		}
		d.hour = d.hour%12 + d.meridiem
	}
	switch {
	case d.timeOnly && d.clockOverflows():
		return errField
	case d.special != ordinary:
		return nil
	case d.timeOnly && !d.has(hasClock), !d.timeOnly && !d.has(hasDate), d.daylight && (d.namedZone || !d.has(hasZone)):
		return errSyntax
	case d.daylight:
		d.zone.offset += 3600
	}
	return nil
}

func (d *decoder) validateDate() error {
	switch {
	case !d.has(hasYear) || d.julian:
	case d.shortYear && !d.bc:
		d.year = nearestYear(d.year)
	case d.year <= 0:
		return errField
	case d.bc:
		d.year = 1 - d.year
	}
	if d.has(hasDayOfYear) {
		d.setDays(dayNumber(d.year, 1, d.dayOfYear))
	}
	switch {
	case d.has(hasMonth) && (d.month < 1 || d.month > 12), d.has(hasDay) && (d.day < 1 || d.day > 31):
		return errMonthOrDay
	case d.has(hasDate) && d.day > daysIn(d.year, d.month):
		return errField
	}
	return nil
}

// nearestYear puts a two-digit year between 1970 and 2069.
func nearestYear(year int) int {
	switch {
	case year < 70:
		return year + 2000
	case year < 100:
		return year + 1900
	}
	return year
}

// punctuated reads a date, a zone's name, or a run of digits with a negative offset.
func (d *decoder) punctuated(text string, leading bool) error {
	switch {
	case d.timeOnly && leading, !d.timeOnly && d.label == unitNone && !d.has(hasMonth|hasDay):
		return d.date(text)
	case !isDigit(text[0]) && (d.timeOnly || d.label == unitNone):
		if !d.setNamedZone(text) {
			return errUnknownZone(text)
		}
		return d.claim(hasZone)
	}
	digits, _, found := strings.Cut(text, "-")
	if !found {
		return errSyntax
	}
	if err := d.offset(text[len(digits):]); err != nil {
		return err
	}
	label := d.label
	d.label = unitNone
	switch label {
	case unitJulian:
		return d.labelled(unitJulian, digits+".0") // the offset makes it an instant
	case unitNone, unitClock:
		return d.runTogether(digits, d.timeOnly)
	}
	return errSyntax
}

func (d *decoder) setNamedZone(name string) bool {
	location, ok := LookupZone(name)
	d.zone, d.namedZone = In(location), true
	return ok
}

// date reads a whole date from one token. A month's name is read first, since it
// decides what the numbers are.
func (d *decoder) date(text string) error {
	var buffer [4]string
	numbers, textMonth := buffer[:0], false
	for text != "" {
		start := strings.IndexFunc(text, func(c rune) bool { return isAlnum(byte(c)) })
		if start < 0 {
			return errSyntax
		}
		end := span(text, start, isDigit, "")
		if end > start {
			numbers = append(numbers, text[start:end])
		} else {
			end = span(text, start, isLetter, "")
			k := keywords[text[start:end]]
			if k.kind != monthWord || d.claim(hasMonth) != nil {
				return errSyntax
			}
			d.month, textMonth = k.value, true
		}
		text = text[min(end+1, len(text)):]
	}
	for _, number := range numbers {
		if err := d.datePart(number, textMonth); err != nil {
			return err
		}
	}
	if d.seen&^(hasDayOfYear|hasZone) != hasDate {
		return errSyntax
	}
	return nil
}

func (d *decoder) clockToken(text string) error {
	if d.label != unitNone && d.label != unitClock && !d.timeOnly {
		return errSyntax
	}
	d.label = unitNone
	r, err := parseClock(text, false)
	if err != nil {
		return err
	}
	if !d.timeOnly && r.clockOverflows() {
		return errField
	}
	d.hour, d.minute, d.second, d.micro = r.hour, r.minute, r.second, r.micro
	return d.claim(hasClock)
}

func (d *decoder) offset(text string) error {
	offset, err := parseOffset(text)
	if err != nil {
		return err
	}
	d.zone = Zone{offset: offset}
	return d.claim(hasZone)
}

func (d *decoder) number(text string, leading bool) error {
	point := strings.IndexByte(text, '.')
	switch label := d.label; {
	case label != unitNone:
		d.label, d.special = unitNone, ordinary
		return d.labelled(label, text)
	case point >= 0 && (d.timeOnly && leading || !d.timeOnly && d.seen&hasDate == 0):
		return d.date(text)
	case d.timeOnly && point >= 0 && point <= 2:
		return errSyntax
	case d.timeOnly, point > 2, len(text) >= 6 && (d.seen&hasDate == 0 || d.seen&hasClock == 0):
		return d.runTogether(text, d.timeOnly)
	}
	return d.datePart(text, d.textMonth)
}

// labelled reads the number after a letter such as the J of J2451187.
func (d *decoder) labelled(label Unit, text string) error {
	n, rest, err := cutInt(text)
	if err != nil {
		return err
	}
	fraction, err := parseFraction(rest)
	if err != nil || rest != "" && label != unitJulian && label != unitClock && label != unitSecond {
		return errSyntax
	}
	if label == unitMonth && d.has(hasMonth|hasHour) {
		label = unitMinute
	}
	switch label {
	case unitYear:
		d.year = n
		return d.claim(hasYear)
	case unitMonth:
		d.month = n
		return d.claim(hasMonth)
	case unitDay:
		d.day = n
		return d.claim(hasDay)
	case unitHour:
		d.hour = n
		return d.claim(hasHour)
	case unitMinute:
		d.minute = n
		return d.claim(hasMinute)
	case unitSecond:
		d.second = n
		d.micro, _ = parseMicros(rest)
		return d.claim(hasSecond)
	case unitClock:
		return d.runTogether(text, true)
	case unitJulian:
		d.julian = true
		d.setDays(int64(n) - julianEpoch)
		if rest == "" {
			return d.claim(hasDate)
		}
		d.setClock(int64(fraction * Day))
		return d.claim(hasDate | hasClock)
	}
	return errSyntax
}

// runTogether reads yyyymmdd or yymmdd if a date is still wanted, and otherwise hhmmss or hhmm.
func (d *decoder) runTogether(text string, clockOnly bool) error {
	digits, _, fractional := strings.Cut(text, ".")
	n := len(digits)
	if span(digits, 0, isDigit, "") != n {
		return errSyntax
	}
	pair := func(i int) int { return int(digits[i]-'0')*10 + int(digits[i+1]-'0') }
	var err error
	switch {
	case !fractional && !clockOnly && !d.has(hasDate) && n >= 6:
		if d.year, _, err = cutInt(digits[:n-4]); err != nil {
			return err
		}
		d.month, d.day, d.shortYear = pair(n-4), pair(n-2), d.shortYear || n == 6
		return d.claim(hasDate)
	case n == 6:
		d.second = pair(4)
	case n != 4:
		return errSyntax
	}
	d.hour, d.minute = pair(0), pair(2)
	if d.micro, err = parseMicros(text[n:]); err != nil {
		return err
	}
	return d.claim(hasClock)
}

// datePart takes a number for the next missing part of the date.
func (d *decoder) datePart(text string, textMonth bool) error {
	n, rest, err := cutInt(text)
	if err != nil {
		return err
	}
	if rest == text {
		return errSyntax
	}
	if rest != "" {
		if d.micro, err = parseMicros(rest); err != nil {
			return err
		}
	}
	known, long := d.seen&hasDate, len(text) >= 3
	yearFirst := long || d.settings.Order == "YMD"
	switch {
	case known == hasDate:
		return d.runTogether(text, true)
	case known == hasYear && len(text) == 3 && 1 <= n && n <= 366:
		d.dayOfYear = n
		return d.claim(hasDayOfYear | hasMonth | hasDay)
	case known == 0 && yearFirst, known == hasMonth && textMonth && yearFirst, known == hasMonth|hasDay:
		d.year, d.shortYear = n, !long
		return d.claim(hasYear)
	case known == hasYear|hasMonth && textMonth && long && d.shortYear:
		// What was taken for the year was the day: 08-Jan-1999 under YMD.
		d.day, d.year, d.shortYear = d.year, n, false
		return d.claim(hasDay)
	case known == 0 && d.settings.Order == "DMY", known == hasMonth, known == hasYear|hasMonth:
		d.day = n
		return d.claim(hasDay)
	case known == hasYear|hasDay:
		return errSyntax
	}
	d.month = n
	return d.claim(hasMonth)
}
