package types

// The date and time types.
var (
	Date        = &Type{OID: 1082, Namespace: 11, Name: "date", SQLName: "date", Category: 'D', Len: 4, Repr: ReprInt32}
	Time        = &Type{OID: 1083, Namespace: 11, Name: "time", SQLName: "time without time zone", Category: 'D', Len: 8, Repr: ReprInt64}
	TimeTZ      = &Type{OID: 1266, Namespace: 11, Name: "timetz", SQLName: "time with time zone", Category: 'D', Len: 12, Repr: ReprInt64}
	Timestamp   = &Type{OID: 1114, Namespace: 11, Name: "timestamp", SQLName: "timestamp without time zone", Category: 'D', Len: 8, Repr: ReprInt64}
	TimestampTZ = &Type{OID: 1184, Namespace: 11, Name: "timestamptz", SQLName: "timestamp with time zone", Category: 'D', Preferred: true, Len: 8, Repr: ReprInt64}
	Interval    = &Type{OID: 1186, Namespace: 11, Name: "interval", SQLName: "interval", Category: 'T', Preferred: true, Len: 16, Repr: ReprBytes}
)

func structuredTypes() []*Type {
	return []*Type{Date, Time, TimeTZ, Timestamp, TimestampTZ, Interval, JSON, JSONB}
}
