package types

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// unsignedCodec serves oid and the other counters. A negative number stands for the one with the same bits.
func unsignedCodec(t *Type) Codec {
	size := int(t.Len)
	return Codec{
		Parse: func(_ *Env, text string) (Value, error) {
			n, err := strconv.ParseInt(strings.Trim(text, Spaces), 10, 64)
			switch {
			case err != nil:
				return Null, integerError(t, text, err)
			case size == 8:
				return NewInt(n), nil
			case n < math.MinInt32 || n > math.MaxUint32:
				return Null, inputOutOfRange(t, text)
			}
			return NewInt(int64(uint32(n))), nil
		},
		AppendText: appendIntText,
		Receive: func(_ *Env, src []byte) (Value, error) {
			n, err := receiveUint(src, size)
			return NewInt(int64(n)), err
		},
		AppendBinary: uintAppender(size), Compare: compareInts, AppendKey: appendIntKey,
	}
}

// regCodec reads and writes an OID as the name of its object, where it has one.
func regCodec(t *Type) Codec {
	none := "-"
	if t == Regoper || t == Regoperator {
		none = "0" // a dash is the name of an operator
	}
	c := unsignedCodec(Oid)
	c.Parse = func(env *Env, text string) (Value, error) {
		switch {
		case text == none:
			return NewInt(0), nil
		case text != "" && strings.Trim(text, "0123456789") == "":
			return Oid.Parse(env, text)
		}
		return env.Lookup(t, text)
	}
	c.AppendText = func(dst []byte, env *Env, v Value) []byte {
		if v.Int() == 0 {
			return append(dst, none...)
		}
		if env.Names != nil {
			if name := env.Names.Name(t, OID(v.Int())); name != "" {
				return append(dst, name...)
			}
		}
		return appendIntText(dst, env, v)
	}
	return c
}

func tidCodec() Codec {
	c := unsignedCodec(Tid)
	c.Parse = func(_ *Env, text string) (Value, error) {
		inner, opens := strings.CutPrefix(strings.Trim(text, Spaces), "(")
		inner, closes := strings.CutSuffix(inner, ")")
		first, second, _ := strings.Cut(inner, ",")
		block, blockErr := strconv.ParseUint(strings.TrimLeft(first, Spaces), 10, 32)
		offset, offsetErr := strconv.ParseUint(strings.TrimLeft(second, Spaces), 10, 16)
		if !opens || !closes || blockErr != nil || offsetErr != nil {
			return Null, invalidInput(Tid, text)
		}
		return NewInt(int64(block<<16 | offset)), nil
	}
	c.AppendText = func(dst []byte, _ *Env, v Value) []byte {
		return fmt.Appendf(dst, "(%d,%d)", v.Int()>>16, uint16(v.Int()))
	}
	return c
}
