package aggfn

import (
	"math"

	"github.com/memdb/memdb/sql/builtin/mathfn"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

func registerFloats(r *fn.Registry) {
	f8 := types.Float8
	for _, t := range []*types.Type{types.Float4, f8} {
		args := fn.Args{t}
		r.Add(
			fn.Aggregate("sum", args, t, func(*fn.Call) fn.Accumulator { return &floatSum{single: t == types.Float4} }),
			statistic("avg", args, func(m *moments) (float64, bool) { return m.x.sum / m.n, true }),
		)
		for _, s := range spreads {
			r.Add(statistic(s.name, args, s.ofFloats))
		}
	}
	yx := fn.Args{f8, f8}
	r.Add(
		statistic("regr_avgx", yx, func(m *moments) (float64, bool) { return m.x.sum / m.n, true }),
		statistic("regr_avgy", yx, func(m *moments) (float64, bool) { return m.y.sum / m.n, true }),
		statistic("regr_sxx", yx, func(m *moments) (float64, bool) { return m.x.squares, true }),
		statistic("regr_syy", yx, func(m *moments) (float64, bool) { return m.y.squares, true }),
		statistic("regr_sxy", yx, func(m *moments) (float64, bool) { return m.products, true }),
		statistic("covar_pop", yx, func(m *moments) (float64, bool) { return m.products / m.n, true }),
		statistic("covar_samp", yx, func(m *moments) (float64, bool) { return m.products / (m.n - 1), m.n > 1 }),
		statistic("regr_slope", yx, func(m *moments) (float64, bool) { return m.products / m.x.squares, m.x.squares != 0 }),
		statistic("regr_intercept", yx, func(m *moments) (float64, bool) {
			return (m.y.sum - m.x.sum*m.products/m.x.squares) / m.n, m.x.squares != 0
		}),
		statistic("corr", yx, func(m *moments) (float64, bool) {
			return m.products / math.Sqrt(m.x.squares*m.y.squares), m.x.squares != 0 && m.y.squares != 0
		}),
		statistic("regr_r2", yx, func(m *moments) (float64, bool) {
			if m.y.squares == 0 {
				return 1, m.x.squares != 0
			}
			return m.products * m.products / (m.x.squares * m.y.squares), m.x.squares != 0
		}),
	)
}

type floatSum struct {
	sum          float64
	single, seen bool
}

func (s *floatSum) Add(args []types.Value) error {
	x := args[0].Float()
	if !s.seen {
		s.sum, s.seen = x, true
		return nil
	}
	sum := s.sum + x
	if s.single {
		sum = float64(float32(sum))
	}
	if mathfn.IsInf(sum) && !mathfn.IsInf(x) && !mathfn.IsInf(s.sum) {
		return mathfn.ErrOverflow
	}
	s.sum = sum
	return nil
}

func (s *floatSum) Result() (types.Value, error) {
	if !s.seen {
		return types.Null, nil
	}
	return types.NewFloat(s.sum), nil
}

// moments follows one variable, x, or two, by the updating formulas of Youngs
// and Cramer, which do not lose the spread of values that lie far from zero.
type moments struct {
	n        float64
	x, y     variable
	products float64 // of the deviations of x and y from their means
	finish   func(m *moments) (result float64, defined bool)
}

type variable struct {
	sum     float64
	squares float64 // of the deviations from the mean
}

func statistic(name string, args fn.Args, finish func(*moments) (float64, bool)) fn.Func {
	return fn.Aggregate(name, args, types.Float8, func(*fn.Call) fn.Accumulator { return &moments{finish: finish} })
}

func (m *moments) Add(args []types.Value) error {
	m.n++
	paired := len(args) == 2
	dx, err := m.x.add(args[len(args)-1].Float(), m.n, paired)
	if err != nil || !paired {
		return err
	}
	dy, err := m.y.add(args[0].Float(), m.n, paired)
	m.products += weigh(dx*dy, m.n, paired)
	return err
}

// add takes in the nth value, and returns n times its distance from the new mean, which is NaN if either is not finite.
func (v *variable) add(x, n float64, paired bool) (deviation float64, err error) {
	wasFinite := !mathfn.IsInf(v.sum) && !mathfn.IsInf(x)
	v.sum += x
	deviation = float64(x*n) - v.sum
	v.squares += weigh(deviation*deviation, n, paired)
	if mathfn.IsInf(v.sum) || mathfn.IsInf(v.squares) {
		if wasFinite {
			return 0, mathfn.ErrOverflow
		}
		v.squares, deviation = math.NaN(), math.NaN()
	}
	return deviation, nil
}

// weigh divides by n(n-1). PostgreSQL multiplies by the reciprocal when it has two variables, which shows in the last bit.
func weigh(product, n float64, paired bool) float64 {
	switch {
	case n == 1:
		return product // 0, or NaN
	case paired:
		return float64(product * (1 / (n * (n - 1))))
	}
	return product / (n * (n - 1))
}

func (m *moments) Result() (types.Value, error) {
	result, defined := m.finish(m)
	switch {
	case m.n == 0 || !defined:
		return types.Null, nil
	case math.IsNaN(result):
		return types.NaN, nil
	}
	return types.NewFloat(result), nil
}

func (s spread) ofFloats(m *moments) (float64, bool) {
	freedom := m.n - float64(s.sample)
	if s.root {
		return math.Sqrt(m.x.squares / freedom), freedom > 0
	}
	return m.x.squares / freedom, freedom > 0
}
