package memdb_test

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/lib/pq"
)

const userTypes = `CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN amount AS numeric(6, 2) CHECK (VALUE >= 0);
	CREATE DOMAIN year AS int; CREATE TYPE pair AS (a int, b text)`

var moment = time.Date(2024, 2, 29, 23, 30, 1, 123456789, time.FixedZone("", -5*3600))

func TestValuesScanAlike(t *testing.T) {
	onEachDriver(t, func(t *testing.T, pool *sql.DB) {
		pool.SetMaxOpenConns(1)
		exec(t, pool, userTypes+"; SET TIME ZONE 'Asia/Kolkata'")
		for expr, want := range map[string]any{
			"true": true, "(-2)::int2": int64(-2), "4": int64(4), "9223372036854775807": int64(math.MaxInt64),
			"4294967295::oid": int64(math.MaxUint32), "'7'::xid": int64(7), "2024::year": int64(2024),
			"0.1::float4": float64(float32(0.1)), "0.1::float8": 0.1, "'-inf'::float8": math.Inf(-1),
			"1.50": "1.50", "'NaN'::numeric": "NaN", "1::amount": "1.00",
			"'é'": "é", "''::varchar": "", "'a'::char(3)": "a  ", "'n'::name": "n", "'glad'::mood": "glad",
			`'\x00ff'::bytea`: []byte{0, 255}, "''::bytea": []byte{},
			`'{"b": 1,"a":2}'::json`: []byte(`{"b": 1,"a":2}`), `'{"b": 1,"a":2}'::jsonb`: []byte(`{"a": 2, "b": 1}`), "'null'::jsonb": []byte("null"),
			"'123E4567e89b12d3a456426614174000'::uuid": "123e4567-e89b-12d3-a456-426614174000",
			"'10.0.0.0/8'::cidr":                       "10.0.0.0/8", "'::1'::inet": "::1", "B'101'": "101", "'pg_class'::regclass": "pg_class",

			"date '2024-02-29'":                      time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC),
			"date '0044-03-15 BC'":                   time.Date(-43, 3, 15, 0, 0, 0, 0, time.UTC),
			"timestamp '1969-12-31 23:59:59.5'":      time.Date(1969, 12, 31, 23, 59, 59, 5e8, time.UTC),
			"timestamptz '2024-01-01 05:30:00.25'":   time.Date(2024, 1, 1, 0, 0, 0, 25e7, time.UTC).Local(),
			"date 'infinity'":                        "infinity",
			"timestamp '-infinity'":                  "-infinity",
			"timestamptz 'infinity'":                 "infinity",
			"time '01:02:03.5'":                      "01:02:03.5",
			"timetz '01:02+03'":                      "01:02:00+03",
			"interval '1 month 2 days 3 hours'":      "1 mon 2 days 03:00:00",
			"ARRAY[timestamptz '2024-01-01 00:00Z']": `{"2024-01-01 05:30:00+05:30"}`,

			"ARRAY[[1, NULL], [3, 4]]": "{{1,NULL},{3,4}}", "ARRAY['a b', '']": `{"a b",""}`, "'{}'::int[]": "{}",
			"ROW(1, 'a b')": `(1,"a b")`, "(1, NULL)::pair": "(1,)", "pg_sleep(0)": "",
			"NULL": nil, "NULL::int": nil, "NULL::bytea": nil, "NULL::jsonb": nil, "NULL::date": nil, "NULL::text[]": nil,
		} {
			var got any
			if err := pool.QueryRow("SELECT " + expr).Scan(&got); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s: got %#v, %v, want %#v", expr, got, err, want)
			}
		}
	})
}

type (
	count  int16
	label  string
	flag01 bool
	cents  int64
	broken struct{}
)

func (c cents) Value() (driver.Value, error) { return fmt.Sprintf("%d.%02d", c/100, c%100), nil }

func (c *cents) Scan(src any) error {
	var whole, part cents
	_, err := fmt.Sscanf(src.(string), "%d.%d", (*int64)(&whole), (*int64)(&part))
	*c = 100*whole + part
	return err
}

func (broken) Value() (driver.Value, error) { return nil, errors.New("broken") }

