package parser

import (
	"strings"

	"github.com/memdb/memdb/sql/pgerr"
)

// MaxDepth bounds the depth of a parse tree. An operator, a cast, a join and a
// set operation each count one level; brackets and CASE count [groupDepth].
const MaxDepth = libraryDepth

// groupDepth is the depth of a subquery's nodes.
const groupDepth = 3

func tooDeep(limit int) error {
	return pgerr.New(pgerr.StatementTooComplex, "stack depth limit exceeded").
		WithDetail("The statement nests more than %d levels deep.", limit)
}

// A depthGauge computes, from tokens alone, an upper bound on the depth of the
// tree that the parser would build. It assumes that every operator of an operand
// lies above the operand's deepest group, which makes chains count in full,
// while lists and AND or OR chains, which the parser keeps flat, do not add up.
type depthGauge struct {
	group    group   // the innermost
	outer    []group // those around it
	previous token
	limit    int
	unread   string // the text from the statement's start, until startsBody has looked at it
}

// A group is a statement, a bracketed part, a CASE, or a BEGIN ATOMIC body.
type group struct {
	opener    keyword // CASE or ATOMIC; none for brackets
	betweens  int     // ANDs still to come that belong to a BETWEEN
	combiners int     // joins and set operations
	operators int     // of the current operand
	inner     int     // the depth of the current operand's deepest group
	finished  int     // the depth of the deepest earlier operand
}

func (g *group) depth() int { return g.combiners + max(g.finished, g.operators+g.inner) }

func (g *group) separate() {
	g.finished = max(g.finished, g.operators+g.inner)
	g.operators, g.inner = 0, 0
}

// reset prepares for the statement that text starts with.
func (d *depthGauge) reset(text string, limit int) {
	*d = depthGauge{outer: d.outer[:0], limit: limit, unread: text}
}

func (d *depthGauge) atTop() bool { return len(d.outer) == 0 }

// ends reports whether tok, which has not been added, ends the statement.
func (d *depthGauge) ends(tok token) bool {
	if !tok.is(';') {
		return false
	}
	d.closeCases()
	return d.atTop()
}

// closeCases is called at what no CASE expression holds. One that is still open was a column's label.
func (d *depthGauge) closeCases() {
	for d.group.opener == keywordCase {
		d.close()
	}
}

// add takes the next token, and reports whether the depth is still within bounds.
func (d *depthGauge) add(tok token) bool {
	previous := d.previous
	d.previous = tok
	switch tok.kind {
	case tokenOperator:
		// A run such as +-+- is split into that many prefix operators.
		d.group.operators += max(1, tok.end-tok.start-1)
	case tokenPunctuation:
		d.punctuation(tok.char)
	case tokenWord:
		if tok.keyword == notKeyword {
			return true
		}
		d.keyword(tok.keyword, previous)
	default:
		return true
	}
	return len(d.outer)*groupDepth+d.group.depth() <= d.limit
}

func (d *depthGauge) punctuation(char byte) {
	switch char {
	case ',', ';':
		d.closeCases()
		d.group.separate()
	case '(', '[':
		d.open(notKeyword)
	case ')', ']':
		for d.group.opener != notKeyword {
			d.close()
		}
		if !d.atTop() {
			d.close()
		}
	}
}

func (d *depthGauge) keyword(word keyword, previous token) {
	g := &d.group
	switch word {
	case keywordOperator:
		g.operators++
	case keywordBetween:
		g.operators++
		g.betweens++
	case keywordAnd:
		if g.betweens > 0 {
			g.betweens--
		} else {
			g.separate()
		}
	case keywordSeparator:
		g.separate()
	case keywordCombiner:
		g.combiners++
		g.separate()
	case keywordCase:
		d.open(word)
	case keywordAtomic:
		if previous.keyword == keywordBegin && d.startsBody() {
			d.open(word)
		}
	case keywordEnd:
		// Within a body, an END that starts no statement is a column's label.
		if g.opener == keywordCase || g.opener == keywordAtomic && (previous.is(';') || previous.keyword == keywordAtomic) {
			d.close()
		}
	}
}

// startsBody reports whether a BEGIN ATOMIC is that of CREATE FUNCTION or CREATE
// PROCEDURE. Anywhere else the words are a column and its label.
func (d *depthGauge) startsBody() bool {
	if !d.atTop() {
		return false
	}
	lex := lexer{text: d.unread}
	d.unread = ""
	word := func() string {
		tok := lex.next()
		return strings.ToLower(lex.text[tok.start:tok.end])
	}
	if word() != "create" {
		return false
	}
	object := word()
	if object == "or" && word() == "replace" {
		object = word()
	}
	return object == "function" || object == "procedure"
}

func (d *depthGauge) open(opener keyword) {
	d.outer = append(d.outer, d.group)
	d.group = group{opener: opener}
}

func (d *depthGauge) close() {
	depth := d.group.depth() + groupDepth
	d.group, d.outer = d.outer[len(d.outer)-1], d.outer[:len(d.outer)-1]
	d.group.inner = max(d.group.inner, depth)
}
