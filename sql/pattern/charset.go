package pattern

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A charset lists ranges of characters: first and last, first and last, and so on.
type charset []rune

func single(c rune) charset { return charset{c, c} }

// classes has the ranges of each [:name:], in order.
var classes = map[string]string{
	"alnum": "09AZaz", "alpha": "AZaz", "ascii": "\x00\x7F", "blank": "\t\t  ", "cntrl": "\x00\x1F\x7F\u009F",
	"digit": "09", "graph": "!~", "lower": "az", "print": " ~", "punct": "!/:@[`{~", "space": "\t\r  ",
	"upper": "AZ", "word": "09AZ__az", "xdigit": "09AFaf",
}

// classEscapes names the class of \d and its kin. In upper case, each stands for the complement.
var classEscapes = map[rune]string{'d': "digit", 's': "space", 'w': "word"}

// complement needs a set that is in order, and has neither the first character nor the last.
func (s charset) complement() charset {
	out := charset{0}
	for i := 0; i < len(s); i += 2 {
		out = append(out, s[i]-1, s[i+1]+1)
	}
	return append(out, unicode.MaxRune)
}

// withBothCases adds the other case of each letter.
func (s charset) withBothCases() charset {
	for i, n := 0, len(s); i < n; i += 2 {
		for _, a := range [...]rune{'A', 'a'} {
			if first, last := max(s[i], a), min(s[i+1], a+25); first <= last {
				s = append(s, first^' ', last^' ')
			}
		}
	}
	return s
}

func isLetter(c rune) bool { return 'a' <= c|' ' && c|' ' <= 'z' }

func isDigit(c rune) bool { return '0' <= c && c <= '9' }

func quoteChar(c rune) string {
	if c >= utf8.RuneSelf || isLetter(c) || isDigit(c) {
		return string(c)
	}
	return fmt.Sprintf(`\x%02x`, c)
}

func (t *translator) emitChar(c rune) { t.emitSet(single(c), false) }

// emitSet takes the negation of no members for any character.
func (t *translator) emitSet(members charset, negated bool) {
	if t.fold {
		members = members.withBothCases()
	}
	if negated && t.stopAtLine {
		members = append(members, '\n', '\n')
	}
	var out strings.Builder
	for i := 0; i < len(members); i += 2 {
		if out.WriteString(quoteChar(members[i])); members[i+1] != members[i] {
			out.WriteString("-" + quoteChar(members[i+1]))
		}
	}
	switch {
	case len(members) == 0:
		t.emit("(?s:.)")
	case negated:
		t.emit("[^" + out.String() + "]")
	default:
		t.emit("[" + out.String() + "]")
	}
}

// escape reads what follows a backslash, if that stands for a character or a class.
func (t *translator) escape() (charset, error) {
	if t.rest == "" {
		return nil, errEscape
	}
	if t.flavor == advanced && isDigit(rune(t.rest[0])) {
		return t.codePoint(8, 1, 3)
	}
	c := t.next()
	if t.flavor != advanced || !isLetter(c) {
		return single(c), nil
	}
	if i := strings.IndexRune("abBefnrtv", c); i >= 0 {
		return single(rune("\a\b\\\x1B\f\n\r\t\v"[i])), nil
	}
	if name, ok := classEscapes[unicode.ToLower(c)]; ok {
		if unicode.IsUpper(c) {
			return charset(classes[name]).complement(), nil
		}
		return charset(classes[name]), nil
	}
	switch {
	case c == 'c' && t.rest != "":
		return single(t.next() & 0x1F), nil
	case c == 'u':
		return t.codePoint(16, 4, 4)
	case c == 'U':
		return t.codePoint(16, 8, 8)
	case c == 'x':
		return t.codePoint(16, 1, 12)
	}
	return nil, errEscape
}

func (t *translator) codePoint(base, least, most int) (charset, error) {
	const largest = 0x7FFFFFFE
	n, ok := t.number(base, least, most)
	if !ok || n > largest {
		return nil, errEscape
	}
	return single(rune(min(n, unicode.MaxRune))), nil
}

// bracket reads a bracket expression, after its [.
func (t *translator) bracket() error {
	negated := t.take("^")
	var members charset
	for len(members) == 0 || !t.take("]") {
		item, isChar, err := t.bracketItem()
		if err != nil {
			return err
		}
		if t.atRangeDash() {
			t.take("-")
			last, lastIsChar, err := t.bracketItem()
			if err != nil {
				return err
			}
			if !isChar || !lastIsChar || last[0] < item[0] || t.atRangeDash() {
				return errRange
			}
			item[1] = last[0]
		}
		members = append(members, item...)
	}
	t.emitSet(members, negated)
	return nil
}

func (t *translator) atRangeDash() bool {
	return strings.HasPrefix(t.rest, "-") && !strings.HasPrefix(t.rest, "-]")
}

// bracketItem also reports whether the item is one character, and so may begin or end a range.
func (t *translator) bracketItem() (item charset, isChar bool, err error) {
	for _, mark := range [...]string{":", ".", "="} {
		if !t.take("[" + mark) {
			continue
		}
		name, rest, closed := strings.Cut(t.rest, mark+"]")
		t.rest = rest
		switch members, known := classes[name]; {
		case !closed:
			return nil, false, errBrackets
		case mark == ":" && known:
			return charset(members), false, nil
		case mark == ":":
			return nil, false, errClass
		case utf8.RuneCountInString(name) != 1:
			return nil, false, errCollating
		}
		return single([]rune(name)[0]), mark == ".", nil
	}
	switch {
	case t.rest == "":
		return nil, false, errBrackets
	case t.flavor == advanced && t.take(`\`):
		item, err = t.escape()
		return item, len(item) == 2 && item[0] == item[1], err
	}
	return single(t.next()), true, nil
}
