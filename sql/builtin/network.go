package builtin

import (
	"math/big"
	"net/netip"
	"strconv"
	"strings"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

type prefix = netip.Prefix

func registerNetworks(r *fn.Registry) {
	inet, cidr, text, i4, i8 := types.Inet, types.Cidr, types.Text, types.Int4, types.Int8
	of := func(f func(prefix) types.Value) fn.UnaryBody {
		return func(v types.Value) (types.Value, error) { return f(v.Inet()), nil }
	}
	test := func(name string, f func(a, b prefix) bool) fn.Func {
		return fn.Binary(name, inet, inet, types.Bool, func(a, b types.Value) (types.Value, error) {
			return types.NewBool(f(a.Inet(), b.Inet())), nil
		})
	}
	network := of(func(p prefix) types.Value { return types.NewInet(p.Masked()) })
	r.AddCast(cidr, inet, fn.Implicit, nil)
	r.AddCast(inet, cidr, fn.Assignment, network)
	for _, t := range []*types.Type{text, types.Varchar, types.Bpchar} {
		r.AddCast(inet, t, fn.Assignment, of(func(p prefix) types.Value { return types.NewBytes(types.AppendInet(nil, p, true)) }))
	}
	r.Add(
		test("<<", func(a, b prefix) bool { return a.Bits() > b.Bits() && a.Overlaps(b) }),
		test("<<=", func(a, b prefix) bool { return a.Bits() >= b.Bits() && a.Overlaps(b) }),
		test(">>", func(a, b prefix) bool { return a.Bits() < b.Bits() && a.Overlaps(b) }),
		test(">>=", func(a, b prefix) bool { return a.Bits() <= b.Bits() && a.Overlaps(b) }),
		test("&&", prefix.Overlaps),
		test("inet_same_family", sameFamily),
		fn.Unary("~", inet, inet, of(func(p prefix) types.Value { return withAddress(p, p.Bits(), func(b, _ byte) byte { return ^b }) })),
		fn.Binary("&", inet, inet, inet, combineAddresses("AND", (*big.Int).And)),
		fn.Binary("|", inet, inet, inet, combineAddresses("OR", (*big.Int).Or)),
		fn.Binary("+", inet, i8, inet, func(v, n types.Value) (types.Value, error) { return moveAddress(v, n, (*big.Int).Add) }),
		fn.Binary("+", i8, inet, inet, func(n, v types.Value) (types.Value, error) { return moveAddress(v, n, (*big.Int).Add) }),
		fn.Binary("-", inet, i8, inet, func(v, n types.Value) (types.Value, error) { return moveAddress(v, n, (*big.Int).Sub) }),
		fn.Binary("-", inet, inet, i8, addressDistance),

		fn.Unary("network", inet, cidr, network),
		fn.Unary("host", inet, text, of(func(p prefix) types.Value { return types.NewBytes(types.AppendInet(nil, p, false)) })),
		fn.Unary("abbrev", inet, text, of(func(p prefix) types.Value { return types.NewBytes(inet.AppendText(nil, nil, types.NewInet(p))) })),
		fn.Unary("abbrev", cidr, text, of(abbreviateNetwork)),
		fn.Unary("masklen", inet, i4, of(func(p prefix) types.Value { return types.NewInt(int64(p.Bits())) })),
		fn.Unary("family", inet, i4, of(addressFamily)),
		fn.Unary("broadcast", inet, inet, of(func(p prefix) types.Value {
			return withAddress(p, p.Bits(), func(b, mask byte) byte { return b | ^mask })
		})),
		fn.Unary("netmask", inet, inet, of(func(p prefix) types.Value {
			return withAddress(p, p.Addr().BitLen(), func(_, mask byte) byte { return mask })
		})),
		fn.Unary("hostmask", inet, inet, of(func(p prefix) types.Value {
			return withAddress(p, p.Addr().BitLen(), func(_, mask byte) byte { return ^mask })
		})),
		fn.Binary("set_masklen", inet, i4, inet, setMaskLength(func(p prefix) prefix { return p })),
		fn.Binary("set_masklen", cidr, i4, cidr, setMaskLength(prefix.Masked)),
		fn.Binary("inet_merge", inet, inet, cidr, mergeNetworks),
	)
}

func sameFamily(a, b prefix) bool { return a.Addr().Is4() == b.Addr().Is4() }

func addressFamily(p prefix) types.Value {
	if p.Addr().Is4() {
		return types.NewInt(4)
	}
	return types.NewInt(6)
}

// withAddress makes an address from each byte of p's and of its netmask.
func withAddress(p prefix, bits int, f func(b, mask byte) byte) types.Value {
	octets := p.Addr().AsSlice()
	for i, b := range octets {
		octets[i] = f(b, ^byte(0xFF>>max(p.Bits()-8*i, 0)))
	}
	addr, _ := netip.AddrFromSlice(octets)
	return types.NewInet(netip.PrefixFrom(addr, bits))
}

// abbreviateNetwork leaves out the parts of an address that lie wholly outside the netmask.
func abbreviateNetwork(p prefix) types.Value {
	if !p.Addr().Is4() {
		address := string(types.AppendInet(nil, p, false))
		if groups := (p.Bits() + 15) / 16; groups > 1 && strings.Count(address, ":") == groups+1 {
			address = strings.TrimSuffix(address, "::")
		}
		return types.NewText(address + "/" + strconv.Itoa(p.Bits()))
	}
	octets := strings.Split(p.Addr().String(), ".")[:max((p.Bits()+7)/8, 1)]
	return types.NewText(strings.Join(octets, ".") + "/" + strconv.Itoa(p.Bits()))
}

func setMaskLength(finish func(prefix) prefix) fn.BinaryBody {
	return func(v, length types.Value) (types.Value, error) {
		addr, bits := v.Inet().Addr(), int(length.Int())
		if bits == -1 {
			bits = addr.BitLen()
		}
		if bits < 0 || bits > addr.BitLen() {
			return types.Null, pgerr.New(pgerr.InvalidParameterValue, "invalid mask length: %d", bits)
		}
		return types.NewInet(finish(netip.PrefixFrom(addr, bits))), nil
	}
}

func mergeNetworks(x, y types.Value) (types.Value, error) {
	a, b := x.Inet(), y.Inet()
	if !sameFamily(a, b) {
		return types.Null, pgerr.New(pgerr.InvalidParameterValue, "cannot merge addresses from different families")
	}
	shared := a.Addr().BitLen() - new(big.Int).Xor(addressNumber(a), addressNumber(b)).BitLen()
	return types.NewInet(netip.PrefixFrom(a.Addr(), min(a.Bits(), b.Bits(), shared)).Masked()), nil
}

// A bigOperator is a method of big.Int, such as Add.
type bigOperator = func(result, a, b *big.Int) *big.Int

var errAddressRange = pgerr.New(pgerr.NumericValueOutOfRange, "result is out of range")

func addressNumber(p prefix) *big.Int { return new(big.Int).SetBytes(p.Addr().AsSlice()) }

// numberedAddress makes the address n in the family of like.
func numberedAddress(n *big.Int, like netip.Addr, bits int) (types.Value, error) {
	if n.Sign() < 0 || n.BitLen() > like.BitLen() {
		return types.Null, errAddressRange
	}
	addr, _ := netip.AddrFromSlice(n.FillBytes(like.AsSlice()))
	return types.NewInet(netip.PrefixFrom(addr, bits)), nil
}

func moveAddress(v, n types.Value, op bigOperator) (types.Value, error) {
	p := v.Inet()
	return numberedAddress(op(new(big.Int), addressNumber(p), big.NewInt(n.Int())), p.Addr(), p.Bits())
}

func differentSizes(verb string) error {
	return pgerr.New(pgerr.InvalidParameterValue, "cannot %s inet values of different sizes", verb)
}

func combineAddresses(verb string, op bigOperator) fn.BinaryBody {
	return func(x, y types.Value) (types.Value, error) {
		a, b := x.Inet(), y.Inet()
		if !sameFamily(a, b) {
			return types.Null, differentSizes(verb)
		}
		return numberedAddress(op(new(big.Int), addressNumber(a), addressNumber(b)), a.Addr(), max(a.Bits(), b.Bits()))
	}
}

func addressDistance(x, y types.Value) (types.Value, error) {
	if !sameFamily(x.Inet(), y.Inet()) {
		return types.Null, differentSizes("subtract")
	}
	distance := new(big.Int).Sub(addressNumber(x.Inet()), addressNumber(y.Inet()))
	if !distance.IsInt64() {
		return types.Null, errAddressRange
	}
	return types.NewInt(distance.Int64()), nil
}
