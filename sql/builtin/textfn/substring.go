package textfn

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A unit is what the positions in a kind of string count.
type unit struct {
	length func(s string) int
	offset func(s string, n int) int // the bytes that the first n units take, or all
}

var (
	inChars = unit{utf8.RuneCountInString, types.CharOffset}
	inBytes = unit{byteLength, func(s string, n int) int { return min(max(n, 0), len(s)) }}
)

func byteLength(s string) int { return len(s) }

// registerSubstrings adds what text, bytea and bit strings have in common.
func registerSubstrings(r *fn.Registry) {
	i4 := types.Int4
	for _, t := range []*types.Type{types.Text, types.Bytea, types.Bit} {
		u, joined := inBytes, t
		switch t {
		case types.Text:
			u = inChars
		case types.Bit:
			joined = types.Varbit
		}
		r.Add(
			measure("length", t, u.length),
			fn.Binary("position", t, t, i4, func(s, part types.Value) (types.Value, error) {
				if t == types.Bit && s.Text() == "" {
					return newInt(0), nil // nothing is found in it, not even itself
				}
				return u.position(s, part)
			}),
			fn.Scalar("||", fn.Args{joined, joined}, joined, concatenate),
		)
		addOptional(r, 3, fn.Scalar("overlay", fn.Args{t, t, i4, i4}, t, u.overlay))
		addOptional(r, 2, fn.Scalar("substring", fn.Args{t, i4, i4}, t, u.substring))
		if t != types.Bit {
			addOptional(r, 2, fn.Scalar("substr", fn.Args{t, i4, i4}, t, u.substring))
		}
	}
	text := types.Text
	r.Add(
		fn.Scalar("textcat", fn.Args{text, text}, text, concatenate),
		fn.Binary("strpos", text, text, i4, inChars.position),
		fn.Binary("left", text, i4, text, func(s, n types.Value) (types.Value, error) {
			return types.NewText(s.Text()[:splitPoint(s.Text(), int(n.Int()))]), nil
		}),
		fn.Binary("right", text, i4, text, func(s, n types.Value) (types.Value, error) {
			if n.Int() == 0 {
				return types.NewText(""), nil
			}
			return types.NewText(s.Text()[splitPoint(s.Text(), -int(n.Int())):]), nil
		}),
		fn.Scalar("split_part", fn.Args{text, text, i4}, text, splitPart),
	)
}

func concatenate(c *fn.Call, args []types.Value) (types.Value, error) {
	a, b := args[0].Text(), args[1].Text()
	if err := c.Env.CheckRoom(int64(len(a) + len(b))); err != nil {
		return types.Null, err
	}
	return types.NewText(a + b), nil
}

// splitPoint is the offset n characters from the start, or from the end if n is negative.
func splitPoint(s string, n int) int {
	if n < 0 {
		n += utf8.RuneCountInString(s)
	}
	return types.CharOffset(s, n)
}

func (u unit) position(s, part types.Value) (types.Value, error) {
	i := strings.Index(s.Text(), part.Text())
	if i < 0 {
		return newInt(0), nil
	}
	return newInt(u.length(s.Text()[:i]) + 1), nil
}

var errNegativeLength = pgerr.New(pgerr.SubstringError, "negative substring length not allowed")

func (u unit) substring(_ *fn.Call, args []types.Value) (types.Value, error) {
	s, before := args[0].Text(), int(args[1].Int())-1
	s = s[u.offset(s, before):]
	if len(args) == 2 {
		return types.NewText(s), nil
	}
	if args[2].Int() < 0 {
		return types.Null, errNegativeLength
	}
	return types.NewText(s[:u.offset(s, int(args[2].Int())+min(before, 0))]), nil
}

func (u unit) overlay(c *fn.Call, args []types.Value) (types.Value, error) {
	s, patch, before := args[0].Text(), args[1].Text(), int(args[2].Int())-1
	replaced := u.length(patch)
	if len(args) == 4 {
		replaced = int(args[3].Int())
	}
	switch {
	case before < 0:
		return types.Null, errNegativeLength
	case before+replaced >= math.MaxInt32:
		return types.Null, types.OutOfRange(types.Int4)
	}
	head, tail := s[:u.offset(s, before)], s[u.offset(s, before+replaced):]
	if err := c.Env.CheckRoom(int64(len(head) + len(patch) + len(tail))); err != nil {
		return types.Null, err
	}
	return types.NewText(head + patch + tail), nil
}

func splitPart(_ *fn.Call, args []types.Value) (types.Value, error) {
	s, separator, n := args[0].Text(), args[1].Text(), int(args[2].Int())
	switch {
	case n == 0:
		return types.Null, pgerr.New(pgerr.InvalidParameterValue, "field position must not be zero")
	case separator == "":
		separator = "\x00" // which no text has
	}
	if n < 0 {
		n += strings.Count(s, separator) + 2
	}
	for field := range strings.SplitSeq(s, separator) {
		if n--; n == 0 {
			return types.NewText(field), nil
		}
	}
	return types.NewText(""), nil
}
