package datetime

import (
	"strings"
	"testing"
	"time"
)

func TestEveryListedZoneLoadsInAnyCase(t *testing.T) {
	for _, name := range ZoneNames() {
		if zone, ok := LookupZone(strings.ToUpper(name)); !ok || zone.String() != name {
			t.Errorf("%s loads as %v", name, zone)
		}
	}
	for _, a := range abbreviations() {
		if _, ok := LookupZone(a.zone); a.zone != "" && !ok {
			t.Errorf("%s refers to the unknown zone %s", a.Name, a.zone)
		}
	}
}

func TestZoneSettings(t *testing.T) {
	summer := time.Date(2024, 7, 1, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct{ text, name, noon string }{
		{"europe/paris", "Europe/Paris", "14:00 CEST"},
		{"utc+3", "UTC+3", "09:00 UTC"},
		{"-7", "<-07>+07", "05:00 -07"},
		{"5.5", "<+05:30>-05:30", "17:30 +05:30"},
		{"INTERVAL '-08:00'", "<-08>+08", "04:00 -08"},
		{"abc5def", "ABC5DEF", "08:00 DEF"},
		{"AAA-10BBB,M10.1.0,M4.1.0/3", "AAA-10BBB,M10.1.0,M4.1.0/3", "22:00 AAA"},
	} {
		zone, ok := ParseZoneSetting(c.text)
		if !ok || zone.String() != c.name || summer.In(zone).Format("15:04 MST") != c.noon {
			t.Errorf("%s gives %v, want %s showing %s", c.text, zone, c.name, c.noon)
		}
	}
	for _, text := range []string{"", "Local", "PST", "../UTC", "UTC+168", "NaN", "INTERVAL '1 day'"} {
		if zone, ok := ParseZoneSetting(text); ok {
			t.Errorf("%q gives %v", text, zone)
		}
	}
}
