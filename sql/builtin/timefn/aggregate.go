package timefn

import (
	"github.com/memdb/memdb/sql/builtin/aggfn"
	"github.com/memdb/memdb/sql/datetime"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerAggregates(r *fn.Registry) {
	r.Add(
		fn.Aggregate("sum", fn.Args{types.Interval}, types.Interval, func(*fn.Call) fn.Accumulator { return &intervalSum{} }),
		fn.Aggregate("avg", fn.Args{types.Interval}, types.Interval, func(*fn.Call) fn.Accumulator { return &intervalSum{average: true} }),
	)
	aggfn.AddContinuousPercentile(r, types.Interval, interpolate)
}

func interpolate(low, high types.Value, fraction float64) (types.Value, error) {
	distance, err := high.Interval().Sub(low.Interval())
	if err != nil {
		return types.Null, err
	}
	if distance, err = distance.Mul(fraction); err != nil {
		return types.Null, err
	}
	return interval(low.Interval().Add(distance))
}

type intervalSum struct {
	total   datetime.Interval
	count   int64
	average bool
}

func (s *intervalSum) Add(args []types.Value) error { return s.take(args[0].Interval(), 1) }

func (s *intervalSum) Merge(other fn.Accumulator) error {
	o := other.(*intervalSum)
	return s.take(o.total, o.count)
}

func (s *intervalSum) take(iv datetime.Interval, count int64) (err error) {
	s.count += count
	s.total, err = s.total.Add(iv)
	return err
}

func (s *intervalSum) Result() (types.Value, error) {
	switch {
	case s.count == 0:
		return types.Null, nil
	case s.average:
		return interval(s.total.Div(float64(s.count)))
	}
	return interval(s.total, nil)
}
