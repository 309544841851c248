package mysql

import (
	"encoding/hex"
	"math/big"
	"strings"

	"github.com/xwb1989/sqlparser"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

func (t *translation) constant(e *sqlparser.SQLVal) string {
	switch e.Type {
	case sqlparser.StrVal:
		return stringLiteral(t.decode(string(e.Val)))
	case sqlparser.ValArg:
		return "$" + strings.TrimPrefix(string(e.Val), ":v")
	case sqlparser.HexVal, sqlparser.HexNum, sqlparser.BitVal:
		data, _ := bytesOf(e)
		if e.Type == sqlparser.HexVal || len(data) > 8 {
			return cast(byteaConstant(data), "bytea")
		}
		return numberOf(data)
	}
	return string(e.Val)
}

func stringLiteral(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func byteaConstant(data []byte) string { return `'\x` + hex.EncodeToString(data) + "'" }

func numberOf(data []byte) string { return new(big.Int).SetBytes(data).String() }

// bytesOf returns the bytes of a constant in quotes, in hexadecimal or in binary.
func bytesOf(expr sqlparser.Expr) ([]byte, bool) {
	if e, ok := expr.(*sqlparser.UnaryExpr); ok && e.Operator == sqlparser.UBinaryStr {
		expr = e.Expr
	}
	e, ok := expr.(*sqlparser.SQLVal)
	if !ok {
		return nil, false
	}
	digits, base, perByte := string(e.Val), 16, 2
	switch e.Type {
	case sqlparser.StrVal:
		return e.Val, true
	case sqlparser.HexVal:
	case sqlparser.HexNum:
		digits = digits[len("0x"):]
	case sqlparser.BitVal:
		base, perByte = 2, 8
	default:
		return nil, false
	}
	n, _ := new(big.Int).SetString("0"+digits, base) // the tokenizer has checked the digits
	return n.FillBytes(make([]byte, (len(digits)+perByte-1)/perByte)), true
}

func isConstant(expr sqlparser.Expr, kind sqlparser.ValType) bool {
	e, ok := expr.(*sqlparser.SQLVal)
	return ok && e.Type == kind
}

// isUntyped reports whether PostgreSQL would infer the expression's type from its place.
func isUntyped(expr sqlparser.Expr) bool {
	return isConstant(expr, sqlparser.StrVal) || isConstant(expr, sqlparser.ValArg)
}

// A storage is what a column makes of a constant. In MySQL, one spelling may be
// text, bytes or a number, depending on where it goes.
type storage uint8

const (
	asWritten storage = iota
	asText
	asBytes
	asNumber
	asBits // a number, of which even a string gives the bytes
	asBoolean
)

func (t *translation) storageOf(table *schema.Table, column *schema.Column) storage {
	switch typ := t.scope.Catalog.Type(column.Type.OID).Underlying(); {
	case typ == types.Bytea:
		return asBytes
	case typ == types.Bool:
		return asBoolean
	case typ.Category == types.CategoryString:
		return asText
	case typ.Category != types.CategoryNumeric:
		return asWritten
	case hasCheck(table, column.Name, bitsCheck):
		return asBits
	}
	return asNumber
}

// stored translates what is assigned to a column.
func (t *translation) stored(expr sqlparser.Expr, how storage) string {
	if e, ok := expr.(*sqlparser.Default); ok && e.ColName == "" {
		return "DEFAULT"
	}
	if how == asBoolean && isConstant(expr, sqlparser.IntVal) {
		return "'" + t.value(expr) + "'"
	}
	data, ok := bytesOf(expr)
	switch isString := isConstant(expr, sqlparser.StrVal); {
	case !ok:
	case how == asBytes:
		return byteaConstant(data)
	case how == asBits, how == asNumber && !isString:
		return numberOf(data)
	case how == asText && !isString:
		return stringLiteral(checked(string(data)))
	}
	return t.operand(expr)
}
