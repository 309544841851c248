package types

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

// Spaces are the characters that input functions skip around a value.
const Spaces = " \t\n\r\v\f"

// MaxSize is the most bytes that one value may have.
const MaxSize = 1<<30 - 1

// CheckText reports an error unless s is valid UTF-8 without NUL. Codec.Parse
// takes that for granted, so whoever gets text from a client calls this first.
func CheckText(s string) error {
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(s)
		if r == 0 || r == utf8.RuneError && size == 1 {
			return invalidEncoding(s)
		}
		s = s[size:]
	}
}

// invalidEncoding shows as many bytes as the first one promises.
func invalidEncoding(s string) error {
	size := 1
	switch {
	case s[0]&0xE0 == 0xC0:
		size = 2
	case s[0]&0xF0 == 0xE0:
		size = 3
	case s[0]&0xF8 == 0xF0:
		size = 4
	}
	shown := fmt.Sprintf("% #x", s[:min(size, len(s))])
	return pgerr.New(pgerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": %s`, shown)
}

// receiveAsText serves types whose binary format is their text format.
func receiveAsText(parse func(*Env, string) (Value, error)) func(*Env, []byte) (Value, error) {
	return func(env *Env, src []byte) (Value, error) {
		text := string(src)
		if err := CheckText(text); err != nil {
			return Null, err
		}
		return parse(env, text)
	}
}

// checkBinarySize reports an error unless a value in binary format has the size of its type.
func checkBinarySize(src []byte, size int) error {
	switch {
	case len(src) < size:
		return pgerr.New(pgerr.ProtocolViolation, "insufficient data left in message")
	case len(src) > size:
		return pgerr.New(pgerr.InvalidBinaryRepresentation, "incorrect binary data format")
	}
	return nil
}
