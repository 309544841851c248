package textfn

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pattern"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerEncodings(r *fn.Registry) {
	text, bytea, name := types.Text, types.Bytea, types.Name
	r.Add(
		fn.Binary("convert_from", bytea, name, text, func(v, from types.Value) (types.Value, error) {
			return convert(v.Text(), from.Text(), serverEncoding)
		}).AsStable(),
		fn.Binary("convert_to", text, name, bytea, func(v, to types.Value) (types.Value, error) {
			return convert(v.Text(), serverEncoding, to.Text())
		}).AsStable(),
		fn.Scalar("convert", fn.Args{bytea, name, name}, bytea, func(_ *fn.Call, args []types.Value) (types.Value, error) {
			return convert(args[0].Text(), args[1].Text(), args[2].Text())
		}).AsStable(),
		fn.Binary("length", bytea, name, types.Int4, func(v, from types.Value) (types.Value, error) {
			decoded, err := convert(v.Text(), from.Text(), serverEncoding)
			return newInt(utf8.RuneCountInString(decoded.Text())), err
		}).AsStable(),
		fn.Binary("normalize", text, text, text, func(v, name types.Value) (types.Value, error) {
			form, err := normalForm(name.Text())
			return textResult(form.String(v.Text()), err)
		}).WithDefaults("'NFC'"),
		fn.Binary("is_normalized", text, text, types.Bool, func(v, name types.Value) (types.Value, error) {
			form, err := normalForm(name.Text())
			return types.NewBool(form.IsNormalString(v.Text())), err
		}).WithDefaults("'NFC'"),
		fn.Unary("unistr", text, text, unistr),
	)
}

const serverEncoding = "UTF8"

// An encoding is UTF-8, or has one byte for each character.
type encoding struct {
	name  string
	table *charmap.Charmap // nil for UTF-8
}

func findEncoding(name, role string) (encoding, error) {
	key := strings.NewReplacer("-", "", "_", "", " ", "").Replace(pattern.Upper(name))
	for _, e := range []struct {
		alias string
		encoding
	}{
		{"UNICODE", encoding{serverEncoding, nil}},
		{"SQLASCII", encoding{"SQL_ASCII", nil}},
		{"ISO88591", encoding{"LATIN1", charmap.ISO8859_1}},
		{"ISO88592", encoding{"LATIN2", charmap.ISO8859_2}},
		{"ISO885915", encoding{"LATIN9", charmap.ISO8859_15}},
		{"WINDOWS1250", encoding{"WIN1250", charmap.Windows1250}},
		{"WINDOWS1251", encoding{"WIN1251", charmap.Windows1251}},
		{"WINDOWS1252", encoding{"WIN1252", charmap.Windows1252}},
		{"KOI8", encoding{"KOI8R", charmap.KOI8R}},
	} {
		if key == e.name || key == e.alias {
			return e.encoding, nil
		}
	}
	for _, family := range []string{"LATIN", "ISO8859", "WIN", "KOI8", "EUC", "SJIS", "SHIFTJIS", "BIG5", "GB", "UHC", "JOHAB", "MULE"} {
		if strings.HasPrefix(key, family) {
			return encoding{}, pgerr.Unsupported("conversion of encoding %s", name)
		}
	}
	return encoding{}, pgerr.New(pgerr.InvalidParameterValue, `invalid %s encoding name "%s"`, role, name)
}

func convert(s, fromName, toName string) (types.Value, error) {
	from, err := findEncoding(fromName, "source")
	if err != nil {
		return types.Null, err
	}
	to, err := findEncoding(toName, "destination")
	if err != nil {
		return types.Null, err
	}
	if s, err = from.decode(s); err != nil || to.table == nil {
		return textResult(s, err)
	}
	var out []byte
	for _, c := range s {
		b, ok := to.table.EncodeRune(c)
		if !ok {
			return types.Null, untranslatable(string(c), serverEncoding, to.name)
		}
		out = append(out, b)
	}
	return types.NewBytes(out), nil
}

func (e encoding) decode(s string) (string, error) {
	if e.table != nil {
		var out strings.Builder
		for i := range len(s) {
			c := e.table.DecodeByte(s[i])
			if c == utf8.RuneError {
				return "", untranslatable(s[i:i+1], e.name, serverEncoding)
			}
			out.WriteRune(c)
		}
		s = out.String()
	}
	return s, types.CheckText(s)
}

func untranslatable(char, from, to string) error {
	return pgerr.New(pgerr.UntranslatableCharacter,
		`character with byte sequence %s in encoding "%s" has no equivalent in encoding "%s"`, fmt.Sprintf("% #x", char), from, to)
}

func normalForm(name string) (norm.Form, error) {
	form, ok := map[string]norm.Form{"NFC": norm.NFC, "NFD": norm.NFD, "NFKC": norm.NFKC, "NFKD": norm.NFKD}[pattern.Upper(name)]
	if !ok {
		return form, pgerr.New(pgerr.InvalidParameterValue, "invalid normalization form: %s", name)
	}
	return form, nil
}

var errSurrogate = pgerr.New(pgerr.SyntaxError, "invalid Unicode surrogate pair")

func unistr(v types.Value) (types.Value, error) {
	var out []byte
	for s := v.Text(); ; {
		plain, rest, found := strings.Cut(s, `\`)
		if out = append(out, plain...); !found {
			return types.NewBytes(out), nil
		}
		if s, found = strings.CutPrefix(rest, `\`); found {
			out = append(out, '\\')
			continue
		}
		c, rest, err := cutCodePoint(rest)
		if err == nil && utf16.IsSurrogate(c) {
			c, rest, err = completeSurrogate(c, rest)
		}
		if err != nil {
			return types.Null, err
		}
		out, s = utf8.AppendRune(out, c), rest
	}
}

func completeSurrogate(first rune, s string) (c rune, rest string, err error) {
	if !strings.HasPrefix(s, `\`) {
		return 0, "", errSurrogate
	}
	second, rest, err := cutCodePoint(s[1:])
	if c = utf16.DecodeRune(first, second); err == nil && c == utf8.RuneError {
		err = errSurrogate
	}
	return c, rest, err
}

// cutCodePoint reads the escape that follows a backslash.
func cutCodePoint(s string) (c rune, rest string, err error) {
	digits := 4
	if i := strings.IndexAny(s, "u+U"); i == 0 {
		s, digits = s[1:], 4+2*strings.IndexByte("u+U", s[0])
	}
	n, err := strconv.ParseUint(s[:min(digits, len(s))], 16, 32)
	switch {
	case err != nil || len(s) < digits:
		return 0, "", pgerr.New(pgerr.SyntaxError, "invalid Unicode escape").
			WithHint(`Unicode escapes must be \XXXX, \+XXXXXX, \uXXXX, or \UXXXXXXXX.`)
	case n == 0 || n > utf8.MaxRune:
		return 0, "", pgerr.New(pgerr.InvalidParameterValue, "invalid Unicode code point: %04X", n)
	}
	return rune(n), s[digits:], nil
}
