package types

import "strings"

// ValueSize is the bytes of a [Value] itself, as an array or a row holds it.
const ValueSize = 16

// Size estimates the bytes of heap that v points to, not counting its own two words.
func (v Value) Size() int {
	switch {
	case v.IsNull() || v.isWord():
		return 0
	case v.isObject(arrayTag):
		return SizeOf(v.Array().Values)
	case v.isObject(recordTag):
		return SizeOf(v.Row().Values)
	case v.isObject(numericTag):
		return v.Numeric().Size()
	}
	return len(v.Text())
}

// SizeOf is [Value.Size] for an array or a row of these values.
func SizeOf(values []Value) int {
	const header = 64
	size := header + ValueSize*len(values)
	for _, v := range values {
		size += v.Size()
	}
	return size
}

// negligibleBytes is a size that is not worth asking for.
const negligibleBytes = 64 << 10

// Afford reports an error unless there is room for so many bytes more. It reserves nothing.
func (e *Env) Afford(bytes int) error {
	if bytes <= negligibleBytes || e.Room == nil {
		return nil
	}
	return e.Room(int64(bytes))
}

// AffordCopies is [Env.Afford] for writing values out one after another. They may
// all share one long string, and so take far more than is held already. A few cannot.
func (e *Env) AffordCopies(values []Value) error {
	const few = 4
	if len(values) <= few {
		return nil
	}
	return e.Afford(SizeOf(values))
}

// affordMembers is [Env.Afford] for reading an array or a JSON document, whose
// members take many times the two bytes of text that they need.
func (e *Env) affordMembers(text string, bytesEach int) error {
	if len(text)*bytesEach <= negligibleBytes {
		return nil
	}
	return e.Afford(bytesEach * (strings.Count(text, ",") + strings.Count(text, "]") + strings.Count(text, "}")))
}

// AffordReach is [Env.Afford] for extending a to a subscript, which pads it with NULLs.
func (e *Env) AffordReach(a *Array, subscripts []int) error {
	if len(a.Dims) != 1 || len(subscripts) != 1 || subscripts[0] != int(int32(subscripts[0])) {
		return nil // it cannot grow, or the bound is omitted
	}
	d, at := a.Dims[0], subscripts[0]
	if length := max(d.Upper(), at) - min(d.Lower, at); length <= maxArrayLen {
		return e.Afford(ValueSize * length)
	}
	return nil // that is another error
}

// An Overflow is the panic of a function that writes a value out and runs out of
// room, since those cannot fail otherwise. Whoever set [Env.Room] recovers it.
type Overflow struct{ Err error }

func (e *Env) mustAfford(bytes int) {
	if err := e.Afford(bytes); err != nil {
		panic(Overflow{err})
	}
}
