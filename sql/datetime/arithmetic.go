package datetime

import (
	"cmp"

	"github.com/memdb/memdb/sql/pgerr"
)

// AddDays returns d + days.
func (d Date) AddDays(days int64) (Date, error) {
	if !d.IsFinite() {
		return d, nil
	}
	if !dateInRange(int64(d) + days) {
		return 0, ErrDateRange
	}
	return d + Date(days), nil
}

// Sub returns the days from other to d.
func (d Date) Sub(other Date) (int64, error) {
	if !d.IsFinite() || !other.IsFinite() {
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "cannot subtract infinite dates")
	}
	return int64(d) - int64(other), nil
}

// At returns the instant at which the zone's clocks show a time of day on d.
// The zero Zone gives the wall-clock time.
func (d Date) At(clock Time, z Zone) (Timestamp, error) {
	switch d {
	case DateMin:
		return TimestampMin, nil
	case DateMax:
		return TimestampMax, nil
	}
	t, err := z.instantOf(int64(d), int64(clock))
	if err != nil {
		return 0, errDateForTimestamp
	}
	return t, nil
}

var errDateForTimestamp = pgerr.New(pgerr.DatetimeFieldOverflow, "date out of range for timestamp")

// Date returns the day that the zone's calendars show at t.
func (t Timestamp) Date(z Zone) Date {
	switch t {
	case TimestampMin:
		return DateMin
	case TimestampMax:
		return DateMax
	}
	days, _ := z.wall(t).split()
	return Date(days)
}

// Clock returns the time of day that the zone's clocks show at a finite t.
func (t Timestamp) Clock(z Zone) TimeTZ {
	offset := z.OffsetAt(t)
	_, clock := t.shift(offset).split()
	return TimeTZ{Time(clock), offset}
}

// CompareDate orders the start of a day in the zone against an instant, even a
// day that no timestamp can hold.
func (z Zone) CompareDate(d Date, t Timestamp) int {
	start, err := d.At(0, z)
	return compareConverted(start, err, d > 0, t)
}

// CompareWall orders a wall-clock time in the zone against an instant.
func (z Zone) CompareWall(wall, t Timestamp) int {
	instant, err := z.Instant(wall)
	return compareConverted(instant, err, wall > 0, t)
}

// compareConverted puts a value that overflowed between the finite values and the nearer infinity.
func compareConverted(converted Timestamp, overflow error, late bool, t Timestamp) int {
	switch {
	case overflow != nil && late:
		converted = TimestampMax - 1
	case overflow != nil:
		converted = TimestampMin + 1
	}
	return cmp.Compare(converted, t)
}

// Add returns t + iv. Months and then days move the zone's wall clock, and the
// microseconds move the instant.
func (t Timestamp) Add(iv Interval, z Zone) (Timestamp, error) {
	if !t.IsFinite() {
		return t, nil
	}
	var err error
	if iv.Months != 0 {
		r := z.wall(t).reading()
		year, month := floorDiv(int64(r.year)*12+int64(r.month-1)+int64(iv.Months), 12)
		r.year, r.month = int(year), int(month)+1
		r.day = min(r.day, daysIn(r.year, r.month))
		if t, err = z.instantOf(r.days(), r.clock()); err != nil {
			return 0, err
		}
	}
	if iv.Days != 0 {
		days, clock := z.wall(t).split()
		if t, err = z.instantOf(days+int64(iv.Days), clock); err != nil {
			return 0, err
		}
	}
	sum := tally{n: int64(t)}
	if sum.add(iv.Micros, 1); sum.overflow {
		return 0, ErrTimestampRange
	}
	return Timestamp(sum.n).checked()
}

// Sub returns t - other in days of 24 hours.
func (t Timestamp) Sub(other Timestamp) (Interval, error) {
	if !t.IsFinite() || !other.IsFinite() {
		return Interval{}, pgerr.New(pgerr.DatetimeFieldOverflow, "cannot subtract infinite timestamps")
	}
	micros := tally{n: int64(t)}
	micros.subtract(int64(other))
	return newInterval(0, micros.n/Day, tally{micros.n % Day, micros.overflow})
}

// Age returns t - other field by field on the zone's calendar. Days are borrowed
// from the month of the earlier of the two. As in PostgreSQL, infinity counts
// as the far-off time that its bits stand for.
func (t Timestamp) Age(other Timestamp, z Zone) (Interval, error) {
	if min(t, other) == TimestampMin {
		return Interval{}, ErrTimestampRange
	}
	late, early := z.reading(max(t, other)), z.reading(min(t, other))
	borrowed, micros := floorDiv(late.clock()-early.clock(), Day)
	days := late.day - early.day + int(borrowed)
	months := (late.year-early.year)*12 + late.month - early.month
	for ; days < 0; months-- {
		days += daysIn(early.year, early.month)
	}
	age := Interval{int32(months), int32(days), micros}
	if t < other {
		return age.Neg()
	}
	return age, nil
}

// Bin returns the latest time up to t that is a whole number of strides from origin.
func (t Timestamp) Bin(stride Interval, origin Timestamp) (Timestamp, error) {
	width, distance := tally{n: stride.Micros}, tally{n: int64(t)}
	width.add(int64(stride.Days), Day)
	distance.subtract(int64(origin))
	switch {
	case !t.IsFinite():
		return t, nil
	case !origin.IsFinite():
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "origin out of range")
	case stride.Months != 0:
		return 0, pgerr.New(pgerr.FeatureNotSupported, "timestamps cannot be binned into intervals containing months or years")
	case !width.overflow && width.n <= 0:
		return 0, pgerr.New(pgerr.DatetimeFieldOverflow, "stride must be greater than zero")
	case width.overflow || distance.overflow:
		return 0, errIntervalRange
	}
	_, excess := floorDiv(distance.n, width.n)
	start := tally{n: int64(t)}
	if start.subtract(excess); start.overflow {
		return 0, ErrTimestampRange
	}
	return Timestamp(start.n).checked()
}

// Add moves t round the clock.
func (t Time) Add(micros int64) Time {
	_, clock := floorDiv(int64(t)+micros%Day, Day)
	return Time(clock)
}

// Valid reports whether t's time and offset are within the type's range.
func (t TimeTZ) Valid() bool {
	return 0 <= t.Time && t.Time <= Day && abs(t.Offset) < (maxOffsetHours+1)*3600
}

// In returns the same moment at another offset.
func (t TimeTZ) In(offset int) TimeTZ {
	return TimeTZ{t.Time.Add(int64(offset-t.Offset) * Second), offset}
}

// On returns the instant of t on a given day.
func (t TimeTZ) On(d Date) (Timestamp, error) { return d.At(t.Time, Zone{offset: t.Offset}) }

// WithOffset gives t the offset that it has today in the connection's zone.
func (t Time) WithOffset(s Settings) TimeTZ {
	return TimeTZ{t, In(s.Zone).offsetFor(Timestamp(s.today()*Day + int64(t)))}
}

const packedOffsetBits = 17

// Pack puts a valid t in one integer that sorts as PostgreSQL sorts the type: by
// the time in UTC, and then from east to west.
func (t TimeTZ) Pack() int64 {
	return (int64(t.Time)-int64(t.Offset)*Second)<<packedOffsetBits | int64(1<<(packedOffsetBits-1)-t.Offset)
}

// UnpackTimeTZ is the inverse of [TimeTZ.Pack].
func UnpackTimeTZ(packed int64) TimeTZ {
	offset := 1<<(packedOffsetBits-1) - packed&(1<<packedOffsetBits-1)
	return TimeTZ{Time(packed>>packedOffsetBits + offset*Second), int(offset)}
}
