package pattern

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A translator reads one of PostgreSQL's regular expressions, and writes it in
// the syntax that package regexp and package regexp2 share. Classes and case
// are spelled out, since each has its own idea of them.
type translator struct {
	Options
	rest   string // what is left to read
	tokens []token
	closed []bool // for each capturing group so far
	depth  int
	asking int // how many lookarounds are open; groups in them do not capture

	backtracks bool // package regexp cannot run it
	looksBack  bool // a match depends on the character before it
}

type token struct {
	text   string
	greedy bool // a quantifier that a question mark would make lazy
}

// A preference says whether the whole match is to be the longest or the shortest.
// The first quantifier that has one decides, and alternatives prefer the longest.
type preference uint8

const (
	indifferent preference = iota
	longest
	shortest
)

const (
	maxDepth  = 500
	maxRepeat = 255

	wordBoundary = `\b`
	wordChar     = `[0-9A-Za-z_]`
	wordStart    = `(?<!` + wordChar + `)(?=` + wordChar + `)`
	wordEnd      = `(?<=` + wordChar + `)(?!` + wordChar + `)`
)

func (t *translator) emit(text string) { t.tokens = append(t.tokens, token{text: text}) }

// render joins the tokens, with every quantifier lazy if asked.
func (t *translator) render(lazy bool) string {
	var out strings.Builder
	for _, tok := range t.tokens {
		switch {
		case t.backtracks && tok.text == wordBoundary: // regexp2's own knows Unicode's letters
			out.WriteString(`(?:` + wordStart + `|` + wordEnd + `)`)
		case t.backtracks && tok.text == `\B`:
			out.WriteString(`(?!` + wordStart + `|` + wordEnd + `)`)
		case lazy && tok.greedy:
			out.WriteString(tok.text + "?")
		default:
			out.WriteString(tok.text)
		}
	}
	return out.String()
}

func (t *translator) take(prefix string) (ok bool) {
	t.rest, ok = strings.CutPrefix(t.rest, prefix)
	return ok
}

func (t *translator) next() rune {
	c, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return c
}

