package types

import (
	"cmp"
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
)

// NewEnum makes an enum type. The labels are in the order of their ranks.
func NewEnum(id Identity, labels []Label) *Type {
	return id.define(Type{
		Kind: KindEnum, Category: CategoryEnum, Len: 4, Repr: ReprInt64,
		Labels: labels, Codec: enumCodec(QuoteIdent(id.Name), labels),
	})
}

func enumCodec(typeName string, labels []Label) Codec {
	parse := func(_ *Env, text string) (Value, error) {
		for _, l := range labels {
			if l.Name == text {
				return NewInt(l.Rank), nil
			}
		}
		return Null, pgerr.New(pgerr.InvalidTextRepresentation, `invalid input value for enum %s: "%s"`, typeName, text)
	}
	appendLabel := func(dst []byte, _ *Env, v Value) []byte {
		i, found := slices.BinarySearchFunc(labels, v.Int(), func(l Label, rank int64) int { return cmp.Compare(l.Rank, rank) })
		if !found {
			return dst
		}
		return append(dst, labels[i].Name...)
	}
	return Codec{
		Parse: parse, AppendText: appendLabel, Receive: receiveAsText(parse), AppendBinary: appendLabel,
		Compare: compareInts, AppendKey: appendIntKey,
	}
}
