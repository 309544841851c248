package types

import (
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/pgerr"
)

// The JSON types. A json value is its text; see [NewJSONB] for the other.
var (
	JSON  = base(114, "json", "json", CategoryUser, -1, ReprBytes)
	JSONB = base(3802, "jsonb", "jsonb", CategoryUser, -1, ReprBytes)
)

// NewJSONB makes a jsonb value. It is NULL if doc is [jsonb.Missing].
func NewJSONB(doc jsonb.Value) Value {
	if doc == jsonb.Missing {
		return Null
	}
	return NewText(string(doc))
}

// JSONB is the inverse of [NewJSONB].
func (v Value) JSONB() jsonb.Value { return jsonb.Value(v.Text()) }

func jsonCodec() Codec {
	parse := func(env *Env, text string) (Value, error) {
		return NewText(text), jsonb.Validate(text, env.MaxJSONDepth)
	}
	return Codec{Parse: parse, AppendText: appendRaw, Receive: receiveAsText(parse), AppendBinary: appendRaw}
}

// jsonbWireVersion precedes the text in jsonb's binary format.
const jsonbWireVersion = 1

func jsonbCodec() Codec {
	parse := func(env *Env, text string) (Value, error) {
		const bytesPerMember = 160 // a node of the parser, in a slice that grows
		if err := env.affordMembers(text, bytesPerMember); err != nil {
			return Null, err
		}
		doc, err := jsonb.ParseWithin(text, env.MaxJSONDepth)
		return NewJSONB(doc), err
	}
	receive := receiveAsText(parse)
	return Codec{
		Parse:      parse,
		AppendText: func(dst []byte, _ *Env, v Value) []byte { return v.JSONB().Append(dst) },
		Receive: func(env *Env, src []byte) (Value, error) {
			switch {
			case len(src) == 0:
				return Null, checkBinarySize(src, 1)
			case src[0] != jsonbWireVersion:
				return Null, pgerr.New(pgerr.InternalError, "unsupported jsonb version number %d", src[0])
			}
			return receive(env, src[1:])
		},
		AppendBinary: func(dst []byte, _ *Env, v Value) []byte { return v.JSONB().Append(append(dst, jsonbWireVersion)) },
		Compare:      func(a, b Value) int { return jsonb.Compare(a.JSONB(), b.JSONB()) },
		AppendKey: func(dst []byte, v Value) []byte {
			if v.JSONB().SortsFirst() {
				return append(dst, 1)
			}
			return appendJSONBKey(dst, v.JSONB())
		},
	}
}

// appendJSONBKey mirrors [jsonb.Compare]: the kind, then a scalar's value or a container's size and members.
func appendJSONBKey(dst []byte, doc jsonb.Value) []byte {
	dst = append(dst, 2+byte(doc.Kind()))
	switch doc.Kind() {
	case jsonb.String:
		return appendStringKey(dst, doc.Text())
	case jsonb.Number:
		return appendNumericKey(dst, NewNumeric(doc.Number()))
	case jsonb.Array, jsonb.Object:
		dst = AppendIntKey(dst, int64(doc.Len()))
		for key, member := range doc.Members() {
			dst = appendJSONBKey(appendStringKey(dst, key), member)
		}
	}
	return dst
}
