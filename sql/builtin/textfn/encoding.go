package textfn

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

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
	)
}

const serverEncoding = "UTF8"

// An encoding is UTF-8, or has one byte for each character.
type encoding struct {
	name, alias string
	table       *charmap.Charmap // nil for UTF-8
}

var encodings = []encoding{
	{serverEncoding, "UNICODE", nil},
	{"SQL_ASCII", "SQLASCII", nil},
	{"LATIN1", "ISO88591", charmap.ISO8859_1},
	{"LATIN2", "ISO88592", charmap.ISO8859_2},
	{"LATIN9", "ISO885915", charmap.ISO8859_15},
	{"WIN1250", "WINDOWS1250", charmap.Windows1250},
	{"WIN1251", "WINDOWS1251", charmap.Windows1251},
	{"WIN1252", "WINDOWS1252", charmap.Windows1252},
	{"KOI8R", "KOI8", charmap.KOI8R},
}

var dropPunctuation = strings.NewReplacer("-", "", "_", "", " ", "")

func findEncoding(name, role string) (encoding, error) {
	key := dropPunctuation.Replace(pattern.Upper(name))
	for _, e := range encodings {
		if key == e.name || key == e.alias {
			return e, nil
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
