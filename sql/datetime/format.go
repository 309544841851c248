package datetime

import "strconv"

// appendPadded writes a number that is not negative, with at least width digits.
func appendPadded(dst []byte, n, width int) []byte {
	for limit := 10; width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			dst = append(dst, '0')
		}
	}
	return strconv.AppendUint(dst, uint64(n), 10)
}

func appendPair(dst []byte, n int) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }

func appendYear(dst []byte, year int) []byte {
	if year = eraYear(year); year > 9999 {
		return appendPadded(dst, year, 0)
	}
	return appendPair(appendPair(dst, year/100), year%100)
}

// appendFraction writes microseconds as decimals, without trailing zeros.
func appendFraction(dst []byte, micro int) []byte {
	if micro == 0 {
		return dst
	}
	dst = appendPair(appendPair(appendPair(append(dst, '.'), micro/10000), micro/100%100), micro%100)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

func appendOffset(dst []byte, offset int, withMinutes bool) []byte {
	sign := byte('+')
	if offset < 0 {
		sign, offset = '-', -offset
	}
	dst = appendPadded(append(dst, sign), offset/3600, 2)
	if withMinutes || offset%3600 != 0 {
		dst = appendPair(append(dst, ':'), offset/60%60)
	}
	if offset%60 != 0 {
		dst = appendPair(append(dst, ':'), offset%60)
	}
	return dst
}

func appendInfinity(dst []byte, negative bool) []byte {
	if negative {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

func (r *reading) appendEra(dst []byte) []byte {
	if r.year <= 0 {
		return append(dst, " BC"...)
	}
	return dst
}

func (r *reading) appendClock(dst []byte) []byte {
	dst = append(appendPair(dst, r.hour), ':')
	dst = append(appendPair(dst, r.minute), ':')
	return appendFraction(appendPair(dst, r.second), r.micro)
}

func (r *reading) appendDate(dst []byte, style, order string) []byte {
	first, second := r.month, r.day
	if order == "DMY" || style == "German" {
		first, second = second, first
	}
	var separator byte
	switch style {
	case "SQL":
		separator = '/'
	case "German":
		separator = '.'
	case "Postgres":
		separator = '-'
	default:
		dst = append(appendYear(dst, r.year), '-')
		return appendPair(append(appendPair(dst, r.month), '-'), r.day)
	}
	dst = append(appendPair(dst, first), separator)
	return appendYear(append(appendPair(dst, second), separator), r.year)
}

// StyleJSON is a [Settings.Style] for the strict ISO 8601 that JSON values use.
const StyleJSON = "JSON"

func (r *reading) appendDateAndClock(dst []byte, style, order string) []byte {
	switch style {
	case StyleJSON:
		return r.appendClock(append(r.appendDate(dst, style, order), 'T'))
	case "Postgres":
		dst = append(append(dst, dayNames[weekday(r.days())][:3]...), ' ')
		if month := monthNames[r.month-1][:3]; order == "DMY" {
			dst = append(append(appendPair(dst, r.day), ' '), month...)
		} else {
			dst = appendPair(append(append(dst, month...), ' '), r.day)
		}
		return appendYear(append(r.appendClock(append(dst, ' ')), ' '), r.year)
	}
	return r.appendClock(append(r.appendDate(dst, style, order), ' '))
}

// Append writes d in the given style.
func (d Date) Append(dst []byte, s Settings) []byte {
	if !d.IsFinite() {
		return appendInfinity(dst, d < 0)
	}
	var r reading
	r.setDays(int64(d))
	return r.appendEra(r.appendDate(dst, s.Style, s.Order))
}

// Append writes t.
func (t Time) Append(dst []byte) []byte {
	var r reading
	r.setClock(int64(t))
	return r.appendClock(dst)
}

// Append writes t.
func (t TimeTZ) Append(dst []byte) []byte { return appendOffset(t.Time.Append(dst), t.Offset, false) }

// Append writes the wall-clock time t in the given style.
func (t Timestamp) Append(dst []byte, s Settings) []byte {
	if !t.IsFinite() {
		return appendInfinity(dst, t < 0)
	}
	r := t.reading()
	return r.appendEra(r.appendDateAndClock(dst, s.Style, s.Order))
}

// AppendTZ writes the instant t in the given zone and style.
func (t Timestamp) AppendTZ(dst []byte, s Settings) []byte {
	if !t.IsFinite() {
		return appendInfinity(dst, t < 0)
	}
	zone := In(s.Zone)
	offset := zone.OffsetAt(t)
	r := t.shift(offset).reading()
	dst = r.appendDateAndClock(dst, s.Style, s.Order)
	switch s.Style {
	case "SQL", "Postgres", "German":
		dst = append(append(dst, ' '), zone.abbreviationAt(t)...)
	default:
		dst = appendOffset(dst, offset, s.Style == StyleJSON)
	}
	return r.appendEra(dst)
}
