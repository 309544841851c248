package parser

import (
	"slices"
	"strings"
)

// A TokenClass is a kind of [Token].
type TokenClass uint8

// The classes.
const (
	EndOfText  TokenClass = iota
	Word                  // a name or a keyword, or a parameter such as $1
	QuotedName            // never a keyword
	Quoted                // a string constant
	Symbol
	Other // a number, a bit string, or something malformed
)

// A Token is a piece of the body of a PL/pgSQL function.
type Token struct {
	Class      TokenClass
	Value      string // a word in lower case, a name or string without its quotes, anything else as written
	Start, End int
	Line       int
}

// pairs are the symbols of two characters. Any other operator comes a character at a time.
var pairs = []string{":=", "::", "..", "<<", ">>", "=>"}

// Tokens splits a PL/pgSQL body. The last token is EndOfText.
func Tokens(text string) []Token {
	var tokens []Token
	lex, line, counted := lexer{text: text}, 1, 0
	for {
		t := nextBodyToken(&lex)
		line += strings.Count(text[counted:t.Start], "\n")
		t.Line, counted = line, t.Start
		if tokens = append(tokens, t); t.Class == EndOfText {
			return tokens
		}
	}
}

func nextBodyToken(lex *lexer) Token {
	tok := lex.next()
	t := Token{Class: Other, Start: tok.start, End: tok.end, Value: lex.text[tok.start:tok.end]}
	switch pair := lex.text[t.Start:min(t.Start+2, len(lex.text))]; {
	case tok.kind == tokenEnd:
		t.Class = EndOfText
	case slices.Contains(pairs, pair):
		t.Class, t.Value = Symbol, pair
	case tok.kind == tokenOperator, tok.kind == tokenPunctuation:
		t.Class, t.Value = Symbol, pair[:1]
	case charClass[pair[0]] == classDigit:
		t.Value, _, _ = strings.Cut(t.Value, "..")
	default:
		t.Class, t.Value = decodeToken(tok.kind, t.Value)
		return t
	}
	t.End = t.Start + len(t.Value)
	lex.pos = t.End
	return t
}

func decodeToken(kind tokenKind, text string) (TokenClass, string) {
	switch last := len(text) - 1; {
	case kind == tokenOpaqueString:
		if constant, err := ParseExpr(text); err == nil {
			return Quoted, constant.GetAConst().GetSval().GetSval()
		}
	case kind.isString():
		return Quoted, string(appendDecoded(nil, kind, text))
	case kind == tokenWord, last > 0 && text[0] == '$' && charClass[text[1]] == classDigit:
		return Word, strings.Map(func(r rune) rune {
			if r >= 'A' && r <= 'Z' {
				r += 'a' - 'A'
			}
			return r
		}, text)
	case last > 1 && text[0] == '"' && text[last] == '"':
		return QuotedName, strings.ReplaceAll(text[1:last], `""`, `"`)
	}
	return Other, text
}
