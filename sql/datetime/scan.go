package datetime

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// The ways in which input can be wrong. inputError adds the text and the type.
var (
	errSyntax      = errors.New("bad syntax")
	errField       = errors.New("field out of range")
	errMonthOrDay  = errors.New("month or day out of range")
	errOffsetField = errors.New("offset out of range")
)

func inputError(err error, typeName, text string) error {
	switch {
	case errors.Is(err, errSyntax):
		return pgerr.New(pgerr.InvalidDatetimeFormat, `invalid input syntax for type %s: "%s"`, typeName, text)
	case errors.Is(err, errField):
		return pgerr.New(pgerr.DatetimeFieldOverflow, `date/time field value out of range: "%s"`, text)
	case errors.Is(err, errMonthOrDay):
		return pgerr.From(inputError(errField, typeName, text)).WithHint(`Perhaps you need a different "datestyle" setting.`)
	case errors.Is(err, errOffsetField):
		return pgerr.New(pgerr.InvalidTimeZoneDisplacementValue, `time zone displacement out of range: "%s"`, text)
	}
	return err
}

// A tokenKind is what a token looks like, which is not always what it turns out to be.
type tokenKind uint8

const (
	numberToken tokenKind = iota // 19990108, 12.5
	dateToken                    // 1999-01-08, 8/jan/99, america/new_york
	timeToken                    // 04:05:06.7
	signedToken                  // -08:00, +3
	wordToken                    // january, pst, -infinity
)

type token struct {
	kind tokenKind
	text string
}

const maxTokens = 25

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isAlnum(c byte) bool  { return isDigit(c) || isLetter(c) }
func isSpace(c byte) bool  { return c == ' ' || '\t' <= c && c <= '\r' }

// byteAt returns 0 past the end.
func byteAt(s string, i int) byte {
	if i < len(s) {
		return s[i]
	}
	return 0
}

// span returns the first position from i on whose byte is neither in the class nor among also.
func span(s string, i int, class func(byte) bool, also string) int {
	for i < len(s) && (class(s[i]) || strings.IndexByte(also, s[i]) >= 0) {
		i++
	}
	return i
}

// tokenize splits date, time or interval input into lower-case tokens, which it appends to dst.
func tokenize(dst []token, text string) ([]token, error) {
	const maxLength = 256
	length := 0
	for i := range len(text) {
		if text[i] >= 0x7f {
			return nil, errSyntax
		}
	}
	for s := strings.ToLower(text); s != ""; {
		var t token
		sign := ""
		switch c := s[0]; {
		case isDigit(c):
			t = scanDigits(s)
		case c == '.':
			t = token{numberToken, s[:span(s, 1, isDigit, "")]}
		case isLetter(c):
			t = scanLetters(s)
		case c == '+' || c == '-':
			sign, s = s[:1], s[span(s, 1, isSpace, ""):]
			if t = scanAfterSign(s); t.text == "" {
				return nil, errSyntax
			}
		case c > ' ' || isSpace(c):
			s = s[1:]
			continue
		default:
			return nil, errSyntax
		}
		if length += len(t.text) + 1; len(dst) == maxTokens || length > maxLength {
			return nil, errSyntax
		}
		s = s[len(t.text):]
		dst = append(dst, token{t.kind, sign + t.text})
	}
	return dst, nil
}

func scanDigits(s string) token {
	i := span(s, 0, isDigit, "")
	switch byteAt(s, i) {
	case ':':
		return token{timeToken, s[:span(s, i, isDigit, ":.")]}
	case '-', '/', '.':
	default:
		return token{numberToken, s[:i]}
	}
	separator := s[i : i+1]
	if !isDigit(byteAt(s, i+1)) {
		return token{dateToken, s[:span(s, i+1, isAlnum, separator)]}
	}
	if i = span(s, i+1, isDigit, ""); byteAt(s, i) == separator[0] {
		return token{dateToken, s[:span(s, i, isDigit, separator)]}
	}
	if separator == "." {
		return token{numberToken, s[:i]}
	}
	return token{dateToken, s[:i]}
}

