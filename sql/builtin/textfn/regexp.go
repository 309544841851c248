package textfn

import (
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pattern"
	"github.com/memdb/memdb/sql/pgerr"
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

// A regexpCache is the state of a call site: the expressions that it compiled last.
type regexpCache struct {
	last    *cachedRegexp
	earlier map[regexpSource]*cachedRegexp // for a site whose pattern comes from a column
}

type regexpSource struct{ pattern, flags string }

type cachedRegexp struct {
	*pattern.Regexp
	source regexpSource
	global bool
}

func compileRegexp(c *fn.Call, source regexpSource) (*cachedRegexp, error) {
	const capacity = 32
	cache := fn.State[regexpCache](c)
	if cache.last != nil && cache.last.source == source {
		return cache.last, nil
	}
	if re := cache.earlier[source]; re != nil {
		cache.last = re
		return re, nil
	}
	options, global, err := pattern.ParseFlags(source.flags)
	if err != nil {
		return nil, err
	}
	re, err := pattern.Compile(source.pattern, options, func() error { return c.Env.Host.Interrupted() })
	if err != nil {
		return nil, err
	}
	if cache.earlier == nil || len(cache.earlier) == capacity {
		cache.earlier = map[regexpSource]*cachedRegexp{}
	}
	source = regexpSource{strings.Clone(source.pattern), strings.Clone(source.flags)}
	cache.last = &cachedRegexp{re, source, global}
	cache.earlier[source] = cache.last
	return cache.last, nil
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

// A search is one call of a regexp function, whose first arguments are the text
// and the pattern. Its methods do nothing once err is set.
type search struct {
	call *fn.Call
	args []types.Value
	text string
	from int // a byte offset
	re   *cachedRegexp
	err  error
}

func newSearch(c *fn.Call, args []types.Value) search {
	return search{call: c, args: args, text: args[0].Text()}
}

// parameter returns an optional argument, which may not be less than its default.
func (s *search) parameter(i int, name string, least int) int {
	if i >= len(s.args) {
		return least
	}
	n := int(s.args[i].Int())
	if s.err == nil && (n < least || name == "endoption" && n > 1) {
		s.err = pgerr.New(pgerr.InvalidParameterValue, `invalid value for parameter "%s": %d`, name, n)
	}
	return max(n, least)
}

func (s *search) startAt(i int) {
	before := s.parameter(i, "start", 1) - 1
	if s.from = types.CharOffset(s.text, before); s.from == len(s.text) && before > utf8.RuneCountInString(s.text) {
		s.from++
	}
}

// compile takes the flags from argument i.
func (s *search) compile(i int) {
	if s.err == nil {
		s.re, s.err = compileRegexp(s.call, regexpSource{s.args[1].Text(), textOr(s.args, i, "")})
	}
}

// compileFor is compile for a function that has no use for the flag g.
func (s *search) compileFor(function string, i int) {
	if s.err != nil || !strings.Contains(textOr(s.args, i, ""), "g") {
		s.compile(i)
		return
	}
	err := pgerr.New(pgerr.InvalidParameterValue, `%s() does not support the "global" option`, function)
	if function == "regexp_match" {
		err = err.WithHint("Use the regexp_matches function instead.")
	}
	s.err = err
}

// each goes on while yield returns true and leaves s.err alone.
func (s *search) each(yield func(pattern.Match) bool) {
	if s.err != nil {
		return
	}
	if err := s.re.Each(s.text, s.from, func(m pattern.Match) bool { return yield(m) && s.err == nil }); err != nil {
		s.err = err
	}
}

// nth returns nil if there are fewer than n matches.
func (s *search) nth(n int) (found pattern.Match) {
	s.each(func(m pattern.Match) bool {
		if n--; n == 0 {
			found = m
		}
		return n > 0
	})
	return found
}

// span returns the offsets of a group, or nil. Group 0 is the whole match, and so is group 1 if there are none.
func span(m pattern.Match, group int) []int {
	if group == 1 && len(m) == 2 {
		group = 0
	}
	if 2*group >= len(m) || m[2*group] < 0 {
		return nil
	}
	return m[2*group:][:2]
}

func (s *search) group(m pattern.Match, group int) types.Value {
	if at := span(m, group); at != nil {
		return types.NewText(s.text[at[0]:at[1]])
	}
	return types.Null
}

func (s *search) groups(m pattern.Match) types.Value {
	if m == nil {
		return types.Null
	}
	values := make([]types.Value, max(s.re.Groups(), 1))
	for i := range values {
		values[i] = s.group(m, i+1)
	}
	return types.NewList(types.Text, values)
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
	const valueSize = 16
	s := newSearch(c, args)
	s.compileFor("regexp_split_to_array", 2)
	var fields []types.Value
	err := s.split(func(field types.Value) error {
		fields = append(fields, field)
		return c.Env.CheckRoom(valueSize * int64(len(fields)))
	})
	return types.NewList(types.Text, fields), err
}

func regexpSplitToTable(c *fn.Call, args []types.Value, emit fn.Emit) error {
	s := newSearch(c, args)
	s.compileFor("regexp_split_to_table", 2)
	return s.split(func(field types.Value) error { return emit([]types.Value{field}) })
}

func regexpReplace(c *fn.Call, args []types.Value) (types.Value, error) {
	if flags := textOr(args, 3, ""); flags != "" && isDigit(flags[0]) {
		return types.Null, pgerr.New(pgerr.InvalidParameterValue, `invalid regular expression option: "%c"`, flags[0]).
			WithHint("If you meant to use regexp_replace() with a start parameter, cast the fourth argument to integer explicitly.")
	}
	s := newSearch(c, args)
	if s.compile(3); s.err == nil && s.re.global {
		return s.replace(0)
	}
	return s.replace(1)
}

func regexpReplaceFrom(c *fn.Call, args []types.Value) (types.Value, error) {
	s := newSearch(c, args)
	s.startAt(3)
	n := 1
	if len(args) > 4 {
		n = s.parameter(4, "n", 0)
	}
	s.compile(5)
	return s.replace(n)
}

// replace substitutes the third argument for the nth match, or for all if n is 0.
func (s *search) replace(n int) (types.Value, error) {
	var out []byte
	copied, seen := 0, 0
	s.each(func(m pattern.Match) bool {
		if seen++; seen >= n {
			out, copied = s.expand(append(out, s.text[copied:m[0]]...), m), m[1]
		}
		return seen != n
	})
	return types.NewBytes(append(out, s.text[copied:]...)), s.err
}

// expand writes the replacement, in which \1 to \9 stand for groups and \& for the whole match.
func (s *search) expand(out []byte, m pattern.Match) []byte {
	for template := s.args[2].Text(); template != "" && s.err == nil; {
		plain, rest, found := strings.Cut(template, `\`)
		out, template = append(out, plain...), rest
		switch group := strings.IndexAny(`&123456789\`, rest[:min(1, len(rest))]); {
		case !found:
		case group < 0:
			out = append(out, '\\')
		case rest[0] == '\\':
			out, template = append(out, '\\'), rest[1:]
		case group <= s.re.Groups():
			out, template = append(out, s.group(m, group).Text()...), rest[1:]
		default:
			template = rest[1:]
		}
		s.err = s.call.Env.CheckRoom(int64(len(out)))
	}
	return out
}
