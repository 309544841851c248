package aggfn

import (
	"math"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// A picker finds the value that lies a fraction of the way through sorted values, of which there is at least one.
type picker func(sorted []types.Value, fraction float64) (types.Value, error)

// An Interpolator returns the value that lies a fraction of the way from low to high.
type Interpolator = func(low, high types.Value, fraction float64) (types.Value, error)

func registerOrderedSets(r *fn.Registry) {
	mode := fn.Aggregate("mode", fn.Args{types.AnyElement}, types.AnyElement, func(c *fn.Call) fn.Accumulator {
		return &commonest{t: c.Args[0]}
	})
	mode.OrderedSet = true
	r.Add(mode)
	addPercentiles(r, "percentile_disc", types.AnyElement, types.AnyArray, pickDiscrete)
	AddContinuousPercentile(r, types.Float8, func(low, high types.Value, fraction float64) (types.Value, error) {
		return types.NewFloat(low.Float() + float64(fraction*(high.Float()-low.Float()))), nil
	})
}

// AddContinuousPercentile adds percentile_cont for a type.
func AddContinuousPercentile(r *fn.Registry, t *types.Type, interpolate Interpolator) {
	addPercentiles(r, "percentile_cont", t, t.Array, func(sorted []types.Value, fraction float64) (types.Value, error) {
		whole, part := math.Modf(fraction * float64(len(sorted)-1))
		if part == 0 {
			return sorted[int(whole)], nil
		}
		return interpolate(sorted[int(whole)], sorted[int(whole)+1], part)
	})
}

func pickDiscrete(sorted []types.Value, fraction float64) (types.Value, error) {
	return sorted[max(int(math.Ceil(fraction*float64(len(sorted))))-1, 0)], nil
}

func addPercentiles(r *fn.Registry, name string, t, array *types.Type, pick picker) {
	start := func(c *fn.Call) fn.Accumulator { return &percentile{call: c, pick: pick} }
	r.Add(
		fn.Func{Name: name, Args: fn.Args{types.Float8, t}, Result: t, Aggregate: start, OrderedSet: true, DirectArgs: 1},
		fn.Func{Name: name, Args: fn.Args{types.Float8.Array, t}, Result: array, Aggregate: start, OrderedSet: true, DirectArgs: 1},
	)
}

// percentile relies on getting its values in order. The executor has accounted for their memory in sorting them.
type percentile struct {
	call      *fn.Call
	pick      picker
	fractions types.Value // one, or an array
	sorted    []types.Value
}

func (p *percentile) Add(args []types.Value) error {
	p.fractions, p.sorted = args[0], append(p.sorted, args[1])
	return nil
}

func (p *percentile) Result() (types.Value, error) {
	if len(p.sorted) == 0 {
		return types.Null, nil
	}
	if p.call.Args[0].Kind != types.KindArray {
		return p.at(p.fractions)
	}
	fractions := p.fractions.Array()
	values := make([]types.Value, len(fractions.Values))
	for i, fraction := range fractions.Values {
		var err error
		if values[i], err = p.at(fraction); err != nil {
			return types.Null, err
		}
	}
	return types.NewArray(&types.Array{Elem: p.call.Args[1], Dims: fractions.Dims, Values: values}), nil
}

func (p *percentile) at(fraction types.Value) (types.Value, error) {
	switch f := fraction.Float(); {
	case fraction.IsNull():
		return types.Null, nil
	case 0 <= f && f <= 1:
		return p.pick(p.sorted, f)
	default:
		return types.Null, pgerr.New(pgerr.NumericValueOutOfRange, "percentile value %.6g is not between 0 and 1", f)
	}
}

// commonest finds the first of the longest runs in sorted values.
type commonest struct {
	t                 *types.Type
	best, current     types.Value
	bestRun, runSoFar int
}

func (m *commonest) Add(args []types.Value) error {
	if m.runSoFar == 0 || m.t.Compare(m.current, args[0]) != 0 {
		m.current, m.runSoFar = args[0], 0
	}
	if m.runSoFar++; m.runSoFar > m.bestRun {
		m.best, m.bestRun = m.current, m.runSoFar
	}
	return nil
}

func (m *commonest) Result() (types.Value, error) { return m.best, nil }
