package datetime

import "testing"

func TestTemplatesReadWhatTheyWrite(t *testing.T) {
	s := newYork()
	zone := In(s.Zone)
	instant, _ := ParseTimestampTZ("2021-01-03 16:05:06.25", s)
	for format, want := range map[string]string{
		"YYYYMMDDHH24MISSMS": "20210103160506250",
		`FMDay, FMDDth "of" Month Y,YYY AD HH:MI:SS.FF2 a.m.`: "Sunday, 3rd of January   2,021 AD 04:05:06.25 p.m.",
		"IYYY-IW-ID SSSS.US TZH:TZM":                          "2020-53-7 57906.250000 -05:00",
		"J HH24 MI SS MS":                                     "2459218 16 05 06 250",
	} {
		template := ParseTemplate(format)
		if got := outcome(template.AppendInstant(nil, instant, zone)); got != want {
			t.Errorf("%s gives %s, want %s", format, got, want)
		}
		if again, err := template.ParseInstant(want, zone); again != instant || err != nil {
			t.Errorf("%s reads as %s", want, outcome(again.AppendTZ(nil, s), err))
		}
	}
}

func FuzzTemplate(f *testing.F) {
	f.Add("FXYYYY-MM-DD HH24:MI:SS.US TZH", "2021-01-03 16:05:06.25 -05")
	f.Add(`Y,YYYth CC BC RM "q\"" IW J DDD`, "2,021st 21 AD IV q 3 5 7")
	f.Fuzz(func(t *testing.T, format, text string) {
		template := ParseTemplate(format)
		instant, err := template.ParseInstant(text, Zone{})
		if err != nil {
			return
		}
		if !instant.inRange() {
			t.Fatalf("%d is out of range", instant)
		}
		if _, err := template.AppendInstant(nil, instant, Zone{}); err != nil {
			t.Fatal(err)
		}
		_, _ = template.AppendInterval(nil, Interval{int32(instant >> 20), int32(instant), int64(instant)}) // it may refuse, but not panic
	})
}
