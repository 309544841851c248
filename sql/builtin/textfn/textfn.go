// Package textfn holds the functions and operators of strings: text, bytea and
// bits, pattern matching, and the formatting of numbers. As in locale C, only
// ASCII letters have a case. It is memdb's own, not a supported API.
package textfn

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// Register adds them all to r.
func Register(r *fn.Registry) {
	registerSubstrings(r)
	registerText(r)
	registerQuoting(r)
	registerConcatenations(r)
	registerFormat(r)
	registerBinary(r)
	registerEncodings(r)
	registerUnicode(r)
	registerHashes(r)
	registerBits(r)
	registerLike(r)
	registerRegexps(r)
	registerNumberFormats(r)
	registerSizes(r)
}

// mapping makes a function from one string to another of the same type.
func mapping(name string, t *types.Type, f func(string) string) fn.Func {
	return fn.Unary(name, t, t, func(v types.Value) (types.Value, error) { return types.NewText(f(v.Text())), nil })
}

// measure makes a function from a string to an integer.
func measure(name string, t *types.Type, f func(string) int) fn.Func {
	return fn.Unary(name, t, types.Int4, func(v types.Value) (types.Value, error) { return newInt(f(v.Text())), nil })
}

// addOptional adds a row for each number of arguments from required up to all that row has.
func addOptional(r *fn.Registry, required int, row fn.Func) {
	for n := required; n <= len(row.Args); n++ {
		shorter := row
		shorter.Args = row.Args[:n]
		r.Add(shorter)
	}
}

func textOr(args []types.Value, i int, otherwise string) string {
	if i < len(args) {
		return args[i].Text()
	}
	return otherwise
}

func newInt(n int) types.Value { return types.NewInt(int64(n)) }

func textResult(s string, err error) (types.Value, error) { return types.NewText(s), err }
