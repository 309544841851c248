package datetime

func (d *decoder) word(text string, following []token) error {
	if a, ok := abbreviations()[text]; ok {
		d.zone, d.namedZone = a.asZone(), a.zone != ""
		if a.DST {
			return d.claim(hasZone | hasDaylight)
		}
		return d.claim(hasZone)
	}
	k, ok := keywords[text]
	if !ok {
		if !d.setNamedZone(text) {
			return errSyntax
		}
		return d.claim(hasZone)
	}
	switch k.kind {
	case noiseWord:
		return nil
	case meridiemWord:
		d.meridiem = k.value
		return d.claim(hasMeridiem)
	case eraWord:
		d.bc = k.value == 1
		return d.claim(hasEra)
	case daylightWord:
		d.daylight = true
		return d.claim(hasDaylight)
	case labelWord:
		d.label = Unit(k.value)
		if d.label == unitClock && (!d.timeOnly && !d.has(hasDate) || len(following) == 0 || following[0].kind > timeToken) {
			return errSyntax
		}
		return nil
	case midnightWord:
		d.zone, d.special = Zone{}, ordinary
		return d.claim(hasClock | hasZone)
	case nowWord:
		return d.now()
	}
	if d.timeOnly {
		return errSyntax
	}
	return d.dateWord(k)
}

func (d *decoder) now() error {
	now := FromGo(d.settings.Now)
	offset := In(d.settings.Zone).OffsetAt(now)
	d.reading, d.special = now.shift(offset).reading(), ordinary
	if d.timeOnly {
		return d.claim(hasClock)
	}
	d.zone = Zone{offset: offset}
	return d.claim(hasDate | hasClock | hasZone)
}

func (s Settings) today() int64 {
	days, _ := In(s.Zone).wall(FromGo(s.Now)).split()
	return days
}

func (d *decoder) dateWord(k keyword) error {
	switch k.kind {
	case monthWord:
		part := hasMonth
		if d.has(hasMonth) && !d.textMonth && !d.has(hasDay) && 1 <= d.month && d.month <= 31 {
			// What was taken for the month was the day: 8 January.
			d.day, part = d.month, hasDay
		}
		d.month, d.textMonth = k.value, true
		return d.claim(part)
	case relativeWord:
		d.setDays(d.settings.today() + int64(k.value))
		d.special = ordinary
		return d.claim(hasDate)
	case specialWord:
		d.special = special(k.value)
		return d.claim(hasSpecial)
	}
	return d.claim(hasWeekday)
}
