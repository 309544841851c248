package parser

import "strings"

// Redact returns text with a question mark for each constant, and without its
// comments, so that it can be logged. The text may be cut off anywhere.
func Redact(text string) string {
	var out strings.Builder
	lex := lexer{text: text}
	for end, tok := 0, lex.next(); tok.kind != tokenEnd; end, tok = tok.end, lex.next() {
		if tok.start > end && end > 0 {
			out.WriteByte(' ')
		}
		if spelled := text[tok.start:tok.end]; tok.kind < tokenInteger || isNameOrParameter(spelled) {
			out.WriteString(spelled)
		} else {
			out.WriteByte('?')
		}
	}
	return out.String()
}

func isNameOrParameter(token string) bool {
	return token[0] == '"' || len(token) > 1 && token[0] == '$' && charClass[token[1]] == classDigit
}
