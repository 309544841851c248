package pattern

import (
	"errors"
	"regexp"
	"time"
	"unicode/utf8"

	"github.com/dlclark/regexp2/v2"
)

// A Regexp is a compiled regular expression, for one goroutine at a time.
//
// Package regexp runs it, in linear time, unless it has back-references or
// lookaround; then package regexp2 does. As in PostgreSQL, the whole match is the
// longest, or the shortest if the first quantifier is lazy, except that regexp2
// takes the first that it finds. Both divide a match among groups as Perl does.
type Regexp struct {
	groups int

	linear  *regexp.Regexp
	resumed *regexp.Regexp // linear after any one character, if a match depends on what precedes it
	divider *regexp.Regexp // finds the groups in a shortest match, since linear has only lazy quantifiers then

	backtracker *regexp2.Regexp
	interrupted func() error
}

// Compile prepares a regular expression. A long search calls interrupted now and then, and stops with its error.
func Compile(pattern string, o Options, interrupted func() error) (*Regexp, error) {
	pattern, err := o.cutPrefix(pattern)
	if err != nil {
		return nil, err
	}
	t := translator{Options: o, rest: pattern}
	whole, err := t.translate()
	if err != nil {
		return nil, err
	}
	re := &Regexp{groups: len(t.closed), interrupted: interrupted}
	if !t.backtracks && re.compileLinear(&t, whole == shortest) == nil {
		return re, nil
	}
	t.backtracks = true // also if nested counts were too much for package regexp
	if re.backtracker, err = regexp2.Compile(t.render(false)); err != nil {
		return nil, errTooComplex
	}
	return re, nil
}

func (re *Regexp) compileLinear(t *translator, lazy bool) (err error) {
	compile := func(expr string) *regexp.Regexp {
		compiled, failure := regexp.Compile(expr)
		if failure != nil {
			err = failure
		} else if !lazy {
			compiled.Longest()
		}
		return compiled
	}
	expr := t.render(lazy)
	re.linear = compile(expr)
	if t.looksBack {
		re.resumed = compile(`(?s:.)(?:` + expr + `)`)
	}
	if lazy && re.groups > 0 {
		re.divider = compile(`\A(?:` + t.render(false) + `)\z`)
	}
	return err
}

// Groups is the number of capturing groups.
func (re *Regexp) Groups() int { return re.groups }

// Match reports whether some part of s matches.
func (re *Regexp) Match(s string) (matched bool, err error) {
	if re.backtracker == nil {
		return re.linear.MatchString(s), nil
	}
	err = re.patiently(func() (err error) {
		matched, err = re.backtracker.MatchString(s)
		return err
	})
	return matched, err
}

// A Match holds the byte offsets at which the whole match starts and ends, then
// those of each group, which are -1 if the group took no part.
type Match []int

// Each calls yield with every match from a byte offset on, until it returns false.
// Matches do not overlap, but an empty one may directly follow another.
func (re *Regexp) Each(s string, from int, yield func(Match) bool) error {
	find := re.findLinear
	if re.backtracker != nil {
		find = (&runeSearch{Regexp: re, runes: []rune(s)}).find
	}
	for from <= len(s) {
		m, err := find(s, from)
		if m == nil || !yield(m) {
			return err
		}
		if from = m[1]; m[0] == m[1] {
			_, size := utf8.DecodeRuneInString(s[from:])
			from += max(size, 1)
		}
		if err := re.interrupted(); err != nil {
			return err
		}
	}
	return nil
}

func (re *Regexp) findLinear(s string, from int) (Match, error) {
	var m Match
	if from == 0 || re.resumed == nil {
		m = findAt(re.linear, s, from)
	} else {
		_, size := utf8.DecodeLastRuneInString(s[:from])
		if m = findAt(re.resumed, s, from-size); m != nil {
			_, size = utf8.DecodeRuneInString(s[m[0]:])
			m[0] += size
		}
	}
	if m != nil && re.divider != nil {
		if divided := findAt(re.divider, s[:m[1]], m[0]); divided != nil {
			return divided, nil
		}
	}
	return m, nil
}

func findAt(re *regexp.Regexp, s string, from int) Match {
	m := re.FindStringSubmatchIndex(s[from:])
	for i := range m {
		if m[i] >= 0 {
			m[i] += from
		}
	}
	return m
}

// patiently runs a search with ever longer time limits, which is the only way
// to look for an interruption while regexp2 backtracks.
func (re *Regexp) patiently(search func() error) error {
	for limit := 100 * time.Millisecond; limit < 10*time.Second; limit *= 3 {
		re.backtracker.MatchTimeout = limit
		err := search()
		if err == nil {
			return nil
		}
		if !errors.Is(err, regexp2.ErrMatchTimeout) {
			break
		}
		if err := re.interrupted(); err != nil {
			return err
		}
	}
	return errTooComplex
}

// A runeSearch converts between byte offsets and regexp2's counts of characters, moving only forwards.
type runeSearch struct {
	*Regexp
	runes         []rune
	offset, index int // of the same place
}

func (r *runeSearch) find(s string, from int) (Match, error) {
	r.offset, r.index = from, r.index+utf8.RuneCountInString(s[r.offset:from])
	var found *regexp2.Match
	err := r.patiently(func() (err error) {
		found, err = r.backtracker.FindRunesMatchStartingAt(r.runes, r.index)
		return err
	})
	if err != nil || found == nil {
		return nil, err
	}
	var m Match
	for _, g := range found.Groups() {
		if len(g.Captures) == 0 {
			m = append(m, -1, -1)
		} else {
			m = append(m, r.offsetOf(g.RuneIndex), r.offsetOf(g.RuneIndex+g.RuneLength))
		}
	}
	return m, nil
}

func (r *runeSearch) offsetOf(index int) int {
	offset := r.offset
	for _, c := range r.runes[r.index:index] {
		offset += utf8.RuneLen(c)
	}
	return offset
}
