package types

import "github.com/memdb/memdb/sql/pgerr"

func voidCodec() Codec {
	return Codec{
		Parse:      func(*Env, string) (Value, error) { return NewText(""), nil },
		Receive:    func(*Env, []byte) (Value, error) { return NewText(""), nil },
		AppendText: appendNothing, AppendBinary: appendNothing,
	}
}

// valuelessCodec serves the pseudo-types whose only value is NULL.
func valuelessCodec(t *Type) Codec {
	refuse := func() (Value, error) {
		return Null, pgerr.New(pgerr.FeatureNotSupported, "cannot accept a value of type %s", t.Name)
	}
	return Codec{
		Parse:      func(*Env, string) (Value, error) { return refuse() },
		Receive:    func(*Env, []byte) (Value, error) { return refuse() },
		AppendText: appendNothing, AppendBinary: appendNothing,
	}
}

func appendNothing(dst []byte, _ *Env, _ Value) []byte { return dst }