// scanLetters tells a word from a date or a zone's name that begins with one.
func scanLetters(s string) token {
	i := span(s, 0, isLetter, "")
	c := byteAt(s, i)
	_, known := keywords[s[:i]]
	if c == '-' || c == '/' || c == '.' || !known && (c == '+' || isDigit(c)) {
		return token{dateToken, s[:span(s, i, isAlnum, "+-/_.:")]}
	}
	return token{wordToken, s[:i]}
}

func scanAfterSign(s string) token {
	if isDigit(byteAt(s, 0)) {
		return token{signedToken, s[:span(s, 0, isDigit, ":.-")]}
	}
	return token{wordToken, s[:span(s, 0, isLetter, "")]}
}

// cutInt64 reads an optional sign and digits. Without digits it reads nothing, and returns 0.
func cutInt64(s string) (n int64, rest string, err error) {
	start := 0
	if c := byteAt(s, 0); c == '+' || c == '-' {
		start = 1
	}
	end := span(s, start, isDigit, "")
	if end == start {
		return 0, s, nil
	}
	if n, err = strconv.ParseInt(s[:end], 10, 64); err != nil {
		return 0, s, errField
	}
	return n, s[end:], nil
}

// cutInt is cutInt64 for a number that must fit 32 bits.
func cutInt(s string) (n int, rest string, err error) {
	wide, rest, err := cutInt64(s)
	if err == nil && !fitsInt32(wide) {
		err = errField
	}
	return int(wide), rest, err
}

// parseFraction reads a point and the digits after it, or nothing.
func parseFraction(s string) (float64, error) {
	if s == "" || s == "." {
		return 0, nil
	}
	if s[0] != '.' || span(s, 1, isDigit, "") != len(s) {
		return 0, errSyntax
	}
	return strconv.ParseFloat(s, 64)
}

func parseMicros(s string) (int, error) {
	f, err := parseFraction(s)
	return int(math.RoundToEven(f * Second)), err
}

// parseClock reads h:m, h:m:s.f or m:s.f, and takes a:b for m:s if minutesFirst is set.
func parseClock(s string, minutesFirst bool) (r reading, err error) {
	hour, s, err := cutInt64(s)
	if err != nil {
		return r, err
	}
	if byteAt(s, 0) != ':' {
		return r, errSyntax
	}
	r.hour = int(hour)
	if r.minute, s, err = cutInt(s[1:]); err != nil {
		return r, err
	}
	switch {
	case byteAt(s, 0) == ':':
		if r.second, s, err = cutInt(s[1:]); err != nil {
			return r, err
		}
	case s != "" || minutesFirst:
		r.hour, r.minute, r.second = 0, r.hour, r.minute
	}
	if r.micro, err = parseMicros(s); err != nil {
		return r, err
	}
	if r.hour < 0 || r.minute < 0 || r.minute > 59 || r.second < 0 || r.second > 60 {
		return r, errField
	}
	return r, nil
}

// maxOffsetHours is the largest hour of an offset in input.
const maxOffsetHours = 15

// parseOffset reads a sign and then h, hhmm, h:m or h:m:s.
func parseOffset(text string) (int, error) {
	if c := byteAt(text, 0); c != '+' && c != '-' {
		return 0, errSyntax
	}
	var minute, second int
	hour, s, err := cutInt(text[1:])
	switch {
	case err != nil:
	case byteAt(s, 0) == ':':
		if minute, s, err = cutInt(s[1:]); err == nil && byteAt(s, 0) == ':' {
			second, s, err = cutInt(s[1:])
		}
	case s == "" && len(text) > 3:
		hour, minute = hour/100, hour%100
	}
	if err != nil || min(hour, minute, second) < 0 || hour > maxOffsetHours || minute > 59 || second > 59 {
		return 0, errOffsetField
	}
	if s != "" {
		return 0, errSyntax
	}
	offset := hour*3600 + minute*60 + second
	if text[0] == '-' {
		return -offset, nil
	}
	return offset, nil
}
