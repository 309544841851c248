package datetime

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/memdb/memdb/sql/pgerr"
)

func newYork() Settings {
	zone, _ := LookupZone("America/New_York")
	return Settings{Zone: zone, Now: time.Date(2024, 6, 1, 2, 0, 0, 0, time.UTC), Style: "ISO", Order: "MDY"}
}

func outcome(text []byte, err error) string {
	if err != nil {
		return string(pgerr.From(err).Code)
	}
	return string(text)
}

func TestInstantInput(t *testing.T) {
	s := newYork()
	for text, want := range map[string]string{
		"January 8, 1999 4:05 PM":      "1999-01-08 16:05:00-05",
		"19990108T040506.5-08":         "1999-01-08 07:05:06.5-05",
		"08-Jan-99 Fri 04:05 PST DST":  "1999-01-08 06:05:00-05",
		"1999.008 23:59:60 Asia/Tokyo": "1999-01-08 10:00:00-05",
		"J2451187.5":                   "1999-01-08 12:00:00-05",
		"March 15, 44 BC":              "0044-03-15 00:00:00-04:56:02 BC",
		"2024-03-10 02:30:00":          "2024-03-10 03:30:00-04", // skipped
		"2024-11-03 01:30:00":          "2024-11-03 01:30:00-05", // repeated
		"2012-01-01 12:00 MSK":         "2012-01-01 03:00:00-05",
		"2016-01-01 12:00 MSK":         "2016-01-01 04:00:00-05",
		"now":                          "2024-05-31 22:00:00-04",
		"tomorrow 13:00":               "2024-06-01 13:00:00-04",
		"-infinity":                    "-infinity",
		"2023-02-29":                   "22008",
		"294277-01-01":                 "22008",
		"1999-01-08 04:05+16":          "22009",
		"1999-01-08 04:05 Mars/Crater": "22023",
		"1999-01":                      "22007",
	} {
		ts, err := ParseTimestampTZ(text, s)
		if got := outcome(ts.AppendTZ(nil, s), err); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

// A leading space keeps the same text from the one-pass reader.
func TestISOShortcutAgreesWithTheDecoder(t *testing.T) {
	s, random := newYork(), rand.New(rand.NewPCG(1, 1))
	const alphabet = "0123456789-+:. TZ"
	for range 50_000 {
		text := []byte("2024-02-29 23:59:59.123456+05:30"[:10+random.IntN(23)])
		for range random.IntN(3) {
			text[random.IntN(len(text))] = alphabet[random.IntN(len(alphabet))]
		}
		fast, fastErr := ParseTimestampTZ(string(text), s)
		slow, slowErr := ParseTimestampTZ(" "+string(text), s)
		if fast != slow || (fastErr == nil) != (slowErr == nil) {
			t.Fatalf("%s gives %d (%v), but the decoder gives %d (%v)", text, fast, fastErr, slow, slowErr)
		}
	}
}

func TestIntervalInputAndStyles(t *testing.T) {
	styles := []string{"postgres", "postgres_verbose", "sql_standard", "iso_8601"}
	for text, want := range map[string][4]string{
		"0":                    {"00:00:00", "@ 0", "0", "PT0S"},
		"1.5 years":            {"1 year 6 mons", "@ 1 year 6 mons", "1-6", "P1Y6M"},
		"3 4:05:06 ago":        {"-3 days -04:05:06", "@ 3 days 4 hours 5 mins 6 secs ago", "-3 4:05:06", "P-3DT-4H-5M-6S"},
		"P-1Y-2M3DT-4H-5M-.5S": {"-1 years -2 mons +3 days -04:05:00.5", "@ 1 year 2 mons -3 days 4 hours 5 mins 0.5 secs ago", "-1-2 +3 -4:05:00.5", "P-1Y-2M3DT-4H-5M-0.5S"},
	} {
		for i, style := range styles {
			iv, err := ParseInterval(text, AllFields, "postgres")
			if got := outcome(iv.Append(nil, style), err); got != want[i] {
				t.Errorf("%s in %s is %s, want %s", text, style, got, want[i])
			}
			if again, err := ParseInterval(want[i], AllFields, style); again != iv || err != nil {
				t.Errorf("%s in %s reads as %v (%v), want %v", want[i], style, again, err, iv)
			}
		}
	}
}

func TestISOInputAndOutputDoNotAllocate(t *testing.T) {
	s, buffer := newYork(), make([]byte, 0, 64)
	if n := testing.AllocsPerRun(10, func() {
		ts, _ := ParseTimestampTZ("2024-02-29 13:05:06.789", s)
		buffer = ts.AppendTZ(buffer[:0], s)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkISO(b *testing.B) {
	const text, layout = "2024-02-29 13:05:06.789+01", "2006-01-02 15:04:05.999999-07"
	s, buffer := Settings{Zone: time.UTC}, make([]byte, 0, 64)
	b.Run("datetime", func(b *testing.B) {
		for b.Loop() {
			ts, _ := ParseTimestampTZ(text, s)
			buffer = ts.AppendTZ(buffer[:0], s)
		}
	})
	b.Run("time", func(b *testing.B) {
		for b.Loop() {
			ts, _ := time.Parse(layout, text)
			buffer = ts.UTC().AppendFormat(buffer[:0], layout)
		}
	})
}
