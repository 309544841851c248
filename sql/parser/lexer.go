package parser

import "strings"

type tokenKind uint8

const (
	tokenEnd tokenKind = iota
	tokenWord
	tokenPunctuation
	tokenOperator
	tokenNational // the N of N'text', which casts the string
	tokenInteger
	tokenDecimal
	tokenOpaque // a quoted name, a parameter, an unusual number, or something malformed

	tokenPlainString   // 'text', with no quote inside
	tokenQuotedString  // 'it''s'
	tokenEscapedString // E'a\n', with none but one-letter escapes
	tokenDollarString  // $tag$text$tag$
	tokenOpaqueString  // any string that only the parser decodes
)

func (k tokenKind) isString() bool { return k >= tokenPlainString }

// A token has no more than four fields, which lets the compiler keep it in registers.
type token struct {
	kind    tokenKind
	char    byte    // of punctuation, or of an operator of one character
	keyword keyword // of a word
	extent
}

type extent struct{ start, end int }

func (t token) is(char byte) bool { return t.char == char }

// A lexer splits text where PostgreSQL's does, as far as quotes, comments and
// constants go. It rejects nothing: the parser reports what is malformed.
type lexer struct {
	text  string
	pos   int
	label bool // the next word follows a dot or AS, and so is no keyword
}

const (
	classSpace = 1 << iota
	classDigit
	classLetter
	classOperator
)

var charClass = func() (class [256]uint8) {
	for c := range class {
		switch {
		case c == ' ' || c >= '\t' && c <= '\r':
			class[c] = classSpace
		case c >= '0' && c <= '9':
			class[c] = classDigit
		case c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' || c >= 0x80:
			class[c] = classLetter
		case strings.IndexByte("~!@#^&|`?+-*/%<>=:", byte(c)) >= 0:
			class[c] = classOperator
		}
	}
	return class
}()

// at returns the byte at i, or 0 past the end.
func (l *lexer) at(i int) byte {
	if i < len(l.text) {
		return l.text[i]
	}
	return 0
}

func (l *lexer) skip(class uint8) {
	i := l.pos
	for i < len(l.text) && charClass[l.text[i]]&class != 0 {
		i++
	}
	l.pos = i
}

func (l *lexer) next() token {
	closed := l.skipBlanks()
	tok := token{extent: extent{start: l.pos}}
	label := l.label
	l.label = false
	c := l.at(l.pos)
	switch class := charClass[c]; {
	case l.pos == len(l.text):
	case !closed:
		tok.kind, l.pos = tokenOpaque, len(l.text)
	case class == classLetter:
		if tok.kind = l.word(); tok.kind == tokenWord && !label {
			tok.keyword = keywordOf(l.text[tok.start:l.pos])
			l.label = tok.keyword == keywordAs
		}
	case class == classDigit, c == '.' && charClass[l.at(l.pos+1)] == classDigit:
		tok.kind = l.number()
	case class == classOperator:
		tok.kind = tokenOperator
		if l.operator(); l.pos == tok.start+1 {
			tok.char = c
		}
	case c == '\'':
		tok.kind = l.quotedString(false)
	case c == '"':
		tok.kind = l.quotedName()
	case c == '$':
		tok.kind = l.dollar()
	default:
		tok.kind, tok.char = tokenPunctuation, c
		l.label = c == '.'
		l.pos++
	}
	tok.end = l.pos
	return tok
}

// skipBlanks passes spaces and comments. It stops at an unterminated comment and returns false.
func (l *lexer) skipBlanks() bool {
	for {
		l.skip(classSpace)
		switch c := l.at(l.pos); {
		case c == '-' && l.at(l.pos+1) == '-':
			l.pos = l.endOfLine(l.pos)
		case c == '/' && l.at(l.pos+1) == '*':
			if !l.blockComment() {
				return false
			}
		default:
			return true
		}
	}
}

func (l *lexer) endOfLine(from int) int {
	if n := strings.IndexAny(l.text[from:], "\r\n"); n >= 0 {
		return from + n
	}
	return len(l.text)
}

func (l *lexer) blockComment() bool {
	depth := 0
	for i := l.pos; i+1 < len(l.text); i++ {
		switch l.text[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			depth--
			i++
			if depth == 0 {
				l.pos = i + 1
				return true
			}
		}
	}
	return false
}

