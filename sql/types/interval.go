package types

import (
	"bytes"
	"encoding/binary"
	"fmt"

	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/pgerr"
)

const intervalSize = 16

// NewInterval makes an interval, which is held in its binary format.
func NewInterval(iv datetime.Interval) Value {
	b := make([]byte, intervalSize)
	binary.BigEndian.PutUint64(b, uint64(iv.Micros))
	binary.BigEndian.PutUint32(b[8:], uint32(iv.Days))
	binary.BigEndian.PutUint32(b[12:], uint32(iv.Months))
	return NewBytes(b)
}

// Interval is the inverse of [NewInterval].
func (v Value) Interval() datetime.Interval {
	b := v.Bytes()
	return datetime.Interval{
		Micros: int64(binary.BigEndian.Uint64(b)),
		Days:   int32(binary.BigEndian.Uint32(b[8:])),
		Months: int32(binary.BigEndian.Uint32(b[12:])),
	}
}

func intervalCodec() Codec {
	return Codec{
		Parse:      func(env *Env, text string) (Value, error) { return ParseInterval(env, text, NoMod) },
		AppendText: func(dst []byte, env *Env, v Value) []byte { return v.Interval().Append(dst, env.IntervalStyle) },
		Receive: func(_ *Env, src []byte) (Value, error) {
			return NewBytes(bytes.Clone(src)), checkBinarySize(src, intervalSize)
		},
		AppendBinary: appendRaw,
		Compare:      func(a, b Value) int { return a.Interval().Compare(b.Interval()) },
		AppendKey: func(dst []byte, v Value) []byte {
			days, micros := v.Interval().Span()
			return AppendIntKey(AppendIntKey(dst, days), micros)
		},
		Fit: func(v Value, mod int32, _ bool) (Value, error) {
			iv, err := v.Interval().Fit(intervalMod(mod))
			return NewInterval(iv), err
		},
		EncodeMod: encodeIntervalMod, FormatMod: formatIntervalMod,
	}
}

// ParseWithMod is [Codec.Parse] for text whose type has a modifier, which it
// leaves to [Codec.Fit] to apply. Only intervals need it: '1' is a second, but
// as an INTERVAL DAY it is a day.
func (t *Type) ParseWithMod(env *Env, text string, mod int32) (Value, error) {
	for ; t.Kind == KindDomain; t = t.Base {
		mod = t.BaseMod
	}
	if t == Interval {
		return ParseInterval(env, text, mod)
	}
	return t.Parse(env, text)
}

// ParseInterval reads an interval whose type has the given modifier.
func ParseInterval(env *Env, text string, mod int32) (Value, error) {
	fields, _ := intervalMod(mod)
	iv, err := datetime.ParseInterval(text, fields, env.IntervalStyle)
	return NewInterval(iv), err
}

// An interval's modifier has its fields in the high half and its precision in the low.
const anyIntervalPrecision = 0xFFFF

func intervalMod(mod int32) (fields datetime.Fields, precision int) {
	return datetime.Fields(mod>>16) & datetime.AllFields, int(mod & anyIntervalPrecision)
}

func encodeIntervalMod(args []int32) (int32, error) {
	invalid := pgerr.New(pgerr.InvalidParameterValue, "invalid INTERVAL type modifier")
	if len(args) != 1 && len(args) != 2 {
		return 0, invalid
	}
	fields := datetime.Fields(args[0])
	if _, ok := fields.Suffix(); !ok {
		return 0, invalid
	}
	switch {
	case len(args) == 2:
		precision, err := precisionMod("interval", args[1])
		return args[0]<<16 | precision, err
	case fields == datetime.AllFields:
		return NoMod, nil
	}
	return args[0]<<16 | anyIntervalPrecision, nil
}

func formatIntervalMod(mod int32) string {
	fields, precision := intervalMod(mod)
	suffix, _ := fields.Suffix()
	if precision == anyIntervalPrecision {
		return "interval" + suffix
	}
	return fmt.Sprintf("interval%s(%d)", suffix, precision)
}
