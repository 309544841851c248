package schema

import (
	"bytes"
	"encoding/json"
	"fmt"
)

func (*Namespace) kind() string { return "namespace" }
func (*Table) kind() string     { return "table" }
func (*Index) kind() string     { return "index" }
func (*Sequence) kind() string  { return "sequence" }
func (*Enum) kind() string      { return "enum" }
func (*Domain) kind() string    { return "domain" }
func (*Function) kind() string  { return "function" }
func (*Extension) kind() string { return "extension" }

// Marshal returns the lasting form of an object: its kind, a space, and its
// fields in JSON. Equal objects give equal bytes. The form stays readable as long
// as no field is renamed and the zero value of a new field means what was before.
func Marshal(o Object) ([]byte, error) {
	fields, err := json.Marshal(o)
	if err != nil {
		return nil, fmt.Errorf("marshalling %s %q: %w", o.kind(), o.Header().Name, err)
	}
	return append([]byte(o.kind()+" "), fields...), nil
}

// Unmarshal is the inverse of [Marshal]. It refuses a kind or field that it does
// not know, which only a later version can have written.
func Unmarshal(data []byte) (Object, error) {
	kind, fields, _ := bytes.Cut(data, []byte(" "))
	for _, o := range []Object{
		new(Table), new(Index), new(Sequence), new(Namespace), new(Enum), new(Domain), new(Function), new(Extension),
	} {
		if o.kind() != string(kind) {
			continue
		}
		decoder := json.NewDecoder(bytes.NewReader(fields))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(o); err != nil {
			return nil, fmt.Errorf("unmarshalling a %s: %w", kind, err)
		}
		return o, nil
	}
	return nil, fmt.Errorf("unknown kind of schema object %.20q", kind)
}
