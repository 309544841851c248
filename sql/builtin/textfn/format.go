package textfn

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

func registerFormat(r *fn.Registry) {
	text := types.Text
	r.Add(
		fn.Scalar("format", fn.Args{text}, text, format).AsStable(),
		fn.Scalar("format", fn.Args{text, types.Any}, text, format).WithVariadic().CalledOnNull().AsStable(),
	)
}

func format(c *fn.Call, args []types.Value) (types.Value, error) {
	if args[0].IsNull() {
		return types.Null, nil
	}
	items, _ := callsite.Variadic(c, args, 1) // a NULL array has no items
	f := formatter{env: c.Env, items: items, rest: args[0].Text()}
	for {
		plain, rest, found := strings.Cut(f.rest, "%")
		if f.out, f.rest = append(f.out, plain...), rest; !found {
			return types.NewBytes(f.out), nil
		}
		if f.take("%") {
			f.out = append(f.out, '%')
		} else if err := f.specifier(); err != nil {
			return types.Null, err
		}
	}
}

// A formatter carries out one call of format.
type formatter struct {
	env   *fn.Env
	items callsite.List
	rest  string
	out   []byte
	next  int // the argument that a specifier without a position takes
}

const percentHint = `For a single "%%" use "%%%%".`

var errNumberRange = pgerr.New(pgerr.NumericValueOutOfRange, "number is out of range")

func (f *formatter) take(prefix string) (ok bool) {
	f.rest, ok = strings.CutPrefix(f.rest, prefix)
	return ok
}

// specifier handles %[position$][-][width]type, after the percent sign.
func (f *formatter) specifier() error {
	position, err := f.position()
	if err != nil {
		return err
	}
	width, err := f.width()
	if err != nil {
		return err
	}
	verb, size := utf8.DecodeRuneInString(f.rest)
	switch f.rest = f.rest[size:]; {
	case size == 0:
		return pgerr.New(pgerr.InvalidParameterValue, "unterminated format() type specifier").WithHint(percentHint)
	case !strings.ContainsRune("sIL", verb):
		return pgerr.New(pgerr.InvalidParameterValue, `unrecognized format() type specifier "%c"`, verb).WithHint(percentHint)
	}
	text, isNull, err := f.argument(position)
	switch {
	case err != nil:
		return err
	case verb == 'I' && isNull:
		return pgerr.New(pgerr.NullValueNotAllowed, "null values cannot be formatted as an SQL identifier")
	case verb == 'I':
		text = types.QuoteIdent(text)
	case verb == 'L' && isNull:
		text = "NULL"
	case verb == 'L':
		text = types.QuoteLiteral(text)
	}
	return f.write(text, width)
}

// write pads on the right if width is negative.
func (f *formatter) write(text string, width int) error {
	missing := max(max(width, -width)-utf8.RuneCountInString(text), 0)
	if err := f.env.CheckRoom(int64(len(f.out) + len(text) + missing)); err != nil {
		return err
	}
	before, after := strings.Repeat(" ", missing), text
	if width < 0 {
		before, after = after, before
	}
	f.out = append(append(f.out, before...), after...)
	return nil
}

// number returns -1 if there are no digits.
func (f *formatter) number() (int, error) {
	rest := strings.TrimLeft(f.rest, "0123456789")
	digits := f.rest[:len(f.rest)-len(rest)]
	if f.rest = rest; digits == "" {
		return -1, nil
	}
	n, err := strconv.ParseInt(digits, 10, 32)
	if err != nil {
		return 0, errNumberRange
	}
	return int(n), nil
}

// position reads n$, and returns 0 if that is not what comes next.
func (f *formatter) position() (int, error) {
	before := f.rest
	n, err := f.number()
	switch {
	case err != nil || n < 0 || !f.take("$"):
		f.rest = before
		return 0, err
	case n == 0:
		return 0, pgerr.New(pgerr.InvalidParameterValue, "format specifies argument 0, but arguments are numbered from 1")
	}
	return n, nil
}

func (f *formatter) width() (width int, err error) {
	left := false
	for f.take("-") {
		left = true
	}
	if f.take("*") {
		width, err = f.widthArgument()
	} else {
		width, err = f.number()
		width = max(width, 0)
	}
	if left {
		width = min(width, -width)
	}
	return width, err
}

func (f *formatter) widthArgument() (int, error) {
	position, err := f.position()
	if err != nil {
		return 0, err
	}
	if position == 0 && f.rest != "" && isDigit(f.rest[0]) {
		return 0, pgerr.New(pgerr.InvalidParameterValue, `width argument position must be ended by "$"`)
	}
	text, isNull, err := f.argument(position)
	if err != nil || isNull {
		return 0, err
	}
	width, err := types.Int4.Parse(nil, text)
	if width.Int() == math.MinInt32 {
		return 0, errNumberRange
	}
	return int(width.Int()), err
}

func (f *formatter) argument(position int) (text string, isNull bool, err error) {
	if position > 0 {
		f.next = position - 1
	}
	i := f.next
	if f.next++; i >= len(f.items.Values) {
		return "", false, pgerr.New(pgerr.InvalidParameterValue, "too few arguments for format()")
	}
	if f.items.Values[i].IsNull() {
		return "", true, nil
	}
	return string(f.items.Type(i).AppendText(nil, &f.env.Env, f.items.Values[i])), false, nil
}
