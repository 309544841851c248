package datetime

// Truncate returns the start of the unit that contains t on the zone's calendar.
// Below a day it keeps t's offset, so that a repeated hour stays two hours.
func (t Timestamp) Truncate(unit Unit, z Zone) (Timestamp, error) {
	switch {
	case !t.IsFinite():
		return t, nil
	case unit == unitNone || unit > unitMillennium:
		return 0, ErrUnit
	}
	days, clock := z.wall(t).split()
	if unit < unitDay {
		return (t - Timestamp(clock%unitSizes[unit])).checked()
	}
	return z.instantOf(startOf(unit, days), 0)
}

func startOf(unit Unit, days int64) int64 {
	year, month, _ := civil(days)
	switch unit {
	case unitDay:
		return days
	case unitWeek:
		return days - int64(isoWeekday(days)-1)
	case unitMonth:
		return dayNumber(year, month, 1)
	case unitQuarter:
		return dayNumber(year, month-(month-1)%3, 1)
	}
	first := 1 // centuries and millennia start with a year 1, decades with a year 0
	if unit == unitDecade {
		first = 0
	}
	_, excess := floorDiv(int64(year-first), unitSizes[unit])
	return dayNumber(year-int(excess), 1, 1)
}

// Truncate drops the parts of iv that are smaller than the unit.
func (iv Interval) Truncate(unit Unit) (Interval, error) {
	if unit == unitNone || unit == unitWeek || unit > unitMillennium {
		return Interval{}, ErrUnit
	}
	return iv.truncate(unit), nil
}

func (iv Interval) truncate(unit Unit) Interval {
	months := int32(1)
	switch {
	case unit < unitDay:
		return Interval{iv.Months, iv.Days, iv.Micros - iv.Micros%unitSizes[unit]}
	case unit == unitDay:
		return Interval{Months: iv.Months, Days: iv.Days}
	case unit == unitQuarter:
		months = 3
	case unit >= unitYear:
		months = 12 * int32(unitSizes[unit])
	}
	return Interval{Months: iv.Months - iv.Months%months}
}
