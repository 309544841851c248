package textfn

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pattern"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerText(r *fn.Registry) {
	text, i4 := types.Text, types.Int4
	unpadded := func(s string) int { return utf8.RuneCountInString(types.TrimPadding(s)) }
	startsWith := func(s, prefix types.Value) (types.Value, error) {
		return types.NewBool(strings.HasPrefix(s.Text(), prefix.Text())), nil
	}
	r.Add(
		measure("char_length", text, utf8.RuneCountInString),
		measure("character_length", text, utf8.RuneCountInString),
		measure("octet_length", text, byteLength),
		measure("bit_length", text, bitLength),
		measure("length", types.Bpchar, unpadded),
		measure("char_length", types.Bpchar, unpadded),
		measure("character_length", types.Bpchar, unpadded),
		measure("octet_length", types.Bpchar, byteLength),
		measure("ascii", text, firstCodePoint),
		fn.Unary("chr", i4, text, chr),
		mapping("lower", text, pattern.Lower),
		mapping("upper", text, pattern.Upper),
		mapping("initcap", text, initcap),
		mapping("reverse", text, reverse),
		fn.Binary("starts_with", text, text, types.Bool, startsWith),
		fn.Binary("^@", text, text, types.Bool, startsWith),
		fn.Scalar("repeat", fn.Args{text, i4}, text, repeat),
		fn.Scalar("replace", fn.Args{text, text, text}, text, replace),
		fn.Scalar("translate", fn.Args{text, text, text}, text, translate),
		fn.Unary("to_hex", i4, text, func(v types.Value) (types.Value, error) {
			return types.NewText(strconv.FormatUint(uint64(uint32(v.Int())), 16)), nil
		}),
		fn.Unary("to_hex", types.Int8, text, func(v types.Value) (types.Value, error) {
			return types.NewText(strconv.FormatUint(uint64(v.Int()), 16)), nil
		}),
	)
	addOptional(r, 1, trimmer("btrim", text, strings.Trim))
	addOptional(r, 1, trimmer("ltrim", text, strings.TrimLeft))
	addOptional(r, 1, trimmer("rtrim", text, strings.TrimRight))
	addOptional(r, 2, fn.Scalar("lpad", fn.Args{text, i4, text}, text, pad(func(s, fill string) string { return fill + s })))
	addOptional(r, 2, fn.Scalar("rpad", fn.Args{text, i4, text}, text, pad(func(s, fill string) string { return s + fill })))
}

func bitLength(s string) int { return 8 * len(s) }

func firstCodePoint(s string) int {
	for _, c := range s {
		return int(c)
	}
	return 0
}

func chr(v types.Value) (types.Value, error) {
	switch c := rune(v.Int()); {
	case c < 0:
		return types.Null, pgerr.New(pgerr.InvalidParameterValue, "character number must be positive")
	case c == 0:
		return types.Null, pgerr.New(pgerr.ProgramLimitExceeded, "null character not permitted")
	case c > utf8.MaxRune:
		return types.Null, pgerr.New(pgerr.ProgramLimitExceeded, "requested character too large for encoding: %d", c)
	case !utf8.ValidRune(c):
		return types.Null, pgerr.New(pgerr.ProgramLimitExceeded, "requested character not valid for encoding: %d", c)
	default:
		return types.NewText(string(c)), nil
	}
}

func initcap(s string) string {
	out, inWord := []byte(pattern.Lower(s)), false
	for i, c := range out {
		isLetter := 'a' <= c && c <= 'z'
		if isLetter && !inWord {
			out[i] -= 'a' - 'A'
		}
		inWord = isLetter || isDigit(c)
	}
	return string(out)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func reverse(s string) string {
	chars := []rune(s)
	slices.Reverse(chars)
	return string(chars)
}

func trimmer(name string, t *types.Type, trim func(s, cutset string) string) fn.Func {
	return fn.Scalar(name, fn.Args{t, t}, t, func(_ *fn.Call, args []types.Value) (types.Value, error) {
		return types.NewText(trim(args[0].Text(), textOr(args, 1, " "))), nil
	})
}

func pad(join func(s, fill string) string) fn.ScalarBody {
	return func(c *fn.Call, args []types.Value) (types.Value, error) {
		s, length, fill := args[0].Text(), int(args[1].Int()), textOr(args, 2, " ")
		missing := length - utf8.RuneCountInString(s)
		if missing <= 0 || fill == "" {
			return types.NewText(s[:types.CharOffset(s, length)]), nil
		}
		if length*utf8.UTFMax > types.MaxSize {
			return types.Null, fn.ErrTooLarge
		}
		each := utf8.RuneCountInString(fill)
		if err := c.Env.CheckRoom(int64(len(s) + missing/each*len(fill))); err != nil {
			return types.Null, err
		}
		return types.NewText(join(s, strings.Repeat(fill, missing/each)+fill[:types.CharOffset(fill, missing%each)])), nil
	}
}

func repeat(c *fn.Call, args []types.Value) (types.Value, error) {
	s, count := args[0].Text(), max(args[1].Int(), 0)
	if err := c.Env.CheckRoom(int64(len(s)) * count); err != nil {
		return types.Null, err
	}
	return types.NewText(strings.Repeat(s, int(count))), nil
}

func replace(c *fn.Call, args []types.Value) (types.Value, error) {
	s, from, to := args[0].Text(), args[1].Text(), args[2].Text()
	if from == "" {
		return args[0], nil
	}
	if growth := len(to) - len(from); growth > 0 {
		if err := c.Env.CheckRoom(int64(len(s) + growth*strings.Count(s, from))); err != nil {
			return types.Null, err
		}
	}
	return types.NewText(strings.ReplaceAll(s, from, to)), nil
}

func translate(_ *fn.Call, args []types.Value) (types.Value, error) {
	from, to := []rune(args[1].Text()), []rune(args[2].Text())
	return types.NewText(strings.Map(func(c rune) rune {
		switch i := slices.Index(from, c); {
		case i < 0:
			return c
		case i < len(to):
			return to[i]
		}
		return -1
	}, args[0].Text())), nil
}
