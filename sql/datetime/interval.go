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

// A tally is a sum that remembers whether it ever overflowed.
type tally struct {
	n        int64
	overflow bool
}

// add adds n times a positive scale.
func (t *tally) add(n, scale int64) {
	product := n * scale
	sum := t.n + product
	t.overflow = t.overflow || product/scale != n || (sum > t.n) != (product > 0)
	t.n = sum
}

func (t *tally) subtract(n int64) {
	difference := t.n - n
	t.overflow = t.overflow || (difference < t.n) != (n > 0)
	t.n = difference
}

func newInterval(months, days int64, micros tally) (Interval, error) {
	if !fitsInt32(months) || !fitsInt32(days) || micros.overflow {
		return Interval{}, ErrIntervalRange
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
		return Interval{}, ErrIntervalRange
	}
	spilled := round(monthFraction * daysPerMonth)
	seconds := round((dayFraction + spilled - math.Trunc(spilled)) * secondsPerDay)
	carried := math.Trunc(seconds / secondsPerDay)
	seconds -= carried * secondsPerDay
	micros := math.RoundToEven(by(float64(iv.Micros)) + float64(seconds*Second))
	return newInterval(int64(months), int64(days+carried+math.Trunc(spilled)), floatTally(micros))
}

func floatTally(f float64) tally {
	return tally{n: int64(f), overflow: !(f >= math.MinInt64 && f < math.MaxInt64)}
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

// Fields is the set of fields in a declaration such as INTERVAL DAY TO HOUR,
// with the bits that PostgreSQL's parser gives them.
type Fields int32

const (
	fieldMonth  Fields = 1 << 1
	fieldYear   Fields = 1 << 2
	fieldDay    Fields = 1 << 3
	fieldHour   Fields = 1 << 10
	fieldMinute Fields = 1 << 11
	fieldSecond Fields = 1 << 12

	// AllFields is the set of a plain INTERVAL.
	AllFields Fields = 0x7FFF
)

var fieldRanges = map[Fields]struct {
	name string
	last Unit
}{
	AllFields:                          {"", unitSecond},
	fieldYear:                          {" year", unitYear},
	fieldMonth:                         {" month", unitMonth},
	fieldDay:                           {" day", unitDay},
	fieldHour:                          {" hour", unitHour},
	fieldMinute:                        {" minute", unitMinute},
	fieldSecond:                        {" second", unitSecond},
	fieldYear | fieldMonth:             {" year to month", unitMonth},
	fieldDay | fieldHour:               {" day to hour", unitHour},
	fieldDay | fieldHour | fieldMinute: {" day to minute", unitMinute},
	fieldDay | fieldHour | fieldMinute | fieldSecond: {" day to second", unitSecond},
	fieldHour | fieldMinute:                          {" hour to minute", unitMinute},
	fieldHour | fieldMinute | fieldSecond:            {" hour to second", unitSecond},
	fieldMinute | fieldSecond:                        {" minute to second", unitSecond},
}

// Suffix returns what follows the word interval in a type's name, and whether SQL allows the set.
func (f Fields) Suffix() (string, bool) {
	r, ok := fieldRanges[f]
	return r.name, ok
}

// Fit drops what lies below the last of the fields, and rounds to so many decimals of a second.
func (iv Interval) Fit(fields Fields, precision int) (Interval, error) {
	if last := fieldRanges[fields].last; last > unitSecond {
		iv = iv.truncate(last)
	}
	rounded := RoundMicros(iv.Micros, precision)
	if rounded != 0 && (rounded < 0) != (iv.Micros < 0) {
		return Interval{}, ErrIntervalRange
	}
	iv.Micros = rounded
	return iv, nil
}

// MaxPrecision is how many decimals of a second the types hold.
const MaxPrecision = 6

// RoundMicros rounds to so many decimals of a second, halves away from zero.
func RoundMicros(micros int64, precision int) int64 {
	if precision < 0 || precision >= MaxPrecision {
		return micros
	}
	unit := int64(math.Pow10(MaxPrecision - precision))
	return micros - micros%unit + micros%unit*2/unit*unit
}
