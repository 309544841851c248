package types

import (
	"cmp"
	"strings"
)

// citextOID lies far above the OIDs that a database hands out. It is the same in
// every database, so that one registry of operators and casts serves them all.
const citextOID OID = 1 << 29

// Citext is text that compares without regard to the case of ASCII letters. It is
// not built in: it has a name only where its extension is installed, see [OfExtension].
var Citext = newCitext(CatalogNamespace)

// OfExtension returns the type that an extension defines, under its own name, in a namespace. Most define none.
func OfExtension(name string, namespace OID) *Type {
	if name != Citext.Name {
		return nil
	}
	return newCitext(namespace)
}

func newCitext(namespace OID) *Type {
	c := textCodec()
	c.Compare = compareFolded
	c.AppendKey = func(dst []byte, v Value) []byte {
		return appendStringKey(dst, strings.Map(foldASCII[rune], v.Text()))
	}
	id := Identity{OID: citextOID, ArrayOID: citextOID + 1, Namespace: namespace, Name: "citext"}
	return id.define(Type{Category: CategoryString, Len: -1, Repr: ReprBytes, Codec: c})
}

func foldASCII[T byte | rune](c T) T {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

func compareFolded(a, b Value) int {
	s, t := a.Text(), b.Text()
	for i := range min(len(s), len(t)) {
		if order := cmp.Compare(foldASCII(s[i]), foldASCII(t[i])); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(s), len(t))
}
