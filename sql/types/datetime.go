package types

import (
	"encoding/binary"
	"fmt"
	"strings"

	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/pgerr"
)

// The date and time types. The [Value.Int] of the first four is the like-named
// type of package datetime; see [NewTimeTZ] and [NewInterval] for the others.
var (
	Date        = base(1082, "date", "date", CategoryDateTime, 4, ReprInt32)
	Time        = base(1083, "time", "time without time zone", CategoryDateTime, 8, ReprInt64)
	Timestamp   = base(1114, "timestamp", "timestamp without time zone", CategoryDateTime, 8, ReprInt64)
	TimestampTZ = preferred(base(1184, "timestamptz", "timestamp with time zone", CategoryDateTime, 8, ReprInt64))
	TimeTZ      = base(1266, "timetz", "time with time zone", CategoryDateTime, 12, ReprInt64)
	Interval    = preferred(base(1186, "interval", "interval", CategoryTimespan, 16, ReprBytes))
)

// countCodec serves a type that is one number, of size bytes in binary format.
func countCodec[T ~int32 | ~int64](
	size int,
	parse func(string, datetime.Settings) (T, error),
	format func(T, []byte, datetime.Settings) []byte,
	valid func(T) bool,
	outOfRange error,
) Codec {
	return Codec{
		Parse: func(env *Env, text string) (Value, error) {
			n, err := parse(text, env.Calendar())
			return NewInt(int64(n)), err
		},
		AppendText: func(dst []byte, env *Env, v Value) []byte { return format(T(v.Int()), dst, env.Calendar()) },
		Receive: func(_ *Env, src []byte) (Value, error) {
			bits, err := receiveUint(src, size)
			if err == nil && !valid(T(bits)) {
				err = outOfRange
			}
			return NewInt(int64(T(bits))), err
		},
		AppendBinary: uintAppender(size),
		Compare:      compareInts, AppendKey: appendIntKey,
	}
}

func dateCodec() Codec {
	return countCodec(4, datetime.ParseDate, datetime.Date.Append, datetime.Date.Valid, datetime.ErrDateRange)
}

func timeCodec() Codec {
	format := func(t datetime.Time, dst []byte, _ datetime.Settings) []byte { return t.Append(dst) }
	valid := func(t datetime.Time) bool { return datetime.TimeTZ{Time: t}.Valid() }
	return withPrecision(Time, countCodec(8, datetime.ParseTime, format, valid, datetime.ErrTimeRange),
		func(v Value, mod int32, _ bool) (Value, error) {
			return NewInt(datetime.RoundMicros(v.Int(), int(mod))), nil
		})
}

func timestampCodec(
	t *Type,
	parse func(string, datetime.Settings) (datetime.Timestamp, error),
	format func(datetime.Timestamp, []byte, datetime.Settings) []byte,
) Codec {
	return withPrecision(t, countCodec(8, parse, format, datetime.Timestamp.Valid, datetime.ErrTimestampRange), fitTimestamp)
}

func fitTimestamp(v Value, mod int32, _ bool) (Value, error) {
	if !datetime.Timestamp(v.Int()).IsFinite() {
		return v, nil
	}
	rounded := datetime.RoundMicros(v.Int(), int(mod))
	if !datetime.Timestamp(rounded).Valid() {
		return Null, datetime.ErrTimestampRange
	}
	return NewInt(rounded), nil
}

// withPrecision adds the modifier that gives the decimals of a second.
func withPrecision(t *Type, c Codec, fit func(Value, int32, bool) (Value, error)) Codec {
	name, zoned, _ := strings.Cut(t.SQLName, " ")
	c.Fit = fit
	c.FormatMod = func(mod int32) string { return fmt.Sprintf("%s(%d) %s", name, mod, zoned) }
	c.EncodeMod = func(args []int32) (int32, error) {
		if len(args) != 1 {
			return 0, pgerr.New(pgerr.InvalidParameterValue, "invalid type modifier")
		}
		return precisionMod(name, args[0])
	}
	return c
}

func precisionMod(typeName string, precision int32) (int32, error) {
	if precision < 0 {
		return 0, pgerr.New(pgerr.InvalidParameterValue, "%s(%d) precision must not be negative", strings.ToUpper(typeName), precision)
	}
	return min(precision, datetime.MaxPrecision), nil
}

// NewTimeTZ makes a time with time zone, which must be valid.
func NewTimeTZ(t datetime.TimeTZ) Value { return NewInt(t.Pack()) }

// TimeTZ is the inverse of [NewTimeTZ].
func (v Value) TimeTZ() datetime.TimeTZ { return datetime.UnpackTimeTZ(v.Int()) }

// timeTZCodec negates offsets in binary format, which counts them westwards.
func timeTZCodec() Codec {
	return withPrecision(TimeTZ, Codec{
		Parse: func(env *Env, text string) (Value, error) {
			t, err := datetime.ParseTimeTZ(text, env.Calendar())
			return NewTimeTZ(t), err
		},
		AppendText: func(dst []byte, _ *Env, v Value) []byte { return v.TimeTZ().Append(dst) },
		Receive:    receiveTimeTZ,
		AppendBinary: func(dst []byte, _ *Env, v Value) []byte {
			t := v.TimeTZ()
			return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, uint64(t.Time)), uint32(-t.Offset))
		},
		Compare: compareInts, AppendKey: appendIntKey,
	}, func(v Value, mod int32, _ bool) (Value, error) {
		t := v.TimeTZ()
		t.Time = datetime.Time(datetime.RoundMicros(int64(t.Time), int(mod)))
		return NewTimeTZ(t), nil
	})
}

func receiveTimeTZ(_ *Env, src []byte) (Value, error) {
	if err := checkBinarySize(src, 12); err != nil {
		return Null, err
	}
	t := datetime.TimeTZ{Time: datetime.Time(binary.BigEndian.Uint64(src))}
	if !t.Valid() {
		return Null, datetime.ErrTimeRange
	}
	if t.Offset = -int(int32(binary.BigEndian.Uint32(src[8:]))); !t.Valid() {
		return Null, datetime.ErrOffsetRange
	}
	return NewTimeTZ(t), nil
}
