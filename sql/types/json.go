package types

// The JSON types. A json value is its text.
var (
	JSON  = &Type{OID: 114, Namespace: 11, Name: "json", SQLName: "json", Category: 'U', Len: -1, Repr: ReprBytes}
	JSONB = &Type{OID: 3802, Namespace: 11, Name: "jsonb", SQLName: "jsonb", Category: 'U', Len: -1, Repr: ReprBytes}
)
