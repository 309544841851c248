package datetime

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestCalendarAgreesWithGo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range int64(200_000) {
		days := i - 100_000
		if i%2 == 0 {
			days = random.Int64N(endDate+julianEpoch) - julianEpoch
		}
		want := Date(days).Go()
		year, month, day := civil(days)
		isoYear, week := isoWeek(days)
		wantISOYear, wantWeek := want.ISOWeek()
		if year != want.Year() || month != int(want.Month()) || day != want.Day() || weekday(days) != int(want.Weekday()) ||
			isoYear != wantISOYear || week != wantWeek || dayNumber(want.Year(), int(want.Month()), want.Day()) != days {
			t.Fatalf("day %d is %d-%d-%d in week %d of %d, want %v", days, year, month, day, week, isoYear, want)
		}
	}
}

func TestTimestampsConvertToAndFromGo(t *testing.T) {
	for _, want := range []time.Time{
		time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC),
		time.Date(-4713, 11, 24, 0, 0, 0, 1000, time.UTC),
		time.Date(294276, 12, 31, 23, 59, 59, 999999000, time.UTC),
		time.Date(1969, 7, 20, 20, 17, 40, 5000, time.FixedZone("", -5*3600)),
	} {
		if ts := FromGo(want); !ts.inRange() || !ts.Go().Equal(want) {
			t.Errorf("%v comes back as %v", want, ts.Go())
		}
	}
}
