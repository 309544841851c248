package pattern

import (
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

// SimilarToRegexp rewrites a SIMILAR TO pattern as a regular expression. The part
// between two escaped double quotes becomes its only group, for SUBSTRING.
func SimilarToRegexp(pattern, escape string) (string, error) {
	if utf8.RuneCountInString(escape) > 1 {
		return "", ErrEscapeString
	}
	// What precedes the group matches as little as it can, and the group as much.
	separators := []string{"){1,1}?(", "){1,1}(?:"}
	var out strings.Builder
	var set similarSet
	escaped := false
	for _, c := range pattern {
		switch {
		case escaped && c == '"' && set.depth == 0:
			if len(separators) == 0 {
				return "", pgerr.New(pgerr.InvalidUseOfEscapeCharacter,
					"SQL regular expression may not contain more than two escape-double-quote separators")
			}
			out.WriteString(separators[0])
			separators, escaped = separators[1:], false
		case escaped:
			out.WriteString(`\` + string(c))
			set.filled, escaped = true, false
		case string(c) == escape:
			escaped = true
		case set.depth > 0 || c == '[':
			set.advance(c)
			out.WriteString(strings.ReplaceAll(string(c), `\`, `\\`))
		default:
			out.WriteString(similarOperator(c))
		}
	}
	return "^(?:" + out.String() + ")$", nil
}

func similarOperator(c rune) string {
	switch c {
	case '%':
		return ".*"
	case '_':
		return "."
	case '(':
		return "(?:"
	case '\\', '.', '^', '$':
		return `\` + string(c)
	}
	return string(c)
}

// similarSet follows a bracket expression, in which a ] that comes first is an ordinary member.
type similarSet struct {
	depth           int
	negated, filled bool
}

func (s *similarSet) advance(c rune) {
	switch {
	case s.depth == 0:
		*s = similarSet{depth: 1}
	case c == ']' && s.filled:
		s.depth--
	case c == '^' && !s.filled && !s.negated:
		s.negated = true
	case c == '[':
		s.depth, s.filled = s.depth+1, true
	default:
		s.filled = true
	}
}
