package datetime

import (
	"cmp"
	"math"

	"github.com/memdb/memdb/sql/pgerr"
)

// An Interval keeps months, days and microseconds apart, since the length of a
// month or a day depends on when it starts.
type Interval struct {
	Months, Days int32
	Micros       int64
}

var errIntervalRange = pgerr.New(pgerr.DatetimeFieldOverflow, "interval out of range")

func newInterval(months, days int64, micros tally) (Interval, error) {
	if !fitsInt32(months) || !fitsInt32(days) || micros.overflow {
		return Interval{}, errIntervalRange
	}
	return Interval{int32(months), int32(days), micros.n}, nil
}

// Span returns the length by which intervals are ordered, with 30 days to a
// month and 24 hours to a day. The microseconds are those of less than a day.
func (iv Interval) Span() (days, micros int64) {
	days, micros = floorDiv(iv.Micros, Day)
	return days + int64(iv.Days) + int64(iv.Months)*daysPerMonth, micros
}

// Compare orders intervals by their [Interval.Span].
func (iv Interval) Compare(other Interval) int {
	days, micros := iv.Span()
	otherDays, otherMicros := other.Span()
	return cmp.Or(cmp.Compare(days, otherDays), cmp.Compare(micros, otherMicros))
}

// Add returns iv + other.
func (iv Interval) Add(other Interval) (Interval, error) {
	micros := tally{n: iv.Micros}
	micros.add(other.Micros, 1)
	return newInterval(int64(iv.Months)+int64(other.Months), int64(iv.Days)+int64(other.Days), micros)
}

// Sub returns iv - other.
func (iv Interval) Sub(other Interval) (Interval, error) {
	micros := tally{n: iv.Micros}
	micros.subtract(other.Micros)
	return newInterval(int64(iv.Months)-int64(other.Months), int64(iv.Days)-int64(other.Days), micros)
}

// Neg returns -iv.
func (iv Interval) Neg() (Interval, error) { return Interval{}.Sub(iv) }

// Mul returns iv * factor.
func (iv Interval) Mul(factor float64) (Interval, error) {
	// The conversion keeps the product from being fused with a later addition.
	return iv.scale(func(x float64) float64 { return float64(x * factor) })
}

// Div returns iv / divisor.
func (iv Interval) Div(divisor float64) (Interval, error) {
	if divisor == 0 {
		return Interval{}, pgerr.New(pgerr.DivisionByZero, "division by zero")
	}
	return iv.scale(func(x float64) float64 { return x / divisor })
}

// scale passes fractions of months down to days, and fractions of days down to microseconds.
func (iv Interval) scale(by func(float64) float64) (Interval, error) {
	round := func(x float64) float64 { return math.RoundToEven(x*Second) / Second }
	months, monthFraction := math.Modf(by(float64(iv.Months)))
	days, dayFraction := math.Modf(by(float64(iv.Days)))
	if !(math.Abs(months) <= 1<<31 && math.Abs(days) <= 1<<31) {
		return Interval{}, errIntervalRange
	}
	spilled := round(monthFraction * daysPerMonth)
	seconds := round((dayFraction + spilled - math.Trunc(spilled)) * secondsPerDay)
	carried := math.Trunc(seconds / secondsPerDay)
	seconds -= carried * secondsPerDay
	micros := math.RoundToEven(by(float64(iv.Micros)) + float64(seconds*Second))
	return newInterval(int64(months), int64(days+carried+math.Trunc(spilled)), floatTally(micros))
}

// agree borrows one large unit if the two parts' signs differ.
func agree(large, small, ratio int64) (int64, int64) {
	switch {
	case large > 0 && small < 0:
		return large - 1, small + ratio
	case large < 0 && small > 0:
		return large + 1, small - ratio
	}
	return large, small
}

// JustifyHours turns every 24 hours into a day.
func (iv Interval) JustifyHours() (Interval, error) {
	days, micros := agree(int64(iv.Days)+iv.Micros/Day, iv.Micros%Day, Day)
	return newInterval(int64(iv.Months), days, tally{n: micros})
}

// JustifyDays turns every 30 days into a month.
func (iv Interval) JustifyDays() (Interval, error) {
	months, days := agree(int64(iv.Months)+int64(iv.Days/daysPerMonth), int64(iv.Days%daysPerMonth), daysPerMonth)
	return newInterval(months, days, tally{n: iv.Micros})
}

// Justify carries hours and days upwards, and gives all parts one sign.
func (iv Interval) Justify() (Interval, error) {
	days, micros := iv.Span()
	days, micros = agree(days, micros, Day)
	return newInterval(days/daysPerMonth, days%daysPerMonth, tally{n: micros})
}
