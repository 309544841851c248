package mysql

import (
	"strings"

	"github.com/xwb1989/sqlparser"
)

// dateCall translates the functions that take a unit or a format.
func (t *translation) dateCall(name string, args []sqlparser.Expr) (string, bool) {
	switch n := len(args); {
	case (name == "date_add" || name == "date_sub") && n == 2:
		sum := sqlparser.BinaryExpr{Operator: sqlparser.PlusStr, Left: args[0], Right: args[1]}
		if name == "date_sub" {
			sum.Operator = sqlparser.MinusStr
		}
		if _, ok := sum.Right.(*sqlparser.IntervalExpr); !ok {
			sum.Right = &sqlparser.IntervalExpr{Expr: sum.Right, Unit: "day"}
		}
		return t.binary(&sum), true
	case name == "timestampadd" && n == 3:
		return t.dateCall("date_add", []sqlparser.Expr{args[2], &sqlparser.IntervalExpr{Expr: args[1], Unit: keyword(args[0])}})
	case name == "timestampdiff" && n == 3:
		return t.expand(cast("trunc("+unitNamed(keyword(args[0])).difference()+")", "bigint"), args[1:]), true
	case name == "extract" && n == 2:
		field := keyword(args[0])
		if _, ok := units[field]; !ok || rewrites[field+"/1"] == "" {
			unsupported("EXTRACT of %s", strings.ToUpper(field))
		}
		return t.regularCall(field, args[1:]), true
	case name == "date_format" && n == 2:
		return "to_char(" + cast(t.value(args[0]), "timestamp") + ", " + t.dateFormat(args[1], "DATE_FORMAT") + ")", true
	case name == "str_to_date" && n == 2:
		return cast("to_timestamp("+t.value(args[0])+", "+t.dateFormat(args[1], "STR_TO_DATE")+")", "timestamp"), true
	}
	return "", false
}

// A unit is a number of seconds or of months.
type unit struct{ interval, seconds, months string }

var units = map[string]unit{
	"microsecond": {interval: "1 microsecond", seconds: "0.000001"},
	"second":      {interval: "1 second", seconds: "1"},
	"minute":      {interval: "1 minute", seconds: "60"},
	"hour":        {interval: "1 hour", seconds: "3600"},
	"day":         {interval: "1 day", seconds: "86400"},
	"week":        {interval: "7 days", seconds: "604800"},
	"month":       {interval: "1 month", months: "1"},
	"quarter":     {interval: "3 months", months: "3"},
	"year":        {interval: "1 year", months: "12"},
}

func unitNamed(name string) unit {
	u, ok := units[strings.ToLower(name)]
	if !ok {
		unsupported("unit of time %s", strings.ToUpper(name))
	}
	return u
}

// difference is a template for how many units lie between two moments.
func (u unit) difference() string {
	if u.months == "" {
		return "EXTRACT(epoch FROM {2:timestamp} - {1:timestamp}) / " + u.seconds
	}
	const age = "age({2:timestamp}, {1:timestamp})"
	return "(12 * EXTRACT(year FROM " + age + ") + EXTRACT(month FROM " + age + ")) / " + u.months
}

// interval rounds the count as MySQL does, which keeps only the fractions of seconds.
func (t *translation) interval(count sqlparser.Expr, name string) string {
	value := t.value(count)
	if !isConstant(count, sqlparser.IntVal) && !strings.EqualFold(name, "second") {
		value = "round(" + cast(value, "numeric") + ")"
	}
	return "(" + cast(value, "double precision") + " * INTERVAL '" + unitNamed(name).interval + "')"
}

// formatFields are the specifiers of DATE_FORMAT as patterns of to_char.
var formatFields = map[rune]string{
	'Y': "YYYY", 'y': "YY", 'm': "MM", 'c': "FMMM", 'b': "Mon", 'M': "FMMonth", 'd': "DD", 'e': "FMDD", 'D': "FMDDth", 'j': "DDD",
	'a': "Dy", 'W': "FMDay", 'v': "IW", 'x': "IYYY", 'H': "HH24", 'k': "FMHH24", 'h': "HH12", 'I': "HH12", 'l': "FMHH12",
	'i': "MI", 's': "SS", 'S': "SS", 'f': "US", 'p': "AM", 'T': "HH24:MI:SS", 'r': "HH12:MI:SS AM", '%': "%",
}

func (t *translation) dateFormat(format sqlparser.Expr, function string) string {
	var pattern strings.Builder
	specifier, afterField := false, false
	for _, r := range t.constantText(format, function) {
		switch {
		case specifier && formatFields[r] == "":
			unsupported("date format %%%c", r)
		case specifier:
			if afterField {
				pattern.WriteString(`""`) // or two patterns could read as one
			}
			pattern.WriteString(formatFields[r])
			specifier, afterField = false, true
		case r == '%':
			specifier = true
		case strings.ContainsRune(" -/:.,", r):
			pattern.WriteRune(r)
			afterField = false
		default:
			pattern.WriteString(`"\` + string(r) + `"`)
			afterField = false
		}
	}
	return stringLiteral(pattern.String())
}