// word reads a name, or a string or name with a prefix.
func (l *lexer) word() tokenKind {
	first := l.text[l.pos] | 0x20
	switch after := l.at(l.pos + 1); {
	case after == '\'' && first == 'e':
		l.pos++
		return l.quotedString(true)
	case after == '\'' && (first == 'b' || first == 'x'):
		l.pos++
		l.quotedString(false)
		return tokenOpaque
	case after == '\'' && first == 'n':
		l.pos++
		return tokenNational
	case after == '&' && first == 'u' && l.at(l.pos+2) == '\'':
		l.pos += 2
		l.quotedString(false)
		return tokenOpaqueString
	case after == '&' && first == 'u' && l.at(l.pos+2) == '"':
		l.pos += 2
		return l.quotedName()
	}
	for l.skip(classLetter | classDigit); l.at(l.pos) == '$'; l.skip(classLetter | classDigit) {
		l.pos++
	}
	return tokenWord
}

func (l *lexer) number() tokenKind {
	kind := tokenInteger
	l.skip(classDigit)
	if l.at(l.pos) == '.' {
		kind = tokenDecimal
		l.pos++
		l.skip(classDigit)
	}
	if l.at(l.pos)|0x20 == 'e' {
		digits := l.pos + 1
		if c := l.at(digits); c == '+' || c == '-' {
			digits++
		}
		if charClass[l.at(digits)] == classDigit {
			kind, l.pos = tokenDecimal, digits
			l.skip(classDigit)
		}
	}
	for c := l.at(l.pos); c == '.' || charClass[c] == classLetter; c = l.at(l.pos) {
		kind = tokenOpaque
		l.pos++
		l.skip(classLetter | classDigit)
	}
	return kind
}

// operator reads a run of operator characters, which the parser may split further.
func (l *lexer) operator() {
	for l.pos++; charClass[l.at(l.pos)] == classOperator; l.pos++ {
		if c, after := l.text[l.pos], l.at(l.pos+1); c == '-' && after == '-' || c == '/' && after == '*' {
			return
		}
	}
}

func (l *lexer) quotedName() tokenKind {
	for l.at(l.pos) == '"' {
		n := strings.IndexByte(l.text[l.pos+1:], '"')
		if n < 0 {
			l.pos = len(l.text)
			break
		}
		l.pos += n + 2
	}
	return tokenOpaque
}

func (l *lexer) quotedString(escapes bool) tokenKind {
	kind := tokenPlainString
	if escapes {
		kind = tokenEscapedString
	}
	for i := l.pos + 1; i < len(l.text); i++ {
		switch c := l.text[i]; {
		case c == '\\' && escapes:
			i++
			if strings.IndexByte(`\'"bfnrt`, l.at(i)) < 0 {
				kind = tokenOpaqueString
			}
		case c != '\'':
		case l.at(i+1) == '\'':
			i++
			kind = max(kind, tokenQuotedString)
		default:
			more := l.continuation(i + 1)
			if more < 0 {
				l.pos = i + 1
				return kind
			}
			i, kind = more, tokenOpaqueString
		}
	}
	l.pos = len(l.text)
	return tokenOpaque
}

// continuation finds the quote at which a string goes on after a line break, or returns -1.
func (l *lexer) continuation(i int) int {
	broken := false
	for {
		switch c := l.at(i); {
		case charClass[c] == classSpace:
			broken = broken || c == '\n' || c == '\r'
			i++
		case c == '-' && l.at(i+1) == '-':
			i = l.endOfLine(i)
		case c == '\'' && broken:
			return i
		default:
			return -1
		}
	}
}

// dollar reads a parameter or a dollar-quoted string.
func (l *lexer) dollar() tokenKind {
	start := l.pos
	l.pos++
	numbered := charClass[l.at(l.pos)] == classDigit
	l.skip(classLetter | classDigit)
	if numbered || l.at(l.pos) != '$' {
		return tokenOpaque
	}
	l.pos++
	tag := l.text[start:l.pos]
	n := strings.Index(l.text[l.pos:], tag)
	if n < 0 {
		l.pos = len(l.text)
		return tokenOpaque
	}
	l.pos += n + len(tag)
	return tokenDollarString
}

// appendDecoded appends the value of a string token that is not opaque.
func appendDecoded(dst []byte, kind tokenKind, text string) []byte {
	switch kind {
	case tokenPlainString:
		return append(dst, text[1:len(text)-1]...)
	case tokenDollarString:
		tag := strings.IndexByte(text[1:], '$') + 2
		return append(dst, text[tag:len(text)-tag]...)
	case tokenEscapedString:
		text = text[1:]
	}
	for i := 1; i < len(text)-1; i++ {
		c := text[i]
		if c == '\'' {
			i++
		} else if c == '\\' && kind == tokenEscapedString {
			i++
			c = "\\'\"\b\f\n\r\t"[strings.IndexByte(`\'"bfnrt`, text[i])]
		}
		dst = append(dst, c)
	}
	return dst
}
