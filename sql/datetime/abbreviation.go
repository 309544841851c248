package datetime

import (
	_ "embed"
	"strconv"
	"strings"
	"sync"
	"time"
)

// abbreviationTable is PostgreSQL's default set. A line gives an offset, or the
// zone whose history says what the abbreviation meant at a given time.
//
//go:embed abbreviations.txt
var abbreviationTable string

// An Abbreviation is a zone abbreviation with its meaning at some time.
type Abbreviation struct {
	Name   string
	Offset int
	DST    bool

	zone string // if set, the meaning varies
}

var abbreviations = sync.OnceValue(func() map[string]*Abbreviation {
	table := map[string]*Abbreviation{}
	for line := range strings.Lines(abbreviationTable) {
		words := strings.Fields(line)
		a := &Abbreviation{Name: words[0], DST: len(words) > 2}
		var err error
		if a.Offset, err = strconv.Atoi(words[1]); err != nil {
			a.zone = words[1]
		}
		table[strings.ToLower(a.Name)] = a
	}
	return table
})

// Abbreviations lists the abbreviations that input may use, as they stand at a given time.
func Abbreviations(at time.Time) []Abbreviation {
	var list []Abbreviation
	for line := range strings.Lines(abbreviationTable) {
		name, _, _ := strings.Cut(line, " ")
		list = append(list, abbreviations()[strings.ToLower(name)].at(at))
	}
	return list
}

// at gives a varying abbreviation the meaning that it last had in its zone, or
// failing that the one it got next, or failing that the zone's own offset.
func (a *Abbreviation) at(t time.Time) Abbreviation {
	if a.zone == "" {
		return *a
	}
	zone, _ := LookupZone(a.zone)
	if zone == nil {
		zone = time.UTC
	}
	t = t.In(zone)
	if used, ok := nearestUse(a.Name, t); ok {
		t = used
	}
	_, offset := t.Zone()
	return Abbreviation{Name: a.Name, Offset: offset, DST: t.IsDST()}
}

// nearestUse finds a time at which t's zone had the abbreviation, looking backwards first.
func nearestUse(abbreviation string, t time.Time) (time.Time, bool) {
	// Past this, a zone only repeats its last rule.
	horizon := time.Date(2040, 1, 1, 0, 0, 0, 0, t.Location())
	if t.After(horizon) {
		t = horizon
	}
	for u := t; ; {
		if name, _ := u.Zone(); name == abbreviation {
			return u, true
		}
		start, _ := u.ZoneBounds()
		if start.IsZero() {
			break
		}
		u = start.Add(-time.Second)
	}
	for u := t; !u.IsZero() && u.Before(horizon); _, u = u.ZoneBounds() {
		if name, _ := u.Zone(); name == abbreviation {
			return u, true
		}
	}
	return t, false
}

func (a *Abbreviation) asZone() Zone {
	if a.zone == "" {
		return Zone{offset: a.Offset}
	}
	location, _ := LookupZone(a.zone)
	return Zone{location: location, varying: a}
}
