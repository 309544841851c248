package textfn

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/builtin/aggfn"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerBits(r *fn.Registry) {
	bit, i4, i8 := types.Bit, types.Int4, types.Int8
	and := bitwise("AND", func(a, b byte) byte { return a & b })
	or := bitwise("OR", func(a, b byte) byte { return a | b })
	xor := bitwise("XOR", func(a, b byte) byte { return a ^ b | '0' })
	r.Add(
		fn.Binary("&", bit, bit, bit, and), aggfn.Fold("bit_and", bit, and),
		fn.Binary("|", bit, bit, bit, or), aggfn.Fold("bit_or", bit, or),
		fn.Binary("#", bit, bit, bit, xor), aggfn.Fold("bit_xor", bit, xor),
		mapping("~", bit, func(s string) string { return strings.Map(func(digit rune) rune { return digit ^ 1 }, s) }),
		fn.Binary("<<", bit, i4, bit, func(v, n types.Value) (types.Value, error) { return shiftBits(v.Text(), int(n.Int())), nil }),
		fn.Binary(">>", bit, i4, bit, func(v, n types.Value) (types.Value, error) { return shiftBits(v.Text(), -int(n.Int())), nil }),
		measure("bit_length", bit, byteLength),
		measure("octet_length", bit, func(s string) int { return (len(s) + 7) / 8 }),
		fn.Unary("bit_count", bit, i8, func(v types.Value) (types.Value, error) { return newInt(strings.Count(v.Text(), "1")), nil }),
		fn.Binary("get_bit", bit, i4, i4, getBit),
		fn.Scalar("set_bit", fn.Args{bit, i4, i4}, bit, setBit),
	)
	r.AddCast(bit, types.Varbit, fn.Implicit, nil)
	r.AddCast(types.Varbit, bit, fn.Implicit, nil)
	for _, t := range []*types.Type{i4, i8} {
		r.AddCast(bit, t, fn.Explicit, bitsToInteger(t))
		r.AddCastFunc(fn.Explicit, fn.Binary("bit", t, i4, bit, integerToBits))
	}
}

func bitwise(name string, combine func(a, b byte) byte) fn.BinaryBody {
	return func(a, b types.Value) (types.Value, error) {
		out, other := []byte(a.Text()), b.Text()
		if len(out) != len(other) {
			return types.Null, pgerr.New(pgerr.StringDataLengthMismatch, "cannot %s bit strings of different sizes", name)
		}
		for i := range out {
			out[i] = combine(out[i], other[i])
		}
		return types.NewBytes(out), nil
	}
}

// shiftBits shifts left, or right if n is negative.
func shiftBits(s string, n int) types.Value {
	zeros := strings.Repeat("0", min(max(n, -n), len(s)))
	if n < 0 {
		return types.NewText(zeros + s[:len(s)-len(zeros)])
	}
	return types.NewText(s[len(zeros):] + zeros)
}

func getBit(v, n types.Value) (types.Value, error) {
	s := v.Text()
	if n.Int() < 0 || n.Int() >= int64(len(s)) {
		return types.Null, pgerr.New(pgerr.ArraySubscriptError, "bit index %d out of valid range (0..%d)", n.Int(), len(s)-1)
	}
	return types.NewInt(int64(s[n.Int()] - '0')), nil
}

func setBit(_ *fn.Call, args []types.Value) (types.Value, error) {
	if _, err := getBit(args[0], args[1]); err != nil {
		return types.Null, err
	}
	if args[2].Int()>>1 != 0 {
		return types.Null, errNotABit
	}
	out := []byte(args[0].Text())
	out[args[1].Int()] = '0' + byte(args[2].Int())
	return types.NewBytes(out), nil
}

func bitsToInteger(t *types.Type) fn.UnaryBody {
	return func(v types.Value) (types.Value, error) {
		width := 8 * int(t.Len)
		n, err := strconv.ParseUint("0"+v.Text(), 2, width)
		if err != nil || len(v.Text()) > width {
			return types.Null, types.OutOfRange(t)
		}
		return types.NewInt(int64(n) << (64 - width) >> (64 - width)), nil
	}
}

// integerToBits keeps the low bits of a number, or extends its sign.
func integerToBits(v, mod types.Value) (types.Value, error) {
	length := int(mod.Int())
	if length <= 0 || length > types.MaxBits {
		length = 1
	}
	all := fmt.Sprintf("%064b", uint64(v.Int()))
	return types.NewText(strings.Repeat(all[:1], max(length-len(all), 0)) + all[max(len(all)-length, 0):]), nil
}