func TestArgumentsConvertAlike(t *testing.T) {
	id := uuid.MustParse("123e4567-e89b-12d3-a456-426614174000")
	cases := []struct {
		typ  string
		arg  any
		want string
	}{
		{"int2", 7, "7"}, {"int2", 40000, "refused"}, {"int4", int32(-7), "-7"}, {"int4", 1 << 31, "refused"}, {"int4", uint8(7), "7"},
		{"int8", int64(math.MinInt64), "-9223372036854775808"}, {"int8", uint64(math.MaxUint64), "refused"},
		{"int4", count(7), "7"}, {"int4", new(7), "7"}, {"int4", " 7", "7"}, {"int4", "7.5", "22P02"}, {"int4", 7.0, "7"}, {"int4", true, "refused"},
		{"float8", 0.1, "0.1"}, {"float8", math.NaN(), "NaN"}, {"float8", 3, "3"}, {"float4", 0.1, "0.1"}, {"float8", float32(0.5), "0.5"},
		{"numeric", 0.1, "0.1"}, {"numeric", uint64(math.MaxUint64), "18446744073709551615"}, {"numeric", cents(1250), "12.50"},
		{"bool", true, "true"}, {"bool", flag01(false), "false"}, {"bool", "yes", "true"}, {"bool", 1, "refused"},
		{"text", "it's", "it's"}, {"text", "", ""}, {"text", label("x"), "x"}, {"text", []byte("x"), "x"}, {"text", 7, "refused"},
		{"text", "a\x00", "22021"}, {"varchar", "\xff", "22021"}, {"char(3)", "a", "a"}, {"text", broken{}, "refused"},
		{"bytea", []byte{0, 255}, `\x00ff`}, {"bytea", []byte{}, `\x`}, {"bytea", `\x41`, `\x41`},
		{"uuid", id, id.String()}, {"uuid", [16]byte(id), id.String()}, {"uuid", "x", "22P02"},
		{"jsonb", `{"a":1}`, `{"a": 1}`}, {"jsonb", map[string]int{"a": 1}, `{"a": 1}`}, {"json", json.RawMessage(`[1]`), "[1]"},
		{"jsonb", struct{ A []int }{[]int{1}}, `{"A": [1]}`}, {"jsonb", []byte("{"), "22P02"},
		{"timestamptz", moment, "2024-03-01 04:30:01.123456+00"}, {"timestamp", moment, "2024-02-29 23:30:01.123456"},
		{"date", moment, "2024-02-29"}, {"time", moment, "23:30:01.123456"}, {"timestamptz", time.Time{}, "0001-01-01 00:00:00+00"},
		{"timestamptz", "2024-01-01 00:00 Asia/Tokyo", "2023-12-31 15:00:00+00"}, {"date", 7, "refused"},
		{"interval", 90 * time.Minute, "01:30:00"}, {"inet", netip.MustParsePrefix("10.1.0.0/16"), "10.1.0.0/16"},
		{"int4[]", []int{1, 2}, "{1,2}"}, {"int8[]", [][]int64{{1}, {2}}, "{{1},{2}}"}, {"int4[]", []int{}, "{}"},
		{"text[]", []*string{new("a b"), nil}, `{"a b",NULL}`}, {"text[]", pq.Array([]string{`"`}), `{"\""}`},
		{"uuid[]", []uuid.UUID{id}, "{" + id.String() + "}"}, {"date[]", []time.Time{moment}, "{2024-02-29}"}, {"int4[]", "{1}", "{1}"},
		{"mood", label("sad"), "sad"}, {"mood", "mad", "22P02"}, {"mood[]", []string{"sad"}, "{sad}"},
		{"amount", 1.5, "1.50"}, {"amount", -1, "23514"}, {"year", 2024, "2024"}, {"pair", "(1,x)", "(1,x)"},
		{"int4", nil, "NULL"}, {"int4", (*int)(nil), "NULL"}, {"bytea", []byte(nil), "NULL"}, {"int4[]", []int(nil), "NULL"},
		{"numeric", (*cents)(nil), "NULL"}, {"text", sql.NullString{}, "NULL"}, {"int4", sql.Null[int64]{V: 7, Valid: true}, "7"},
		{"date", sql.NullTime{Time: moment, Valid: true}, "2024-02-29"}, {"int4", sql.Named("n", 7), "7"}, {"int4", make(chan int), "refused"},
	}
	onEachDriver(t, func(t *testing.T, pool *sql.DB) {
		exec(t, pool, userTypes)
		for _, c := range cases {
			expect(t, pool, c.want, "SELECT $1::"+c.typ+"::text", c.arg)
			// An unusual second argument takes the first off the driver's shorter way.
			expect(t, pool, c.want, "SELECT $1::"+c.typ+"::text WHERE $2::int2 = 1", c.arg, count(1))
		}
	})
}

