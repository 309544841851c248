package jsonpath

import (
	"strconv"

	"github.com/memdb/memdb/sql/jsonb"
)

// String spells the path as PostgreSQL does, in a form that [Parse] reads back.
func (p *Path) String() string {
	var w writer
	if p.strict {
		w.put("strict ")
	}
	w.expr(p.root, true)
	return string(w.out)
}

type writer struct{ out []byte }

func (w *writer) put(s string) { w.out = append(w.out, s...) }

func (w *writer) quote(s string) { w.out = jsonb.AppendQuoted(w.out, s) }

// expr puts a prefix or infix operator in parentheses if asked to, and anything that a step could not directly follow.
func (w *writer) expr(e *expr, enclose bool) {
	isOperator := e.op.level() < levelPrimary || e.op == opLikeRegex
	isNumber := e.op == opLiteral && e.literal.Kind() == jsonb.Number
	if enclose && isOperator || len(e.steps) > 0 && (e.left != nil || isNumber) {
		w.put("(")
		w.head(e)
		w.put(")")
	} else {
		w.head(e)
	}
	for _, s := range e.steps {
		w.step(s)
	}
}

func (w *writer) between(before string, e *expr, after string) {
	w.put(before)
	w.expr(e, false)
	w.put(after)
}

// head writes e without its steps.
func (w *writer) head(e *expr) {
	operand := func(inner *expr) { w.expr(inner, inner.op.level() <= e.op.level()) }
	switch e.op {
	case opLiteral:
		w.out = e.literal.Append(w.out)
	case opVariable:
		w.put("$")
		w.quote(e.text)
	case opRoot, opCurrent, opLast:
		w.put(symbols[e.op])
	case opPlus, opMinus:
		w.put(symbols[e.op])
		operand(e.left)
	case opNot:
		w.between("!(", e.left, ")")
	case opIsUnknown:
		w.between("(", e.left, ") is unknown")
	case opExists:
		w.between("exists (", e.left, ")")
	case opLikeRegex:
		operand(e.left)
		w.put(" like_regex ")
		if w.quote(e.text); e.flags != "" {
			w.put(" flag ")
			w.quote(e.flags)
		}
	default:
		operand(e.left)
		w.put(" " + symbols[e.op] + " ")
		operand(e.right)
	}
}

func (w *writer) step(s step) {
	switch s.kind {
	case stepKey:
		w.put(".")
		w.quote(s.name)
	case stepEveryKey:
		w.put(".*")
	case stepEveryIndex:
		w.put("[*]")
	case stepSubscripts:
		w.subscripts(s.subscripts)
	case stepDescendants:
		w.put(".**" + depths(s.first, s.last))
	case stepFilter:
		w.between("?(", s.argument, ")")
	case stepMethod:
		if w.put("." + s.name + "("); s.argument != nil {
			w.head(s.argument)
		}
		w.put(")")
	}
}

func (w *writer) subscripts(list []subscript) {
	lead := "["
	for _, s := range list {
		if w.between(lead, s.from, ""); s.to != nil {
			w.between(" to ", s.to, "")
		}
		lead = ","
	}
	w.put("]")
}

func depths(first, last int) string {
	spell := func(depth int) string {
		if depth == deepest {
			return "last"
		}
		return strconv.Itoa(depth)
	}
	switch {
	case first == 0 && last == deepest:
		return ""
	case first == last:
		return "{" + spell(first) + "}"
	}
	return "{" + spell(first) + " to " + spell(last) + "}"
}
