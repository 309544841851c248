package jsonpath

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	symbolToken
	wordToken
	stringToken
	numberToken
	variableToken
)

// A token's text has its quotes and escapes resolved.
type token struct {
	kind tokenKind
	text string
}

// maxTokens bounds the size of a path, and with that every recursion over it.
const maxTokens = 20000

const (
	spaces      = " \t\n\r\f"
	punctuation = `?%$.[]{}()|&!=<>@#,*:-+/"`
	digits      = "0123456789"
)

var longSymbols = []string{"&&", "||", "**", "==", "!=", "<>", "<=", ">="}

// syntaxError is given what remains of the input, or the token at fault.
func syntaxError(problem, near string) error {
	if near == "" {
		return pgerr.New(pgerr.SyntaxError, "%s at end of jsonpath input", problem)
	}
	return pgerr.New(pgerr.SyntaxError, `%s at or near "%s" of jsonpath input`, problem, near)
}

// tokenize ends the list with an endToken.
func tokenize(s string) ([]token, error) {
	var tokens []token
	for len(tokens) < maxTokens {
		s = strings.TrimLeft(s, spaces)
		if comment, ok := strings.CutPrefix(s, "/*"); ok {
			if _, s, ok = strings.Cut(comment, "*/"); !ok {
				return nil, syntaxError("unexpected end of comment", "")
			}
			continue
		}
		if s == "" {
			return append(tokens, token{kind: endToken}), nil
		}
		t, rest, err := cutToken(s)
		if err != nil {
			return nil, err
		}
		tokens, s = append(tokens, t), rest
	}
	return nil, pgerr.New(pgerr.StatementTooComplex, "stack depth limit exceeded").WithDetail("A jsonpath may have %d tokens.", maxTokens)
}

func cutToken(s string) (t token, rest string, err error) {
	switch {
	case s[0] == '"':
		return cutQuoted(stringToken, s[1:])
	case strings.HasPrefix(s, `$"`):
		return cutQuoted(variableToken, s[2:])
	case s[0] == '$' && startsWord(s[1:]) && s[1] != '\\':
		return cutUntil(variableToken, s[1:], spaces+punctuation+`\`)
	case startsWithAny(strings.TrimPrefix(s, "."), digits):
		return cutNumber(s)
	case startsWord(s):
		return cutUntil(wordToken, s, spaces+punctuation)
	case len(s) > 1 && slices.Contains(longSymbols, s[:2]):
		return token{symbolToken, s[:2]}, s[2:], nil
	}
	return token{symbolToken, s[:1]}, s[1:], nil
}

func startsWithAny(s, chars string) bool { return s != "" && strings.IndexByte(chars, s[0]) >= 0 }

func startsWord(s string) bool { return s != "" && !startsWithAny(s, spaces+punctuation) }

func cutNumber(s string) (t token, rest string, err error) {
	rest, isZero := strings.CutPrefix(s, "0")
	if !isZero {
		rest = strings.TrimLeft(rest, digits)
	}
	if startsWithAny(rest, ".") {
		rest = strings.TrimLeft(rest[1:], digits)
	}
	if startsWithAny(rest, "eE") {
		exponent := rest[1:]
		if startsWithAny(exponent, "+-") {
			exponent = exponent[1:]
		}
		if startsWithAny(exponent, digits) {
			rest = strings.TrimLeft(exponent, digits)
		}
	}
	number := s[:len(s)-len(rest)]
	if startsWord(rest) {
		junk, _ := utf8.DecodeRuneInString(rest)
		return token{}, "", syntaxError("trailing junk after numeric literal", number+string(junk))
	}
	return token{numberToken, number}, rest, nil
}

// cutQuoted reads what follows an opening quote.
func cutQuoted(kind tokenKind, s string) (t token, rest string, err error) {
	switch t, rest, err = cutUntil(kind, s, `"`); {
	case err != nil:
		return token{}, "", err
	case rest == "":
		return token{}, "", syntaxError("unexpected end of quoted string", "")
	}
	return t, rest[1:], nil
}

// cutUntil reads up to the first of stops that is not escaped.
func cutUntil(kind tokenKind, s, stops string) (t token, rest string, err error) {
	var text []byte
	for s != "" && !startsWithAny(s, stops) {
		if s[0] != '\\' {
			text, s = append(text, s[0]), s[1:]
			continue
		}
		var c rune
		if c, s, err = cutEscape(s[1:]); err != nil {
			return token{}, "", err
		}
		text = utf8.AppendRune(text, c)
	}
	return token{kind, string(text)}, s, nil
}

// cutEscape reads what follows a backslash, and the second half of a surrogate pair.
func cutEscape(s string) (c rune, rest string, err error) {
	const letters, controls = "bfnrtv", "\b\f\n\r\t\v"
	switch {
	case s == "":
		return 0, "", syntaxError("unexpected end after backslash", `\`)
	case startsWithAny(s, letters):
		return rune(controls[strings.IndexByte(letters, s[0])]), s[1:], nil
	case !startsWithAny(s, "ux"):
		c, size := utf8.DecodeRuneInString(s)
		return c, s[size:], nil
	}
	if c, rest, err = cutCodePoint(s); err != nil || !utf16.IsSurrogate(c) {
		return c, rest, err
	}
	if strings.HasPrefix(rest, `\u`) {
		low, rest, err := cutCodePoint(rest[1:])
		if c = utf16.DecodeRune(c, low); err != nil || c != utf8.RuneError {
			return c, rest, err
		}
	}
	return 0, "", pgerr.New(pgerr.InvalidTextRepresentation, "invalid input syntax for type jsonpath").
		WithDetail("Unicode low surrogate must follow a high surrogate.")
}

// cutCodePoint reads xNN, uNNNN or u{N...}.
func cutCodePoint(s string) (c rune, rest string, err error) {
	const mostInBraces = 6
	hex, complete := "", false
	if inner, ok := strings.CutPrefix(s, "u{"); ok {
		hex, rest, complete = strings.Cut(inner, "}")
		complete = complete && len(hex) <= mostInBraces
	} else if end := len("uNNNN"); s[0] == 'u' && len(s) >= end {
		hex, rest, complete = s[1:end], s[end:], true
	} else if end := len("xNN"); s[0] == 'x' && len(s) >= end {
		hex, rest, complete = s[1:end], s[end:], true
	}
	switch n, err := strconv.ParseUint(hex, 16, 32); {
	case err != nil || !complete || n > utf8.MaxRune:
		return 0, "", syntaxError("invalid escape sequence", `\`+s[:1])
	case n == 0:
		return 0, "", pgerr.New(pgerr.UntranslatableCharacter, "unsupported Unicode escape sequence").WithDetail(`\u0000 cannot be converted to text.`)
	default:
		return rune(n), rest, nil
	}
}