// operator spells a parenthesis or a brace, which in a basic expression needs a backslash.
func (t *translator) operator(symbol string) string {
	if t.flavor == basic {
		return `\` + symbol
	}
	return symbol
}

func (t *translator) skipComments() {
	for {
		switch {
		case t.flavor == advanced && t.take("(?#"):
			_, t.rest, _ = strings.Cut(t.rest, ")")
		case t.expanded && t.take("#"):
			_, t.rest, _ = strings.Cut(t.rest, "\n")
		case t.expanded && t.rest != "" && strings.IndexByte(" \t\n\r\v\f", t.rest[0]) >= 0:
			t.rest = t.rest[1:]
		default:
			return
		}
	}
}

func (t *translator) translate() (preference, error) {
	if t.flavor == quoted {
		for _, c := range t.rest {
			t.emitChar(c)
		}
		return indifferent, nil
	}
	return t.alternatives()
}

// alternatives reads up to the end, or to the parenthesis that closes the open group.
func (t *translator) alternatives() (whole preference, err error) {
	for first := true; ; {
		t.skipComments()
		if t.rest == "" || t.depth > 0 && strings.HasPrefix(t.rest, t.operator(")")) {
			return whole, nil
		}
		if t.flavor != basic && t.take("|") {
			t.emit("|")
			whole = longest
			continue
		}
		var own preference
		if !t.constraint(first) {
			own, err = t.quantifiedAtom()
		}
		if err != nil {
			return 0, err
		}
		if first = false; whole == indifferent {
			whole = own
		}
	}
}

// constraint reads an anchor or a word boundary. In a basic expression ^ and $ are anchors only at the ends.
func (t *translator) constraint(first bool) bool {
	start, end := `\A`, `\z`
	if t.anchorLines {
		start, end = `(?m:^)`, `(?m:$)`
	}
	isAdvanced, isBasic := t.flavor == advanced, t.flavor == basic
	switch {
	case (!isBasic || first) && t.take("^"):
		t.emit(start)
		t.looksBack = true
	case (!isBasic || t.rest == "$" || strings.HasPrefix(t.rest, `$\)`)) && t.take("$"):
		t.emit(end)
	case isAdvanced && t.take(`\A`):
		t.emit(`\A`)
		t.looksBack = true
	case isAdvanced && t.take(`\Z`):
		t.emit(`\z`)
	case isAdvanced && t.take(`\y`):
		t.emit(wordBoundary)
		t.looksBack = true
	case isAdvanced && t.take(`\Y`):
		t.emit(`\B`)
		t.looksBack = true
	case t.take("[[:<:]]"), isAdvanced && t.take(`\m`), isBasic && t.take(`\<`):
		t.emit(wordStart)
		t.backtracks = true
	case t.take("[[:>:]]"), isAdvanced && t.take(`\M`), isBasic && t.take(`\>`):
		t.emit(wordEnd)
		t.backtracks = true
	default:
		return false
	}
	return true
}

func (t *translator) quantifiedAtom() (preference, error) {
	for _, opener := range [...]string{"(?=", "(?!", "(?<=", "(?<!"} {
		if t.flavor == advanced && t.take(opener) {
			t.backtracks = true
			t.asking++
			_, err := t.group(opener)
			t.asking--
			return indifferent, err
		}
	}
	start := len(t.tokens)
	own, err := t.atom()
	if t.skipComments(); err != nil || !t.atQuantifier() {
		return own, err
	}
	text, fixed, err := t.quantifier()
	lazy := t.flavor == advanced && t.take("?")
	switch {
	case fixed:
		t.emit(text)
		return own, err
	case !lazy:
		t.tokens = append(t.tokens, token{text, true})
		return longest, err
	case text == "{1,1}": // which is written only to make the atom itself lazy
		for i := start; i < len(t.tokens); i++ {
			if t.tokens[i].greedy {
				t.tokens[i] = token{text: t.tokens[i].text + "?"}
			}
		}
	}
	t.emit(text + "?")
	return shortest, err
}

func (t *translator) atQuantifier() bool {
	if t.flavor == basic {
		return strings.HasPrefix(t.rest, "*") || strings.HasPrefix(t.rest, `\{`)
	}
	return t.rest != "" && strings.IndexByte("*+?", t.rest[0]) >= 0 ||
		len(t.rest) > 1 && t.rest[0] == '{' && isDigit(rune(t.rest[1]))
}

// quantifier also reports whether it is a single count, which has no preference.
func (t *translator) quantifier() (text string, fixed bool, err error) {
	if !t.take(t.operator("{")) {
		return string(t.next()), false, nil
	}
	low, ok := t.number(10, 1, 9)
	text, fixed = fmt.Sprintf("{%d", low), !t.take(",")
	if !fixed {
		text += ","
		if high, bounded := t.number(10, 1, 9); bounded {
			text, ok = text+strconv.Itoa(high), ok && low <= high && high <= maxRepeat
		}
	}
	switch {
	case t.rest == "":
		return "", false, errBraces
	case !ok || low > maxRepeat || !t.take(t.operator("}")):
		return "", false, errCount
	}
	return text + "}", fixed, nil
}

// number reads as many digits as there are, within limits.
func (t *translator) number(base, least, most int) (n int, ok bool) {
	count := 0
	for ; count < most && t.rest != ""; count++ {
		digit, err := strconv.ParseUint(t.rest[:1], base, 8)
		if err != nil {
			break
		}
		n, t.rest = n*base+int(digit), t.rest[1:]
	}
	return n, count >= least
}

func (t *translator) atom() (preference, error) {
	switch {
	case t.flavor == basic && t.take("*"): // with nothing to repeat
		t.emitChar('*')
	case t.atQuantifier():
		return 0, errOperand
	case t.flavor == advanced && t.take("(?:"):
		return t.group("(?:")
	case t.take(t.operator("(")):
		return t.capture()
	case t.flavor != extended && t.take(t.operator(")")):
		return 0, errParentheses
	case t.take("."):
		t.emitSet(nil, true)
	case t.take("["):
		return indifferent, t.bracket()
	case t.take(`\`):
		return indifferent, t.escapedAtom()
	default:
		t.emitChar(t.next())
	}
	return indifferent, nil
}

func (t *translator) capture() (preference, error) {
	if t.asking > 0 {
		return t.group("(?:")
	}
	n := len(t.closed)
	t.closed = append(t.closed, false)
	own, err := t.group("(")
	t.closed[n] = true
	return own, err
}

func (t *translator) group(opener string) (preference, error) {
	if t.depth++; t.depth > maxDepth {
		return 0, errTooComplex
	}
	t.emit(opener)
	own, err := t.alternatives()
	if err == nil && !t.take(t.operator(")")) {
		err = errParentheses
	}
	t.depth--
	t.emit(")")
	return own, err
}

func (t *translator) escapedAtom() error {
	if n, ok := t.backReference(); ok {
		if t.asking > 0 || n > len(t.closed) || !t.closed[n-1] {
			return errReference
		}
		format := `(?:\%d)`
		if t.backtracks = true; t.fold {
			format = `(?i:\%d)`
		}
		t.emit(fmt.Sprintf(format, n))
		return nil
	}
	members, err := t.escape()
	t.emitSet(members, false)
	return err
}

// backReference takes several digits for one only if there are so many groups; otherwise they are octal.
func (t *translator) backReference() (int, bool) {
	if t.flavor == extended || strings.HasPrefix(t.rest, "0") {
		return 0, false
	}
	before, most := t.rest, 9
	if t.flavor == basic {
		most = 1
	}
	n, ok := t.number(10, 1, most)
	if ok && (n < 10 || n <= len(t.closed)) {
		return n, true
	}
	t.rest = before
	return 0, false
}
