package types

func numericCodec() Codec { return Codec{} }
