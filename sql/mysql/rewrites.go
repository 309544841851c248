package mysql

// rewrites holds the functions that PostgreSQL spells differently, by name and
// number of arguments. {1} is the first argument, and {1:type} casts it. Any
// other function is called by its name, and is an error if there is none such.
var rewrites = map[string]string{
	"ifnull/2": "coalesce({1}, {2})",
	"isnull/1": "CAST({1} IS NULL AS integer)",

	"lcase/1":       "lower({1})",
	"ucase/1":       "upper({1})",
	"length/1":      "octet_length({1})",
	"instr/2":       "strpos({1}, {2})",
	"locate/2":      "strpos({2}, {1})",
	"space/1":       "repeat(' ', {1})",
	"lpad/3":        "lpad({1:text}, {2}, {3:text})",
	"rpad/3":        "rpad({1:text}, {2}, {3:text})",
	"left/2":        "left({1:text}, greatest({2}, 0 * {2}))",
	"right/2":       "right({1:text}, greatest({2}, 0 * {2}))",
	"strcmp/2":      "(CAST({1} > {2} AS integer) - CAST({1} < {2} AS integer))",
	"unhex/1":       "decode({1}, 'hex')",
	"uuid/0":        "CAST(gen_random_uuid() AS text)",
	"position/2":    "strpos({2}, {1})",
	"find_in_set/2": "(coalesce(array_position(string_to_array({2}, ','), {1:text}), 0) + 0 * length({1:text} || {2}))",
	"substring_index/3": "array_to_string((string_to_array({1:text}, {2}))[" +
		"CASE WHEN {3} < 0 THEN cardinality(string_to_array({1:text}, {2})) + {3} + 1 ELSE 1 END:" +
		"CASE WHEN {3} < 0 THEN cardinality(string_to_array({1:text}, {2})) ELSE {3} END], {2})",

	"rand/0":     "random()",
	"pow/2":      "power({1}, {2})",
	"log/1":      "ln({1})",
	"log/2":      "(ln({2}) / ln({1}))",
	"log2/1":     "(ln({1}) / ln(2))",
	"round/2":    "round({1:numeric}, {2})",
	"truncate/2": "trunc({1:numeric}, {2})",
	"std/1":      "stddev_pop({1})",
	"stddev/1":   "stddev_pop({1})",
	"variance/1": "var_pop({1})",

	"now/0":            "date_trunc('second', LOCALTIMESTAMP)",
	"now/1":            "LOCALTIMESTAMP({1})",
	"sysdate/0":        "date_trunc('second', CAST(clock_timestamp() AS timestamp))",
	"curdate/0":        "CURRENT_DATE",
	"curtime/0":        "CAST(date_trunc('second', LOCALTIMESTAMP) AS time)",
	"curtime/1":        "LOCALTIME({1})",
	"utc_timestamp/0":  "date_trunc('second', timezone('UTC', now()))",
	"utc_date/0":       "CAST(timezone('UTC', now()) AS date)",
	"utc_time/0":       "CAST(date_trunc('second', timezone('UTC', now())) AS time)",
	"unix_timestamp/0": "CAST(floor(EXTRACT(epoch FROM now())) AS bigint)",
	"unix_timestamp/1": "CAST(floor(EXTRACT(epoch FROM {1:timestamptz})) AS bigint)",
	"from_unixtime/1":  "CAST(to_timestamp({1:double precision}) AS timestamp)",
	"date/1":           "{1:date}",
	"time/1":           "{1:time}",
	"timestamp/1":      "{1:timestamp}",
	"year/1":           "CAST(EXTRACT(year FROM {1:date}) AS integer)",
	"quarter/1":        "CAST(EXTRACT(quarter FROM {1:date}) AS integer)",
	"month/1":          "CAST(EXTRACT(month FROM {1:date}) AS integer)",
	"day/1":            "CAST(EXTRACT(day FROM {1:date}) AS integer)",
	"dayofyear/1":      "CAST(EXTRACT(doy FROM {1:date}) AS integer)",
	"dayofweek/1":      "CAST(EXTRACT(dow FROM {1:date}) + 1 AS integer)",
	"weekday/1":        "CAST(EXTRACT(isodow FROM {1:date}) - 1 AS integer)",
	"weekofyear/1":     "CAST(EXTRACT(week FROM {1:date}) AS integer)",
	"hour/1":           "CAST(EXTRACT(hour FROM {1:time}) AS integer)",
	"minute/1":         "CAST(EXTRACT(minute FROM {1:time}) AS integer)",
	"second/1":         "CAST(floor(EXTRACT(second FROM {1:time})) AS integer)",
	"dayname/1":        "to_char({1:timestamp}, 'FMDay')",
	"monthname/1":      "to_char({1:timestamp}, 'FMMonth')",
	"last_day/1":       "CAST(date_trunc('month', {1:timestamp}) + INTERVAL '1 month -1 day' AS date)",
	"datediff/2":       "({1:date} - {2:date})",
	"to_days/1":        "({1:date} - DATE '0001-01-01' + 366)",

	"database/0":       "current_schema()",
	"user/0":           "CURRENT_USER",
	"connection_id/0":  "pg_backend_pid()",
	"last_insert_id/0": "lastval()",
	"json_unquote/1":   "({1:jsonb} #>> '{}')",
}

// synonyms are other names of the same functions.
var synonyms = map[string]string{
	"current_timestamp": "now", "localtime": "now", "localtimestamp": "now", "current_date": "curdate", "current_time": "curtime",
	"dayofmonth": "day", "schema": "database", "current_user": "user", "adddate": "date_add", "subdate": "date_sub",
	"substring": "substr", "mid": "substr", "json_array": "jsonb_build_array", "json_object": "jsonb_build_object",
	"json_arrayagg": "jsonb_agg", "json_objectagg": "jsonb_object_agg",
}

// falseFriends exist in PostgreSQL too, and do something else there.
var falseFriends = wordSet("char decode encode format regexp_replace")
