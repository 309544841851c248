package datetime

import (
	"strings"
	"sync"
	"unicode/utf8"
)

// A Template is a parsed format of to_char, to_date and to_timestamp.
type Template []element

// An element is a pattern with its modifiers, or one literal character.
type element struct {
	pattern  string // in upper case; empty for a literal
	text     string // as written
	quoted   bool
	fill     bool   // FM, or TM before a name
	ordinal  string // TH or th
	isNumber bool
}

// The patterns that stand for words, and those that stand for numbers.
const (
	wordPatterns   = "A.D. A.M. B.C. P.M. AD AM BC PM DAY DY MONTH MON RM TZ OF FX"
	numberPatterns = "CC DDD DD D FF1 FF2 FF3 FF4 FF5 FF6 HH24 HH12 HH IDDD ID IW IYYY IYY IY I J MI MM MS Q " +
		"SSSSS SSSS SS TZH TZM US WW W Y,YYY YYYY YYY YY Y"
)

// patterns maps each accepted spelling to its element.
var patterns = sync.OnceValue(func() map[string]element {
	table := map[string]element{}
	add := func(text string, isNumber bool) {
		table[text] = element{pattern: strings.ToUpper(text), text: text, isNumber: isNumber}
	}
	for _, p := range strings.Fields(wordPatterns + " " + strings.ToLower(wordPatterns) + " Day Dy Month Mon") {
		add(p, false)
	}
	for _, p := range strings.Fields(numberPatterns + " " + strings.ToLower(numberPatterns)) {
		add(p, true)
	}
	return table
})

// ParseTemplate reads a format. Whatever is not a pattern stands for itself.
func ParseTemplate(format string) Template {
	var t Template
	for s := format; s != ""; {
		var fill, translate bool
		switch s[:min(2, len(s))] {
		case "FM", "fm":
			fill, s = true, s[2:]
		case "TM", "tm":
			translate, s = true, s[2:]
		}
		e, ok := longestPattern(s)
		if !ok {
			t, s = t.appendLiterals(s)
			continue
		}
		e.fill, s = fill || translate && (e.pattern == "MONTH" || e.pattern == "DAY"), s[len(e.text):]
		switch suffix := s[:min(2, len(s))]; suffix {
		case "TH", "th":
			e.ordinal, s = suffix, s[2:]
		case "SP":
			s = s[2:]
		}
		t = append(t, e)
	}
	return t
}

func longestPattern(s string) (element, bool) {
	for n := min(len(s), len("MONTH")); n > 0; n-- {
		if e, ok := patterns()[s[:n]]; ok {
			return e, true
		}
	}
	return element{}, false
}

// appendLiterals takes one character from s, or all of a quoted string.
func (t Template) appendLiterals(s string) (Template, string) {
	s, quoted := strings.CutPrefix(s, `"`)
	for s != "" {
		if quoted && s[0] == '"' {
			return t, s[1:]
		}
		if s[0] == '\\' && len(s) > 1 && (quoted || s[1] == '"') {
			s = s[1:]
		}
		_, size := utf8.DecodeRuneInString(s)
		t, s = append(t, element{text: s[:size], quoted: quoted}), s[size:]
		if !quoted {
			break
		}
	}
	return t, s
}

var romanMonths = []string{"I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"}

// choices returns the two words of a pattern such as AM or B.C.
func (e *element) choices() []string {
	switch e.pattern {
	case "AM", "PM":
		return []string{"AM", "PM"}
	case "A.M.", "P.M.":
		return []string{"A.M.", "P.M."}
	case "AD", "BC":
		return []string{"AD", "BC"}
	}
	return []string{"A.D.", "B.C."}
}