func TestDestinationsConvertAlike(t *testing.T) {
	onEachDriver(t, func(t *testing.T, pool *sql.DB) {
		var (
			price  cents
			small  count
			ratio  float64
			id     uuid.UUID
			absent *string
			tags   []string
			raw    json.RawMessage
		)
		check(t, pool.QueryRow(`SELECT 12.50, 7::int8, 0.25, gen_random_uuid(), NULL, ARRAY['a', 'b,c'], '[1]'::jsonb`).
			Scan(&price, &small, &ratio, &id, &absent, pq.Array(&tags), &raw))
		if price != 1250 || small != 7 || ratio != 0.25 || id.Version() != 4 || absent != nil || !slices.Equal(tags, []string{"a", "b,c"}) || string(raw) != "[1]" {
			t.Error(price, small, ratio, id, absent, tags, raw)
		}
		for _, query := range []string{"SELECT 40000", "SELECT NULL::int", "SELECT 1.5"} {
			if err := pool.QueryRow(query).Scan(&small); state(err) != "refused" {
				t.Errorf("%s: %v", query, err)
			}
		}
	})
}

func TestBytesAreNotSharedWithTheTable(t *testing.T) {
	onEachDriver(t, func(t *testing.T, pool *sql.DB) {
		data := []byte("abc")
		exec(t, pool, "CREATE TABLE t (b bytea)")
		exec(t, pool, "INSERT INTO t VALUES ($1)", data)
		clear(data)
		rows, err := pool.Query("SELECT b FROM t")
		check(t, err)
		defer rows.Close()
		for rows.Next() {
			var raw sql.RawBytes
			check(t, rows.Scan(&raw))
			clear(raw)
		}
		check(t, rows.Err())
		expect(t, pool, "abc", "SELECT b FROM t")
	})
}

func TestColumnTypesAreAlike(t *testing.T) {
	onEachDriver(t, func(t *testing.T, pool *sql.DB) {
		exec(t, pool, userTypes)
		for typ, want := range map[string]string{
			"bool": "BOOL bool", "int2": "INT2 int16", "int4": "INT4 int32", "int8": "INT8 int64", "year": "INT4 int32",
			"float4": "FLOAT4 float32", "float8": "FLOAT8 float64", "numeric": "NUMERIC float64", "amount": "NUMERIC float64 6,2",
			"text": "TEXT string unbounded", "varchar": "VARCHAR string unbounded", "varchar(9)": "VARCHAR string 9", "char(2)": "BPCHAR string 2",
			"bytea": "BYTEA []uint8 unbounded", "varbit(5)": "VARBIT string 5", "uuid": "UUID string", "jsonb": "JSONB string", "int[]": "_INT4 string",
			"date": "DATE time.Time", "timestamp(3)": "TIMESTAMP time.Time 0,3", "timestamptz": "TIMESTAMPTZ time.Time 0,6",
			"time(0)": "TIME string 0,0", "interval day": "INTERVAL string 0,6", "interval(2)": "INTERVAL string 0,2", "regclass": "2205 string",
		} {
			rows, err := pool.Query("SELECT NULL::" + typ + " AS c WHERE false")
			check(t, err)
			columns, err := rows.ColumnTypes()
			check(t, errors.Join(err, rows.Close()))
			if got := describe(columns[0]); got != want || columns[0].Name() != "c" {
				t.Errorf("%s: got %s, want %s", typ, got, want)
			}
		}
	})
}

func describe(c *sql.ColumnType) string {
	text := fmt.Sprint(c.DatabaseTypeName(), " ", c.ScanType())
	if length, ok := c.Length(); length == math.MaxInt64 {
		text += " unbounded"
	} else if ok {
		text += fmt.Sprint(" ", length)
	}
	if precision, scale, ok := c.DecimalSize(); ok {
		text += fmt.Sprintf(" %d,%d", precision, scale)
	}
	return text
}
