package types_test

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/types"
)

// scalarSamples draws values of each scalar type from small ranges, so that ties and near misses are common.
func scalarSamples() map[*types.Type][]types.Value {
	rng := rand.New(rand.NewPCG(1, 2))
	integer := func(bits int) func() types.Value {
		return func() types.Value { return types.NewInt(int64(rng.Uint64()) >> (63 - rng.IntN(bits))) }
	}
	str := func(pieces ...string) func() types.Value {
		return func() types.Value {
			var s strings.Builder
			for range rng.IntN(4) {
				s.WriteString(pieces[rng.IntN(len(pieces))])
			}
			return types.NewText(s.String())
		}
	}
	float := func() float64 {
		special := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), types.NaN.Float(), 5e-324, math.MaxFloat64}
		if i := rng.IntN(40); i < len(special) {
			return special[i]
		}
		return rng.NormFloat64() * math.Pow10(rng.IntN(60)-30)
	}
	generators := []struct {
		t    *types.Type
		next func() types.Value
	}{
		{types.Int2, integer(16)}, {types.Int4, integer(32)}, {types.Int8, integer(64)},
		{types.Bool, func() types.Value { return types.NewBool(rng.IntN(2) == 0) }},
		{types.Oid, func() types.Value { return types.NewInt(int64(rng.Uint32())) }},
		{types.Tid, func() types.Value { return types.NewInt(rng.Int64N(1 << 48)) }},
		{types.Char, func() types.Value { return types.NewInt(rng.Int64N(256)) }},
		{types.Float8, func() types.Value { return types.NewFloat(float()) }},
		{types.Float4, func() types.Value { return types.NewFloat(float64(float32(float()))) }},
		{types.Numeric, func() types.Value { return types.NewNumeric(randomDecimal(rng)) }},
		{types.Text, str("a", "b", "\x01", "\x02", "\x03", "é")},
		{types.Bpchar, str("a", " ", "\t", "!")},
		{types.Bytea, str("\x00", "\x01", "\x02", "\x03", "\xfd", "\xfe", "\xff")},
		{types.Varbit, str("0", "1", "0110")},
		{types.UUID, func() types.Value { return types.NewBytes(bytes.Repeat([]byte{byte(rng.Uint32()), 0}, 8)) }},
		{types.Inet, func() types.Value {
			addr, _ := netip.AddrFromSlice(bytes.Repeat([]byte{byte(rng.IntN(4) << 6), byte(rng.IntN(3))}, 2+6*rng.IntN(2)))
			return types.NewInet(netip.PrefixFrom(addr, rng.IntN(33)))
		}},
	}
	samples := map[*types.Type][]types.Value{}
	for _, g := range generators {
		for range 250 {
			samples[g.t] = append(samples[g.t], g.next())
		}
	}
	return samples
}

func randomDecimal(rng *rand.Rand) decimal.Decimal {
	if i := rng.IntN(40); i < 3 {
		return []decimal.Decimal{decimal.NaN, decimal.Inf(1), decimal.Inf(-1)}[i]
	}
	coefficient := big.NewInt(rng.Int64N(2003) - 1001)
	for range rng.IntN(3) * rng.IntN(15) {
		coefficient.Mul(coefficient, big.NewInt(10)).Add(coefficient, big.NewInt(int64(rng.IntN(8)/7)))
	}
	return decimal.FromBig(coefficient, rng.IntN(4)*rng.IntN(4)*rng.IntN(40))
}

func TestScalarKeysOrderAsTheirValues(t *testing.T) {
	env := types.DefaultEnv()
	for typ, values := range scalarSamples() {
		for _, desc := range []bool{false, true} {
			keys := make([][]byte, len(values))
			for i, v := range values {
				if keys[i] = types.AppendOrderedKey(nil, typ, v, desc, false); keys[i][0] == 0x00 || keys[i][0] == 0xFF {
					t.Fatalf("%s: the key of %s begins like NULL: %x", typ.Name, typ.AppendText(nil, env, v), keys[i])
				}
			}
			for i, a := range values {
				for j, b := range values {
					want := cmp.Compare(typ.Compare(a, b), 0)
					if desc {
						want = -want
					}
					if bytes.Compare(keys[i], keys[j]) != want || want != 0 && bytes.HasPrefix(keys[i], keys[j]) {
						t.Fatalf("%s: %s and %s compare as %d, but have the keys %x and %x",
							typ.Name, typ.AppendText(nil, env, a), typ.AppendText(nil, env, b), want, keys[i], keys[j])
					}
				}
			}
		}
	}
}

func TestPrefixKeysBeginExactlyTheKeysOfLongerStrings(t *testing.T) {
	values := scalarSamples()[types.Bytea]
	for _, v := range values {
		key := types.Bytea.AppendKey(nil, v)
		for _, prefix := range values {
			if bytes.HasPrefix(key, types.AppendPrefixKey(nil, prefix.Text())) != strings.HasPrefix(v.Text(), prefix.Text()) {
				t.Fatalf("value %q, prefix %q", v.Text(), prefix.Text())
			}
		}
	}
}

func TestIntegerKeysAreShort(t *testing.T) {
	for n, want := range map[int64]int{0: 1, -1: 1, 255: 2, -256: 2, 256: 3, 1<<56 - 1: 8, math.MinInt64: 9} {
		if key := types.AppendIntKey(nil, n); len(key) != want {
			t.Errorf("the key of %d is %x, want %d bytes", n, key, want)
		}
	}
}

// Long strings are searched for bytes to escape many words at a time.
func TestAByteIsEscapedWhereverItStands(t *testing.T) {
	for length := range 80 {
		for at := range length {
			for _, odd := range []string{"\x00", "\x02", "\x80", "\xff"} {
				before, after := strings.Repeat("a", at), strings.Repeat("b", length-at-1)
				want := before + string(types.AppendPrefixKey(nil, odd)) + after
				if got := types.AppendPrefixKey(nil, before+odd+after); string(got) != want {
					t.Fatalf("got %q, want %q", got, want)
				}
			}
		}
	}
}
