package types

import (
	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/jsonpath"
	"github.com/memdb/memdb/sql/pgerr"
)

// The JSON types. A json value is its text, and a jsonpath its canonical spelling; see [NewJSONB] for jsonb.
var (
	JSON     = base(114, "json", "json", CategoryUser, -1, ReprBytes)
	JSONB    = base(3802, "jsonb", "jsonb", CategoryUser, -1, ReprBytes)
	JSONPath = base(4072, "jsonpath", "jsonpath", CategoryUser, -1, ReprBytes)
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

// jsonWireVersion precedes the text in the binary formats of jsonb and jsonpath.
const jsonWireVersion = 1

func receiveVersioned(t *Type, parse func(*Env, string) (Value, error)) func(*Env, []byte) (Value, error) {
	receive := receiveAsText(parse)
	return func(env *Env, src []byte) (Value, error) {
		switch {
		case len(src) == 0:
			return Null, checkBinarySize(src, 1)
		case src[0] != jsonWireVersion:
			return Null, pgerr.New(pgerr.InternalError, "unsupported %s version number %d", t.Name, src[0])
		}
		return receive(env, src[1:])
	}
}

func jsonPathCodec() Codec {
	parse := func(_ *Env, text string) (Value, error) {
		path, err := jsonpath.Parse(text, nil)
		if err != nil {
			return Null, err
		}
		return NewText(path.String()), nil
	}
	return Codec{
		Parse: parse, AppendText: appendRaw, Receive: receiveVersioned(JSONPath, parse),
		AppendBinary: func(dst []byte, env *Env, v Value) []byte { return appendRaw(append(dst, jsonWireVersion), env, v) },
	}
}

func jsonbCodec() Codec {
	parse := func(env *Env, text string) (Value, error) {
		const bytesPerMember = 160 // a node of the parser, in a slice that grows
		if err := env.affordMembers(text, bytesPerMember); err != nil {
			return Null, err
		}
		doc, err := jsonb.Parse(text, env.MaxJSONDepth)
		return NewJSONB(doc), err
	}
	return Codec{
		Parse:        parse,
		AppendText:   func(dst []byte, _ *Env, v Value) []byte { return v.JSONB().Append(dst) },
		Receive:      receiveVersioned(JSONB, parse),
		AppendBinary: func(dst []byte, _ *Env, v Value) []byte { return v.JSONB().Append(append(dst, jsonWireVersion)) },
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
