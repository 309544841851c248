package jsonb

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

// A lexer holds one token of JSON text at a time.
type lexer struct {
	text       string
	start, end int  // of the token; both are len(text) at the end
	escaped    bool // the token is a string with a backslash
}

func syntaxError(format string, args ...any) error {
	return pgerr.New(pgerr.InvalidTextRepresentation, "invalid input syntax for type json").WithDetail(format, args...)
}

func (l *lexer) token() string { return l.text[l.start:l.end] }

// first returns the token's first byte, which tells its kind, or 0 at the end.
func (l *lexer) first() byte { return l.at(l.start) }

func (l *lexer) at(i int) byte {
	if i < len(l.text) {
		return l.text[i]
	}
	return 0
}

func (l *lexer) expected(what string) error {
	if l.start == len(l.text) {
		return syntaxError("The input string ended unexpectedly.")
	}
	return syntaxError(`Expected %s, but found "%s".`, what, l.token())
}

func (l *lexer) invalidToken() error { return syntaxError(`Token "%s" is invalid.`, l.token()) }

func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' }
func isDigit(c byte) bool { return '0' <= c && c <= '9' }
func isWord(c byte) bool {
	return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'z' || c == '_' || c >= utf8.RuneSelf
}

// skip extends the token over a class of bytes, and reports whether there were any.
func (l *lexer) skip(class func(byte) bool) bool {
	from := l.end
	for class(l.at(l.end)) {
		l.end++
	}
	return l.end > from
}

func (l *lexer) accept(a, b byte) bool {
	if c := l.at(l.end); c != a && c != b {
		return false
	}
	l.end++
	return true
}

func (l *lexer) next() error {
	l.skip(isSpace)
	if l.start = l.end; l.start == len(l.text) {
		return nil
	}
	switch c := l.first(); {
	case c == '{' || c == '}' || c == '[' || c == ']' || c == ',' || c == ':':
		l.end++
	case c == '"':
		return l.quoted()
	case c == '-' || isDigit(c):
		return l.number()
	default:
		if !l.skip(isWord) {
			l.end++
		}
		if word := l.token(); word != "true" && word != "false" && word != "null" {
			return l.invalidToken()
		}
	}
	return nil
}

func (l *lexer) number() error {
	l.accept('-', '-')
	ok := l.accept('0', '0') || l.skip(isDigit)
	if l.accept('.', '.') {
		ok = l.skip(isDigit) && ok
	}
	if l.accept('e', 'E') {
		l.accept('+', '-')
		ok = l.skip(isDigit) && ok
	}
	if l.skip(isWord) || !ok {
		return l.invalidToken()
	}
	return nil
}

func (l *lexer) quoted() error {
	l.escaped = false
	for i := l.start + 1; i < len(l.text); i++ {
		switch c := l.text[i]; {
		case c == '"':
			l.end = i + 1
			return nil
		case c < ' ':
			return syntaxError("Character with value 0x%02x must be escaped.", c)
		case c == '\\' && i+1 < len(l.text):
			l.escaped = true
			i++
			if err := checkEscape(l.text[i:]); err != nil {
				return err
			}
		}
	}
	l.end = len(l.text)
	return l.invalidToken()
}

// The letters that may follow a backslash, and what they stand for.
const (
	escapeLetters = `"\/bfnrt`
	escapedBytes  = "\"\\/\b\f\n\r\t"
)

func checkEscape(s string) error {
	if s[0] == 'u' {
		if _, ok := hexCode(s[1:]); !ok {
			return syntaxError(`"\u" must be followed by four hexadecimal digits.`)
		}
	} else if r, _ := utf8.DecodeRuneInString(s); !strings.ContainsRune(escapeLetters, r) {
		return syntaxError(`Escape sequence "\%c" is invalid.`, r)
	}
	return nil
}

func hexCode(s string) (rune, bool) {
	n, err := strconv.ParseUint(s[:min(4, len(s))], 16, 16)
	return rune(n), err == nil && len(s) >= 4
}

// contents returns what the string token stands for.
func (l *lexer) contents() (string, error) {
	s := l.text[l.start+1 : l.end-1]
	if !l.escaped {
		return s, nil
	}
	out := make([]byte, 0, len(s))
	for {
		plain, rest, found := strings.Cut(s, `\`)
		out = append(out, plain...)
		switch {
		case !found:
			return string(out), nil
		case rest[0] != 'u':
			out, s = append(out, escapedBytes[strings.IndexByte(escapeLetters, rest[0])]), rest[1:]
		default:
			r, after, err := cutCodePoint(rest[1:])
			if err != nil {
				return "", err
			}
			out, s = utf8.AppendRune(out, r), after
		}
	}
}

// cutCodePoint reads what follows \u, and the second half of a surrogate pair.
func cutCodePoint(s string) (rune, string, error) {
	r, _ := hexCode(s)
	s = s[4:]
	if r == 0 {
		return 0, "", pgerr.New(pgerr.UntranslatableCharacter, "unsupported Unicode escape sequence").WithDetail(`\u0000 cannot be converted to text.`)
	}
	if !utf16.IsSurrogate(r) {
		return r, s, nil
	}
	if rest, ok := strings.CutPrefix(s, `\u`); ok {
		low, _ := hexCode(rest)
		if r = utf16.DecodeRune(r, low); r != utf8.RuneError {
			return r, rest[4:], nil
		}
	}
	return 0, "", syntaxError("Unicode low surrogate must follow a high surrogate.")
}
