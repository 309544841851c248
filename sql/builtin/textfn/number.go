package textfn

import (
	"github.com/memdb/memdb/sql/builtin/internal/callsite"
	"github.com/memdb/memdb/sql/builtin/internal/picture"
	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerNumberFormats(r *fn.Registry) {
	toChar := func(t *types.Type, write func(p *picture.Picture, v types.Value) string) fn.Func {
		return pictureRow("to_char", t, types.Text, func(p *picture.Picture, v types.Value) (types.Value, error) {
			return types.NewText(write(p, v)), nil
		})
	}
	r.Add(
		toChar(types.Int4, func(p *picture.Picture, v types.Value) string { return p.FormatInt32(int32(v.Int())) }),
		toChar(types.Int8, func(p *picture.Picture, v types.Value) string { return p.Format(decimal.FromInt(v.Int())) }),
		toChar(types.Numeric, func(p *picture.Picture, v types.Value) string { return p.Format(v.Numeric()) }),
		toChar(types.Float4, func(p *picture.Picture, v types.Value) string { return p.FormatFloat(v.Float(), 6) }),
		toChar(types.Float8, func(p *picture.Picture, v types.Value) string { return p.FormatFloat(v.Float(), 15) }),
		pictureRow("to_number", types.Text, types.Numeric, func(p *picture.Picture, v types.Value) (types.Value, error) {
			if p.IsEmpty() {
				return types.Null, nil
			}
			d, err := p.Read(v.Text())
			return types.NewNumeric(d), err
		}),
	)
}

// pictureRow makes a function of a value and a picture, which it parses only when it changes.
func pictureRow(name string, arg, result *types.Type, body func(*picture.Picture, types.Value) (types.Value, error)) fn.Func {
	return fn.Prepared(name, fn.Args{arg, types.Text}, result, func(*fn.Call) fn.PreparedBody {
		parse := callsite.RememberChecked(picture.Parse)
		return func(args []types.Value) (types.Value, error) {
			parsed, err := parse(args[1].Text())
			if err != nil {
				return types.Null, err
			}
			return body(parsed, args[0])
		}
	}).AsStable()
}
