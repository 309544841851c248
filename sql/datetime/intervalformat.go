package datetime

import "strconv"

func (iv Interval) reading() reading {
	r := reading{year: int(iv.Months / 12), month: int(iv.Months % 12), day: int(iv.Days)}
	r.setClock(iv.Micros)
	return r
}

func abs(n int) int { return max(n, -n) }

func appendInt(dst []byte, n int) []byte { return strconv.AppendInt(dst, int64(n), 10) }

// Append writes iv in a style: postgres, postgres_verbose, sql_standard or iso_8601.
func (iv Interval) Append(dst []byte, style string) []byte {
	switch style {
	case "postgres_verbose":
		return iv.appendVerbose(dst)
	case "sql_standard":
		return iv.appendStandard(dst)
	case "iso_8601":
		return iv.appendISO(dst)
	}
	return iv.appendPostgres(dst)
}

// appendUnsignedSeconds writes the magnitude of an interval's seconds.
func (r *reading) appendUnsignedSeconds(dst []byte, width int) []byte {
	return appendFraction(appendPadded(dst, abs(r.second), width), abs(r.micro))
}

func (r *reading) appendUnsignedClock(dst []byte, hourWidth int) []byte {
	dst = append(appendPadded(dst, abs(r.hour), hourWidth), ':')
	return r.appendUnsignedSeconds(append(appendPair(dst, abs(r.minute)), ':'), 2)
}

func appendQuantity(dst []byte, n int, unit string) []byte {
	dst = append(append(appendInt(dst, n), ' '), unit...)
	if n != 1 {
		dst = append(dst, 's')
	}
	return dst
}

var quantityNames = [...]string{"year", "mon", "day", "hour", "min"}

// appendPostgres writes a plus sign only after a negative part.
func (iv Interval) appendPostgres(dst []byte) []byte {
	r, start, afterNegative := iv.reading(), len(dst), false
	lead := func(negative bool) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if afterNegative && !negative {
			dst = append(dst, '+')
		}
		afterNegative = negative
	}
	for i, n := range [...]int{r.year, r.month, r.day} {
		if n != 0 {
			lead(n < 0)
			dst = appendQuantity(dst, n, quantityNames[i])
		}
	}
	if iv.Micros == 0 && len(dst) > start {
		return dst
	}
	if lead(iv.Micros < 0); iv.Micros < 0 {
		dst = append(dst, '-')
	}
	return r.appendUnsignedClock(dst, 2)
}

// appendVerbose expresses the first part's sign by the word ago.
func (iv Interval) appendVerbose(dst []byte) []byte {
	if iv == (Interval{}) {
		return append(dst, "@ 0"...)
	}
	r, sign := iv.reading(), 1
	if iv.Months < 0 || iv.Months == 0 && (iv.Days < 0 || iv.Days == 0 && iv.Micros < 0) {
		sign = -1
	}
	dst = append(dst, '@')
	for i, n := range [...]int{r.year, r.month, r.day, r.hour, r.minute} {
		if n != 0 {
			dst = appendQuantity(append(dst, ' '), n*sign, quantityNames[i])
		}
	}
	if micros := int(iv.Micros%Minute) * sign; micros != 0 {
		if dst = append(dst, ' '); micros < 0 {
			dst = append(dst, '-')
		}
		if dst = append(r.appendUnsignedSeconds(dst, 0), " sec"...); abs(micros) != Second {
			dst = append(dst, 's')
		}
	}
	if sign < 0 {
		dst = append(dst, " ago"...)
	}
	return dst
}

// appendStandard signs every part of a value that SQL's own syntax cannot express.
func (iv Interval) appendStandard(dst []byte) []byte {
	r := iv.reading()
	negative, positive := iv.Months < 0 || iv.Days < 0 || iv.Micros < 0, iv.Months > 0 || iv.Days > 0 || iv.Micros > 0
	yearMonth := func(dst []byte) []byte { return appendInt(append(appendInt(dst, abs(r.year)), '-'), abs(r.month)) }
	if negative && positive || iv.Months != 0 && (iv.Days != 0 || iv.Micros != 0) {
		dst = yearMonth(append(dst, signOf(iv.Months < 0)))
		dst = appendInt(append(dst, ' ', signOf(iv.Days < 0)), abs(r.day))
		return r.appendUnsignedClock(append(dst, ' ', signOf(iv.Micros < 0)), 0)
	}
	if negative {
		dst = append(dst, '-')
	}
	switch {
	case iv == Interval{}:
		return append(dst, '0')
	case iv.Months != 0:
		return yearMonth(dst)
	case iv.Days != 0:
		dst = append(appendInt(dst, abs(r.day)), ' ')
	}
	return r.appendUnsignedClock(dst, 0)
}

func signOf(negative bool) byte {
	if negative {
		return '-'
	}
	return '+'
}

func (iv Interval) appendISO(dst []byte) []byte {
	if iv == (Interval{}) {
		return append(dst, "PT0S"...)
	}
	r := iv.reading()
	dst = append(dst, 'P')
	for i, n := range [...]int{r.year, r.month, r.day, r.hour, r.minute} {
		designator := "YMDHM"[i]
		if designator == 'H' && iv.Micros != 0 {
			dst = append(dst, 'T')
		}
		if n != 0 {
			dst = append(appendInt(dst, n), designator)
		}
	}
	if iv.Micros%Minute == 0 {
		return dst
	}
	if iv.Micros < 0 {
		dst = append(dst, '-')
	}
	return append(r.appendUnsignedSeconds(dst, 0), 'S')
}
