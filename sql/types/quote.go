package types

import "strings"

// QuoteIdent writes a name so that the parser reads it back, in quotes only if it needs them.
func QuoteIdent(name string) string {
	if isPlainIdent(name) && !isKeyword(name) {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// QuoteLiteral writes a string constant that reads the same whatever standard_conforming_strings is.
func QuoteLiteral(s string) string {
	s = "'" + strings.ReplaceAll(s, "'", "''") + "'"
	if strings.Contains(s, `\`) {
		return "E" + strings.ReplaceAll(s, `\`, `\\`)
	}
	return s
}

func isPlainIdent(name string) bool {
	for i := range len(name) {
		c := name[i]
		if plain := 'a' <= c && c <= 'z' || c == '_' || i > 0 && '0' <= c && c <= '9'; !plain {
			return false
		}
	}
	return name != ""
}

// isKeyword knows the words that are reserved in at least some places.
func isKeyword(word string) bool {
	switch word {
	case "all", "analyse", "analyze", "and", "any", "array", "as", "asc", "asymmetric", "authorization", "between",
		"bigint", "binary", "bit", "boolean", "both", "case", "cast", "char", "character", "check", "coalesce", "collate",
		"collation", "column", "concurrently", "constraint", "create", "cross", "current_catalog", "current_date",
		"current_role", "current_schema", "current_time", "current_timestamp", "current_user", "dec", "decimal", "default",
		"deferrable", "desc", "distinct", "do", "else", "end", "except", "exists", "extract", "false", "fetch", "float",
		"for", "foreign", "freeze", "from", "full", "grant", "greatest", "group", "grouping", "having", "ilike", "in",
		"initially", "inner", "inout", "int", "integer", "intersect", "interval", "into", "is", "isnull", "join",
		"lateral", "leading", "least", "left", "like", "limit", "localtime", "localtimestamp", "national", "natural",
		"nchar", "none", "normalize", "not", "notnull", "null", "nullif", "numeric", "offset", "on", "only", "or", "order",
		"out", "outer", "overlaps", "overlay", "placing", "position", "precision", "primary", "real", "references",
		"returning", "right", "row", "select", "session_user", "setof", "similar", "smallint", "some", "substring",
		"symmetric", "table", "tablesample", "then", "time", "timestamp", "to", "trailing", "treat", "trim", "true",
		"union", "unique", "user", "using", "values", "varchar", "variadic", "verbose", "when", "where", "window", "with",
		"xmlattributes", "xmlconcat", "xmlelement", "xmlexists", "xmlforest", "xmlnamespaces", "xmlparse", "xmlpi",
		"xmlroot", "xmlserialize", "xmltable":
		return true
	}
	return false
}
