// Package picture writes and reads numbers by the templates of to_char and
// to_number, in locale C. It is memdb's own, not a supported API.
package picture

import (
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

// A Picture is a parsed template, such as FM9,990.00.
type Picture struct {
	items []item

	before, after int // the places for digits on each side of the point
	shift         int // the places after V, which multiply the number
	firstZero     int // the place of the first 0 before the point, from 1; or 0
	lastZero      int // the place of the last 0, from 1; or 0

	point, compact, scaled, roman, scientific bool // whether it has D, FM, V, RN, EEEE
	minus, plus, brackets, anchored           bool // MI, PL (SG is both), PR, S
	placesBeforeSign                          int  // of S, or -1 if it follows the point
}

// An item is a keyword in upper case, or else one literal character.
type item struct {
	keyword string
	text    string // as it was written
}

// keywords has each keyword before any that begins it.
var keywords = []string{
	"9", "0", ",", ".", "B", "C", "D", "EEEE", "FM", "G", "L", "MI", "PL", "PR", "RN", "SG", "SP", "S", "TH", "V",
}

// Parse reads a template.
func Parse(template string) (*Picture, error) {
	p := &Picture{}
	for quoted := false; template != ""; {
		keyword := ""
		if !quoted {
			keyword = keywordAt(template)
		}
		switch {
		case keyword != "":
			if err := p.note(keyword); err != nil {
				return nil, err
			}
			p.items, template = append(p.items, item{keyword, template[:len(keyword)]}), template[len(keyword):]
			continue
		case template[0] == '"':
			quoted, template = !quoted, template[1:]
			continue
		case template[0] == '\\' && len(template) > 1 && (quoted || template[1] == '"'):
			template = template[1:]
		}
		_, size := utf8.DecodeRuneInString(template)
		p.items, template = append(p.items, item{text: template[:size]}), template[size:]
	}
	return p, nil
}

// keywordAt takes a keyword in either case, but not in a mixture.
func keywordAt(s string) string {
	for _, keyword := range keywords {
		if strings.HasPrefix(s, keyword) || strings.HasPrefix(s, strings.ToLower(keyword)) {
			return keyword
		}
	}
	return ""
}

// IsEmpty reports whether the template has nothing in it.
func (p *Picture) IsEmpty() bool { return len(p.items) == 0 }

func (p *Picture) note(keyword string) error {
	if err := p.conflict(keyword); err != nil {
		return err
	}
	switch keyword {
	case "9", "0":
		p.notePlace(keyword == "0")
	case ".", "D":
		p.point = true
	case "FM":
		p.compact = true
	case "V":
		p.scaled = true
	case "RN":
		p.roman = true
	case "EEEE":
		p.scientific = true
	case "MI", "PL", "SG":
		p.minus, p.plus = p.minus || keyword != "PL", p.plus || keyword != "MI"
	case "PR":
		p.brackets = true
	case "S":
		if p.anchored, p.placesBeforeSign = true, p.before; p.point {
			p.placesBeforeSign = -1
		}
	}
	return nil
}

func (p *Picture) notePlace(zero bool) {
	switch {
	case p.scaled && !zero:
		p.shift++
	case p.point:
		p.after++
	default:
		if p.before++; zero && p.firstZero == 0 {
			p.firstZero = p.before
		}
	}
	if zero {
		p.lastZero = p.before + p.after
	}
}

func (p *Picture) conflict(keyword string) error {
	fail := func(format string, args ...any) error { return pgerr.New(pgerr.SyntaxError, format, args...) }
	isPoint, hasSign := keyword == "." || keyword == "D", p.plus || p.minus
	switch {
	case p.scientific && keyword == "EEEE":
		return fail(`cannot use "EEEE" twice`)
	case p.scientific:
		return fail(`"EEEE" must be the last pattern used`)
	case p.brackets && (keyword == "9" || keyword == "0"):
		return fail(`"%s" must be ahead of "PR"`, keyword)
	case isPoint && p.point:
		return fail("multiple decimal points")
	case isPoint && p.scaled, keyword == "V" && p.point:
		return fail(`cannot use "V" and decimal point together`)
	case keyword == "S" && p.anchored:
		return fail(`cannot use "S" twice`)
	case keyword == "S" && (hasSign || p.brackets):
		return fail(`cannot use "S" and "PL"/"MI"/"SG"/"PR" together`)
	case p.anchored && (keyword == "MI" || keyword == "PL" || keyword == "SG"):
		return fail(`cannot use "S" and "%s" together`, keyword)
	case keyword == "PR" && (p.anchored || hasSign):
		return fail(`cannot use "PR" and "S"/"PL"/"MI"/"SG" together`)
	case keyword == "EEEE" && (p.compact || p.anchored || p.brackets || hasSign || p.roman || p.scaled):
		return pgerr.New(pgerr.SyntaxError, `"EEEE" is incompatible with other formats`).
			WithDetail(`"EEEE" may only be used together with digit and decimal point patterns.`)
	}
	return nil
}

// signLeads reports whether S stands before the digits, rather than after them.
func (p *Picture) signLeads() bool {
	return p.anchored && p.placesBeforeSign >= 0 && p.placesBeforeSign != p.before+p.shift
}
