package pattern_test

import (
	"errors"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/pattern"
)

func TestLikeAgreesWithARegularExpression(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func(pieces ...string) (s string) {
		for range rng.IntN(7) {
			s += pieces[rng.IntN(len(pieces))]
		}
		return s
	}
	toRegexp := strings.NewReplacer(`\%`, "%", "%", ".*", "_", ".")
	for range 1000 {
		p := draw("a", "b", "é", "%", "%", "_", `\%`)
		like, oracle := pattern.CompileLike(p, pattern.LikeText), regexp.MustCompile("^"+toRegexp.Replace(p)+"$")
		for range 30 {
			s := draw("a", "a", "b", "é", "%")
			if got, err := like.Match(s); err != nil || got != oracle.MatchString(s) {
				t.Fatalf("%q LIKE %q = %v, %v", s, p, got, err)
			}
		}
	}
}

func TestLikeDoesNotBacktrack(t *testing.T) {
	like := pattern.CompileLike(strings.Repeat("%a", 500)+"%b%", pattern.LikeText)
	if matched, err := like.Match(strings.Repeat("a", 100_000)); matched || err != nil {
		t.Errorf("got %v, %v", matched, err)
	}
}

// matches writes each match with its groups, or the error.
func matches(expr, flags, s string) string {
	options, _, _ := pattern.ParseFlags(flags)
	re, err := pattern.Compile(expr, options, func() error { return nil })
	if err != nil {
		return strings.TrimPrefix(err.Error(), "invalid regular expression: ")
	}
	out := ""
	err = re.Each(s, 0, func(m pattern.Match) bool {
		var parts []string
		for ; len(m) > 0; m = m[2:] {
			parts = append(parts, s[max(m[0], 0):max(m[1], 0)])
		}
		out += "<" + strings.Join(parts, ",") + ">"
		return true
	})
	if err != nil {
		return err.Error()
	}
	return out
}

func TestRegexpsHavePostgreSQLsFlavour(t *testing.T) {
	for _, c := range [][4]string{
		{`a|ab`, "", "ab", "<ab>"},
		{`b*`, "", "abc", "<><b><><>"},
		{`^a`, "", "aaa", "<a>"},
		{`^.`, "n", "é\nb", "<é><b>"},
		{`a.b$`, "", "a\nb", "<a\nb>"},
		{`a$`, "", "a\n", ""},
		{`[^x]`, "p", "\n", ""},
		{`Y*?([0-9]{1,3})`, "", "XY12", "<Y1,1><2,2>"},
		{`(.*?)(\d+)(.*)`, "", "ab0", "<ab0,ab,0,>"},
		{`\y\w`, "", "ab éc", "<a><c>"},
		{`\m(.)\1\M`, "", "é aa bbb cc", "<aa,a><cc,c>"},
		{`(?<=é)(a)?b(?!c)`, "", "ébc éb", "<b,>"},
		{`[[:upper:]é]+`, "i", "aBéÉ", "<aBé>"},
		{`[]\d-]+`, "", "a]1-", "<]1->"},
		{`\101\x42\u0043\b`, "", "ABC\b", "<ABC\b>"},
		{"(?x) a b # comment\n c", "", "abc", "<abc>"},
		{`***=a.`, "", "ab a.", "<a.>"},
		{`\(a\)\{2\}+`, "b", "aa+", "<aa+,a>"},
		{`a{,2}`, "", "a{,2}", "<a{,2}>"},
		{`(a`, "", "", "parentheses () not balanced"},
		{`[a`, "", "", "brackets [] not balanced"},
		{`a**`, "", "", "quantifier operand invalid"},
		{`a{256}`, "", "", "invalid repetition count(s)"},
		{`\q`, "", "", `invalid escape \ sequence`},
		{`(a\1)`, "", "", "invalid backreference number"},
		{`[b-a]`, "", "", "invalid character range"},
		{strings.Repeat("(", 100_000), "", "", "regular expression is too complex"},
	} {
		if got := matches(c[0], c[1], c[2]); got != c[3] {
			t.Errorf("%.40q with flags %q in %q: got %q, want %q", c[0], c[1], c[2], got, c[3])
		}
	}
}

func TestSimilarToMarksItsSubstring(t *testing.T) {
	expr, err := pattern.SimilarToRegexp(`%#"o[%a-z]*b#"_.(r|z)`, "#")
	if got := matches(expr, "", "fooba.r"); err != nil || got != "<fooba.r,oob>" {
		t.Errorf("%s matches %s (%v)", expr, got, err)
	}
}

func TestRunawayBacktrackingCanBeInterrupted(t *testing.T) {
	cancelled := errors.New("cancelled")
	re, err := pattern.Compile(`^(a|aa|b?)+\1$`, pattern.Options{}, func() error { return cancelled })
	if err != nil {
		t.Fatal(err)
	}
	if _, err := re.Match(strings.Repeat("a", 200) + "!"); !errors.Is(err, cancelled) {
		t.Errorf("got %v", err)
	}
}
