package mysql

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/xwb1989/sqlparser"

	"github.com/memdb/memdb/sql/pgerr"
)

// A typeSpec is one of MySQL's types, under its main name.
type typeSpec struct {
	name     string
	sizes    []string // or the members of an ENUM or a SET, as constants
	unsigned bool
}

var typeSynonyms = map[string]string{
	"bool": "tinyint", "boolean": "tinyint", "int1": "tinyint", "int2": "smallint", "int3": "mediumint", "int4": "int", "integer": "int",
	"int8": "bigint", "dec": "decimal", "fixed": "decimal", "numeric": "decimal", "real": "double", "float4": "float", "float8": "double",
	"character": "char", "nchar": "char", "nvarchar": "varchar",
}

// plainTypes take no size in PostgreSQL.
var plainTypes = map[string]string{
	"tinyint": "smallint", "smallint": "smallint", "mediumint": "integer", "int": "integer", "bigint": "bigint", "year": "smallint",
	"float": "real", "double": "double precision", "date": "date", "json": "jsonb", "uuid": "uuid", "inet4": "inet", "inet6": "inet",
	"tinytext": "text", "text": "text", "mediumtext": "text", "longtext": "text", "enum": "text", "set": "text",
	"binary": "bytea", "varbinary": "bytea", "tinyblob": "bytea", "blob": "bytea", "mediumblob": "bytea", "longblob": "bytea",
}

// sizedTypes come with the size that MySQL assumes.
var sizedTypes = map[string][2]string{
	"decimal": {"numeric", "10"}, "char": {"character", "1"}, "varchar": {"varchar", "65535"},
	"time": {"time", "0"}, "datetime": {"timestamp", "0"}, "timestamp": {"timestamptz", "0"},
}

// wideUnsigned holds BIGINT UNSIGNED.
const wideUnsigned = "numeric(20)"

// unsignedTypes are the next that hold all values.
var unsignedTypes = map[string]string{"smallint": "integer", "int": "bigint", "bigint": wideUnsigned}

func (s typeSpec) sql() string {
	switch sized, isSized := sizedTypes[s.name]; {
	case isSized && s.sizes == nil:
		return sized[0] + "(" + sized[1] + ")"
	case isSized:
		return sized[0] + "(" + strings.Join(s.sizes, ", ") + ")"
	case s.unsigned && unsignedTypes[s.name] != "":
		return unsignedTypes[s.name]
	case s.name == "float" && len(s.sizes) == 1 && s.size() > 24:
		return "double precision"
	case s.name == "bit" && s.size() < 16:
		return "smallint"
	case s.name == "bit" && s.size() < 64:
		return "bigint"
	case s.name == "bit":
		return wideUnsigned
	case plainTypes[s.name] == "":
		unsupported("type %s", strings.ToUpper(s.name))
	}
	return plainTypes[s.name]
}

func (s typeSpec) size() int {
	if s.sizes == nil {
		return 1
	}
	n, err := strconv.Atoi(s.sizes[0])
	if err != nil || n > 64 {
		refuse(pgerr.InvalidParameterValue, "size %s is out of range for type %s", s.sizes[0], strings.ToUpper(s.name))
	}
	return n
}

func (s typeSpec) storage() storage {
	switch sql := s.sql(); {
	case s.name == "bit":
		return asBits
	case sql == "bytea":
		return asBytes
	case sql == "text", s.name == "char", s.name == "varchar":
		return asText
	}
	return asNumber
}

// A type's limits are a check that is named after the column and one of these.
// That of a BIT column is also how later statements know it for one.
const (
	bitsCheck   = "bits"
	domainCheck = "domain"
)

// check returns the constraint that keeps a column within what MySQL's type allows, or nothing.
func (s typeSpec) check(column string) string {
	suffix, test := domainCheck, quote(column)
	switch members := strings.Join(s.sizes, ", "); {
	case s.name == "bit":
		suffix, test = bitsCheck, test+" >= 0 AND "+test+" < "+new(big.Int).Lsh(big.NewInt(1), uint(s.size())).String()
	case s.name == "enum":
		test += " IN (" + members + ")"
	case s.name == "set":
		test = "string_to_array(" + test + ", ',') <@ ARRAY[" + members + "]"
	case s.unsigned:
		test += " >= 0"
	default:
		return ""
	}
	return "CONSTRAINT " + quote(derivedName(column, suffix)) + " CHECK (" + test + ")"
}

func (t *translation) typeSpec() (s typeSpec) {
	t.accept("national")
	if s.name = t.name(); typeSynonyms[s.name] != "" {
		s.name = typeSynonyms[s.name]
	}
	if s.name == "char" && t.accept("varying") {
		s.name = "varchar"
	} else if s.name == "double" {
		t.accept("precision")
	}
	if t.accept("(") {
		t.each(func() {
			if s.name == "enum" || s.name == "set" {
				s.sizes = append(s.sizes, t.stringConstant())
			} else {
				s.sizes = append(s.sizes, t.take(sqlparser.INTEGRAL))
			}
		})
		t.expect(")")
	}
	for t.peek().is("signed") || t.peek().is("unsigned") || t.peek().is("zerofill") {
		s.unsigned = !t.next().is("signed")
	}
	return s
}
