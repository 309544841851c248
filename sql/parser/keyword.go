package parser

// A keyword is a word, or a group of words, that the scanner acts on.
type keyword uint8

const (
	notKeyword       keyword = iota
	keywordOperator          // adds a level to an expression
	keywordSeparator         // ends an operand: nothing to its left gets deeper
	keywordCombiner          // adds a level to a query
	keywordQuery             // starts a statement that is planned
	keywordAnd
	keywordAs
	keywordAtomic
	keywordBegin
	keywordBetween
	keywordCase
	keywordEnd
	keywordFalse
	keywordInsert
	keywordNull
	keywordOn
	keywordReturning
	keywordTrue
	keywordValues
)

const longestKeyword = len("intersect")

func keywordOf(word string) keyword {
	if len(word) < 2 || len(word) > longestKeyword {
		return notKeyword
	}
	var lower [longestKeyword]byte
	for i := range len(word) {
		lower[i] = word[i] | 0x20
	}
	switch string(lower[:len(word)]) {
	case "not", "is", "isnull", "notnull", "like", "ilike", "similar", "in", "collate", "at", "operator", "overlaps":
		return keywordOperator
	case "or", "when", "then", "else":
		return keywordSeparator
	case "union", "intersect", "except", "join":
		return keywordCombiner
	case "select", "update", "delete", "with", "table", "merge":
		return keywordQuery
	case "and":
		return keywordAnd
	case "as":
		return keywordAs
	case "atomic":
		return keywordAtomic
	case "begin":
		return keywordBegin
	case "between":
		return keywordBetween
	case "case":
		return keywordCase
	case "end":
		return keywordEnd
	case "false":
		return keywordFalse
	case "insert":
		return keywordInsert
	case "null":
		return keywordNull
	case "on":
		return keywordOn
	case "returning":
		return keywordReturning
	case "true":
		return keywordTrue
	case "values":
		return keywordValues
	}
	return notKeyword
}
