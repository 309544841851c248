package mysql

import (
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/xwb1989/sqlparser"
	"golang.org/x/text/encoding/charmap"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/sql/types"
)

// decode returns what a client wrote as UTF-8.
func (t *translation) decode(text string) string {
	if t.variable("character_set_client") == "latin1" {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // which is MySQL's latin1; every byte is valid
	}
	return checked(text)
}

func checked(text string) string {
	if err := types.CheckText(text); err != nil {
		panic(refusal{pgerr.From(err).WithHint("Text must be UTF-8, or follow SET NAMES latin1 in a file, and cannot hold NUL.")})
	}
	return text
}

// fold gives a name the one spelling by which MySQL, which ignores the case of
// most names, and PostgreSQL without quotes both find it.
func (t *translation) fold(name string) string {
	return types.TruncateName(strings.ToLower(t.decode(name)))
}

func (t *translation) identifier(name fmt.Stringer) string { return quote(t.fold(name.String())) }

func quote(name string) string { return types.QuoteIdent(name) }

// name consumes a name, and folds it.
func (t *translation) name() string {
	if !t.peek().isName() {
		t.unexpected()
	}
	return t.fold(t.next().value)
}

// nameList consumes names in parentheses.
func (t *translation) nameList() (names []string) {
	t.expect("(")
	t.each(func() { names = append(names, t.name()) })
	t.expect(")")
	return names
}

func quoteList(names []string) string { return "(" + mapJoin(names, ", ", quote) + ")" }

// stringConstant consumes a string, and returns it for PostgreSQL.
func (t *translation) stringConstant() string {
	return types.QuoteLiteral(t.decode(t.take(sqlparser.STRING)))
}

// A relation is the folded name of a table or the like. MySQL's databases are schemas.
type relation struct{ schema, name string }

func (r relation) sql() string {
	if r.schema == "" {
		return quote(r.name)
	}
	return quote(r.schema) + "." + quote(r.name)
}

// index returns the name of one of r's indexes. MySQL's names need differ only
// within a table, and PostgreSQL's from all relations in the schema.
func (r relation) index(name string) relation {
	return relation{r.schema, derivedName(r.name, name, "idx")}
}

// derivedName joins parts into a name. If that is too long, a checksum keeps it distinct.
func derivedName(parts ...string) string {
	name := strings.Join(parts, "_")
	if types.TruncateName(name) == name {
		return name
	}
	return fmt.Sprintf("%s_%08x", strings.ToValidUTF8(name[:54], ""), crc32.ChecksumIEEE([]byte(name)))
}

func (t *translation) tableName() relation {
	name := t.name()
	if t.accept(".") {
		return relation{name, t.name()}
	}
	return relation{name: name}
}

func (t *translation) relation(name sqlparser.TableName) relation {
	return relation{t.fold(name.Qualifier.String()), t.fold(name.Name.String())}
}

// qualified gives r the schema that it is, or would be created, in.
func (t *translation) qualified(r relation) relation {
	if found := t.find(r); found != nil {
		r.schema = t.scope.Catalog.Namespace(found.Header().Namespace).Name
	} else if r.schema == "" {
		r.schema = t.scope.Schema
	}
	return r
}

func (t *translation) find(r relation) schema.Object {
	return t.scope.Catalog.FindRelation(t.scope.Path, r.schema, r.name)
}

// table returns a table or a view that must exist.
func (t *translation) table(r relation) *schema.Table {
	table, ok := t.find(r).(*schema.Table)
	if !ok {
		refuse(pgerr.UndefinedTable, `relation "%s" does not exist`, strings.TrimPrefix(r.schema+"."+r.name, "."))
	}
	return table
}

func columnOf(table *schema.Table, name string) *schema.Column {
	i := table.Column(name)
	if i < 0 {
		refuse(pgerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, table.Name)
	}
	return &table.Columns[i]
}
