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

// A columnDef is the definition of a column. Its keys and checks go to the table's.
type columnDef struct {
	name string
	spec typeSpec

	notNull, counter, touched bool // AUTO_INCREMENT; ON UPDATE CURRENT_TIMESTAMP
	initial, generated        string
	comment                   string
}

func (t *translation) columnDef(table *tableDef) *columnDef {
	c := &columnDef{name: t.name(), spec: t.typeSpec()}
	if c.spec.name == "serial" {
		c.spec, c.counter = typeSpec{name: "bigint", unsigned: true}, true
		t.addIndex(table, indexDef{unique: true, parts: []keyPart{{column: c.name}}})
	}
	c.spec.sql() // an unknown type is the first thing to report
	for !t.done() && !t.peek().is(",") && !t.peek().is(")") && !t.peek().is("first") && !t.peek().is("after") {
		t.columnAttribute(table, c)
	}
	return c
}

func (t *translation) columnAttribute(table *tableDef, c *columnDef) {
	switch {
	case t.accept("not", "null"):
		c.notNull = true
	case t.accept("null"), t.accept("binary"), t.accept("visible"):
	case t.accept("default"):
		c.initial = t.defaultValue(c.spec.storage())
	case t.accept("auto_increment"):
		c.counter = true
	case t.accept("on", "update"):
		if !strings.Contains(t.defaultValue(asWritten), "LOCALTIMESTAMP") {
			unsupported("ON UPDATE of anything but CURRENT_TIMESTAMP")
		}
		c.touched = true
	case t.accept("generated", "always", "as"), t.accept("as"):
		c.generated = t.value(parseExpression(t.group()))
		_ = t.accept("virtual") || t.accept("stored") || t.accept("persistent")
	case t.accept("comment"):
		c.comment = t.stringConstant()
	case t.accept("character", "set"), t.accept("charset"):
		if t.next().is("binary") && c.spec.storage() == asText {
			c.spec = typeSpec{name: "blob"}
		}
	case t.accept("collate"), t.accept("column_format"), t.accept("storage"):
		t.next()
	case t.accept("primary", "key"), t.accept("key"):
		table.constraints = append(table.constraints, "PRIMARY KEY ("+quote(c.name)+")")
	case t.accept("unique"):
		t.accept("key")
		t.addIndex(table, indexDef{unique: true, parts: []keyPart{{column: c.name}}})
	case t.peek().is("check"), t.peek().is("constraint"):
		t.constraint(table)
	case t.peek().is("references"):
		t.references(table, "", []string{c.name})
	case t.peek().isName() && t.peek().word != "":
		unsupported("column attribute %s", t.peek().name())
	default:
		t.unexpected()
	}
}

// defaultValue consumes a constant, a call, or an expression in parentheses.
func (t *translation) defaultValue(how storage) string {
	start := t.pos
	_ = t.accept("-") || t.accept("+") || t.accept("_binary")
	if !t.peek().is("(") {
		t.next()
	}
	if t.peek().is("(") {
		t.group()
	}
	return t.stored(parseExpression(t.tokens[start:t.pos]), how)
}

// typeName is narrower for BIGINT UNSIGNED where PostgreSQL needs an integer: in
// an identity column, and in a foreign key that may refer to one.
func (c *columnDef) typeName(table *tableDef) string {
	sql := c.spec.sql()
	if sql == wideUnsigned && (c.counter || table.refers(c.name)) {
		return "bigint"
	}
	return sql
}

const identity = " GENERATED BY DEFAULT AS IDENTITY"

func (c *columnDef) sql(table *tableDef) string {
	text := quote(c.name) + " " + c.typeName(table)
	if c.notNull {
		text += " NOT NULL"
	}
	if c.initial != "" && c.initial != "NULL" {
		text += " DEFAULT " + c.initial
	}
	if c.counter {
		text += identity
	}
	if c.generated != "" {
		text += " GENERATED ALWAYS AS (" + c.generated + ") STORED"
	}
	return strings.TrimSpace(text + " " + c.spec.check(c.name))
}

// touchTrigger names the trigger, and its function, that stand for a column's ON UPDATE.
func touchTrigger(column string) string { return derivedName("on_update", column) }

// finishColumn emits what a column needs besides its definition.
func (t *translation) finishColumn(table relation, c *columnDef) {
	if c.comment != "" {
		t.emit("COMMENT ON COLUMN ", table.sql(), ".", quote(c.name), " IS ", c.comment)
	}
	if !c.touched {
		return
	}
	function, column := relation{table.schema, touchTrigger(c.name)}, quote(c.name)
	body := "BEGIN IF NEW." + column + " IS NOT DISTINCT FROM OLD." + column + " AND NEW IS DISTINCT FROM OLD THEN NEW." +
		column + " := now(); END IF; RETURN NEW; END"
	t.emit("CREATE OR REPLACE FUNCTION ", function.sql(), "() RETURNS trigger LANGUAGE plpgsql AS ", stringLiteral(body))
	t.emit("CREATE TRIGGER ", quote(function.name), " BEFORE UPDATE ON ", table.sql(), " FOR EACH ROW EXECUTE FUNCTION ", function.sql(), "()")
}
