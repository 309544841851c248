package datetime

import "math"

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
		return Interval{}, errIntervalRange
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
