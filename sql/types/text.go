package types

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/pgerr"
)

const (
	modHeader     = 4 // what PostgreSQL adds to a length to make a type modifier
	maxCharLength = 10485760
	maxNameBytes  = 63
)

func textCodec() Codec {
	return Codec{
		Parse: parseText, AppendText: appendRaw, Receive: receiveAsText(parseText), AppendBinary: appendRaw,
		Compare: compareTexts, AppendKey: appendTextKey,
	}
}

func parseText(_ *Env, text string) (Value, error) { return NewText(text), nil }

func appendRaw(dst []byte, _ *Env, v Value) []byte { return append(dst, v.Text()...) }

func compareTexts(a, b Value) int { return strings.Compare(a.Text(), b.Text()) }

func varcharCodec() Codec {
	c := limitedTextCodec(Varchar, "varchar")
	c.Fit = func(v Value, mod int32, explicit bool) (Value, error) {
		return clipText(Varchar, v.Text(), mod, explicit)
	}
	return c
}

// bpcharCodec keeps the padding in the value, and ignores it in comparisons.
func bpcharCodec() Codec {
	c := limitedTextCodec(Bpchar, "char")
	c.Compare = func(a, b Value) int { return strings.Compare(TrimPadding(a.Text()), TrimPadding(b.Text())) }
	c.AppendKey = func(dst []byte, v Value) []byte { return appendStringKey(dst, TrimPadding(v.Text())) }
	c.Fit = func(v Value, mod int32, explicit bool) (Value, error) {
		if missing := int(mod-modHeader) - utf8.RuneCountInString(v.Text()); missing > 0 {
			return NewText(v.Text() + strings.Repeat(" ", missing)), nil
		}
		return clipText(Bpchar, v.Text(), mod, explicit)
	}
	return c
}

// TrimPadding drops the trailing spaces that mean nothing in a bpchar.
func TrimPadding(s string) string {
	const eight = "        "
	for strings.HasSuffix(s, eight) {
		s = s[:len(s)-len(eight)]
	}
	return strings.TrimRight(s, " ")
}

func limitedTextCodec(t *Type, shortName string) Codec {
	c := textCodec()
	c.EncodeMod = func(args []int32) (int32, error) {
		length, err := lengthMod(args, shortName, maxCharLength)
		return length + modHeader, err
	}
	c.FormatMod = func(mod int32) string { return fmt.Sprintf("%s(%d)", t.SQLName, mod-modHeader) }
	return c
}

func lengthMod(args []int32, typeName string, limit int32) (int32, error) {
	switch {
	case len(args) != 1:
		return 0, pgerr.New(pgerr.InvalidParameterValue, "invalid type modifier")
	case args[0] < 1:
		return 0, pgerr.New(pgerr.InvalidParameterValue, "length for type %s must be at least 1", typeName)
	case args[0] > limit:
		return 0, pgerr.New(pgerr.InvalidParameterValue, "length for type %s cannot exceed %d", typeName, limit)
	}
	return args[0], nil
}

// clipText cuts s to its declared length. An assignment may cut only spaces.
func clipText(t *Type, s string, mod int32, explicit bool) (Value, error) {
	limit := int(mod - modHeader)
	if limit < 0 || len(s) <= limit {
		return NewText(s), nil
	}
	end := CharOffset(s, limit)
	if !explicit && TrimPadding(s[end:]) != "" {
		return Null, pgerr.New(pgerr.StringDataRightTruncation, "value too long for type %s", t.Format(mod))
	}
	return NewText(s[:end]), nil
}

// CharOffset returns how many bytes the first n characters of s take.
func CharOffset(s string, n int) int {
	if n >= len(s) {
		return len(s)
	}
	for i := range s {
		if n <= 0 {
			return i
		}
		n--
	}
	return len(s)
}

func nameCodec() Codec {
	c := textCodec()
	c.Parse = func(_ *Env, text string) (Value, error) { return NewText(TruncateName(text)), nil }
	c.Receive = receiveAsText(func(_ *Env, text string) (Value, error) {
		if len(text) > maxNameBytes {
			return Null, pgerr.New(pgerr.NameTooLong, "identifier too long").
				WithDetail("Identifier must be less than %d characters.", maxNameBytes+1)
		}
		return NewText(text), nil
	})
	return c
}

// TruncateName cuts s to the whole characters that fit in an identifier.
func TruncateName(s string) string {
	if len(s) <= maxNameBytes {
		return s
	}
	end := maxNameBytes
	for end > 0 && !utf8.RuneStart(s[end]) {
		end--
	}
	return s[:end]
}

// charCodec writes a byte beyond ASCII as an octal escape, and NUL as nothing.
func charCodec() Codec {
	c := unsignedCodec(Char)
	c.Parse = func(_ *Env, text string) (Value, error) {
		if len(text) == 4 && text[0] == '\\' {
			if n, err := strconv.ParseUint(text[1:], 8, 16); err == nil {
				return NewInt(int64(byte(n))), nil
			}
		}
		if text == "" {
			return NewInt(0), nil
		}
		return NewInt(int64(text[0])), nil
	}
	c.AppendText = func(dst []byte, _ *Env, v Value) []byte {
		switch b := byte(v.Int()); {
		case b >= utf8.RuneSelf:
			return AppendOctalEscape(dst, b)
		case b != 0:
			return append(dst, b)
		}
		return dst
	}
	return c
}
