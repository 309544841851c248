package aggfn

import (
	"github.com/memdb/memdb/sql/decimal"
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A spread is one of the measures of how far values lie from their mean.
type spread struct {
	name   string
	sample int64 // what to take from the count: 1 for a sample, 0 for a population
	root   bool
}

var spreads = []spread{
	{"var_pop", 0, false}, {"var_samp", 1, false}, {"variance", 1, false},
	{"stddev_pop", 0, true}, {"stddev_samp", 1, true}, {"stddev", 1, true},
}

// registerExact adds the sums, means and spreads of integers and numerics.
func registerExact(r *fn.Registry) {
	num := types.Numeric
	for _, t := range []*types.Type{types.Int2, types.Int4, types.Int8, num} {
		args, isInt := fn.Args{t}, t != num
		if t == types.Int2 || t == types.Int4 {
			r.Add(fn.Aggregate("sum", args, types.Int8, func(*fn.Call) fn.Accumulator { return new(narrowSum) }))
		} else {
			r.Add(fn.Aggregate("sum", args, num, func(*fn.Call) fn.Accumulator { return &exactSum{isInt: isInt} }))
		}
		r.Add(fn.Aggregate("avg", args, num, func(*fn.Call) fn.Accumulator { return &exactSum{isInt: isInt, mean: true} }))
		for _, s := range spreads {
			r.Add(fn.Aggregate(s.name, args, num, func(*fn.Call) fn.Accumulator { return &exactSpread{spread: s, isInt: isInt} }))
		}
	}
}

// narrowSum adds smallints or integers in a bigint.
type narrowSum struct {
	sum  int64
	seen bool
}

func (s *narrowSum) Add(args []types.Value) error { return s.add(args[0].Int(), true) }

func (s *narrowSum) Merge(other fn.Accumulator) error {
	o := other.(*narrowSum)
	return s.add(o.sum, o.seen)
}

var errSumOutOfRange = pgerr.New(pgerr.NumericValueOutOfRange, "bigint out of range")

func (s *narrowSum) add(n int64, seen bool) error {
	sum := s.sum + n
	if (sum^n)&(sum^s.sum) < 0 {
		return errSumOutOfRange
	}
	s.sum, s.seen = sum, s.seen || seen
	return nil
}

func (s *narrowSum) Result() (types.Value, error) {
	if !s.seen {
		return types.Null, nil
	}
	return types.NewInt(s.sum), nil
}

// exactSum is the sum, or the mean, of integers or numerics.
type exactSum struct {
	sum         decimal.Sum
	count       int64
	isInt, mean bool
}

func (s *exactSum) Add(args []types.Value) error {
	s.count++
	s.sum.Add(toDecimal(args[0], s.isInt))
	return nil
}

func toDecimal(v types.Value, isInt bool) decimal.Decimal {
	if isInt {
		return decimal.FromInt(v.Int())
	}
	return v.Numeric()
}

func (s *exactSum) Merge(other fn.Accumulator) error {
	o := other.(*exactSum)
	s.count += o.count
	s.sum.Add(o.sum.Total())
	return nil
}

func (s *exactSum) Result() (types.Value, error) {
	if s.count == 0 {
		return types.Null, nil
	}
	total, err := s.sum.Total().Checked()
	if s.mean && err == nil {
		total, err = total.Div(decimal.FromInt(s.count))
	}
	return types.NewNumeric(total), err
}

type exactSpread struct {
	spread
	sum, squares decimal.Sum
	count        int64
	isInt        bool
}

func (s *exactSpread) Add(args []types.Value) error {
	d := toDecimal(args[0], s.isInt)
	s.count++
	s.sum.Add(d)
	s.squares.Add(d.Mul(d))
	return nil
}

func (s *exactSpread) Merge(other fn.Accumulator) error {
	o := other.(*exactSpread)
	s.count += o.count
	s.sum.Add(o.sum.Total())
	s.squares.Add(o.squares.Total())
	return nil
}

func (s *exactSpread) Result() (types.Value, error) {
	if s.count <= s.sample {
		return types.Null, nil
	}
	n, sum := decimal.FromInt(s.count), s.sum.Total()
	scatter := n.Mul(s.squares.Total()).Sub(sum.Mul(sum))
	switch {
	case !scatter.IsFinite():
		return types.NewNumeric(decimal.NaN), nil
	case scatter.Sign() == 0:
		return types.NewNumeric(decimal.Decimal{}), nil
	}
	variance, err := scatter.Div(n.Mul(decimal.FromInt(s.count - s.sample)))
	if s.root {
		variance = variance.SqrtAt(variance.Scale())
	}
	return types.NewNumeric(variance), err
}
