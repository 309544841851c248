package textfn

import (
	"unicode/utf8"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pattern"
	"github.com/memdb/memdb/sql/types"
)

func registerRegexps(r *fn.Registry) {
	text, i4 := types.Text, types.Int4
	for _, t := range []*types.Type{text, types.Bpchar, types.Name} {
		addMatchers(r, "~", t, text, regexpMatcher(""))
		addMatchers(r, "~*", t, text, regexpMatcher("i"))
	}
	addOptional(r, 2, fn.Scalar("regexp_like", fn.Args{text, text, text}, types.Bool, regexpLike))
	addOptional(r, 2, fn.Scalar("regexp_match", fn.Args{text, text, text}, text.Array, regexpMatch))
	addOptional(r, 2, fn.Set("regexp_matches", fn.Args{text, text, text}, text.Array, regexpMatches))
	addOptional(r, 2, fn.Scalar("regexp_count", fn.Args{text, text, i4, text}, i4, regexpCount))
	addOptional(r, 2, fn.Scalar("regexp_instr", fn.Args{text, text, i4, i4, i4, text, i4}, i4, regexpInstr))
	addOptional(r, 2, fn.Scalar("regexp_substr", fn.Args{text, text, i4, i4, text, i4}, text, regexpSubstr))
	addOptional(r, 2, fn.Scalar("regexp_split_to_array", fn.Args{text, text, text}, text.Array, regexpSplitToArray))
	addOptional(r, 2, fn.Set("regexp_split_to_table", fn.Args{text, text, text}, text, regexpSplitToTable))
	addOptional(r, 3, fn.Scalar("regexp_replace", fn.Args{text, text, text, text}, text, regexpReplace))
	addOptional(r, 4, fn.Scalar("regexp_replace", fn.Args{text, text, text, i4, i4, text}, text, regexpReplaceFrom))
	addOptional(r, 2, fn.Scalar("substring", fn.Args{text, text, text}, text, regexpSubstring))
}

func regexpMatcher(flags string) func(*fn.Call) matcher {
	return func(c *fn.Call) matcher {
		return func(s, p string) (bool, error) {
			re, err := compileRegexp(c, regexpSource{p, flags})
			if err != nil {
				return false, err
			}
			return re.Match(s)
		}
	}
}

func regexpLike(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	if s.compileFor("regexp_like", 2); s.err != nil {
		return types.Null, s.err
	}
	matched, err := s.re.Match(s.text)
	return types.NewBool(matched), err
}

func regexpMatch(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	s.compileFor("regexp_match", 2)
	groups := s.groups(s.nth(1))
	return groups, s.err
}

func regexpMatches(c *fn.Call, args []types.Value, emit fn.Emit) error {
	s := newSearch(c, args)
	s.compile(2)
	s.each(func(m pattern.Match) bool {
		s.err = emit([]types.Value{s.groups(m)})
		return s.re.global
	})
	return s.err
}

// regexpSubstring takes a SIMILAR TO pattern if it is given an escape character.
func regexpSubstring(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	if len(args) == 3 {
		var expr string
		expr, s.err = pattern.SimilarToRegexp(args[1].Text(), args[2].Text())
		s.args = []types.Value{args[0], types.NewText(expr)}
	}
	s.compile(2)
	part := s.group(s.nth(1), 1)
	return part, s.err
}

func regexpCount(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	s.startAt(2)
	s.compileFor("regexp_count", 3)
	count := 0
	s.each(func(pattern.Match) bool { count++; return true })
	return newInt(count), s.err
}

func regexpInstr(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	s.startAt(2)
	n, end, group := s.parameter(3, "n", 1), s.parameter(4, "endoption", 0), s.parameter(6, "subexpr", 0)
	s.compileFor("regexp_instr", 5)
	if at := span(s.nth(n), group); at != nil {
		return newInt(utf8.RuneCountInString(s.text[:at[end]]) + 1), nil
	}
	return newInt(0), s.err
}

func regexpSubstr(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	s.startAt(2)
	n, group := s.parameter(3, "n", 1), s.parameter(5, "subexpr", 0)
	s.compileFor("regexp_substr", 4)
	part := s.group(s.nth(n), group)
	return part, s.err
}

// split ignores an empty match at either end of the text, or right after another match.
func (s *search) split(yield func(field types.Value) error) error {
	start := 0
	s.each(func(m pattern.Match) bool {
		if m[0] < len(s.text) && m[1] > start {
			s.err, start = yield(types.NewText(s.text[start:m[0]])), m[1]
		}
		return true
	})
	if s.err != nil {
		return s.err
	}
	return yield(types.NewText(s.text[start:]))
}

func regexpSplitToArray(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	s.compileFor("regexp_split_to_array", 2)
	var fields []types.Value
	err := s.split(func(field types.Value) error {
		fields = append(fields, field)
		return c.Env.CheckRoom(types.ValueSize * int64(len(fields)))
	})
	return types.NewList(types.Text, fields), err
}

func regexpSplitToTable(c *fn.Call, args []types.Value, emit fn.Emit) error {
	s := newSearch(c, args)
	s.compileFor("regexp_split_to_table", 2)
	return s.split(func(field types.Value) error { return emit([]types.Value{field}) })
}
