// Package precise computes elementary functions of floats that are correctly
// rounded in all but the rarest cases. Package math is often off in the last
// bit, which shows when a result is printed with every digit and differs from
// what PostgreSQL gets from the C library. Here math handles the special cases
// and gives a first guess, which is refined in arithmetic of twice the width.
// It is memdb's own, not a supported API.
package precise

import "math"

// A pair is the unevaluated sum of two floats, of which lo is within the rounding error of hi.
type pair struct{ hi, lo float64 }

func exact(x float64) pair { return pair{x, 0} }

// sum returns a + b without error (Knuth's two-sum).
func sum(a, b float64) pair {
	s := a + b
	fromB := s - a
	return pair{s, (a - (s - fromB)) + (b - fromB)}
}

// product returns a × b without error. The conversion keeps the compiler from fusing the multiplication.
func product(a, b float64) pair {
	p := float64(a * b)
	return pair{p, math.FMA(a, b, -p)}
}

func (p pair) add(q pair) pair {
	s := sum(p.hi, q.hi)
	return sum(s.hi, s.lo+p.lo+q.lo)
}

func (p pair) neg() pair { return pair{-p.hi, -p.lo} }

func (p pair) sub(q pair) pair { return p.add(q.neg()) }

func (p pair) mul(q pair) pair {
	m := product(p.hi, q.hi)
	return sum(m.hi, m.lo+p.hi*q.lo+p.lo*q.hi)
}

func (p pair) div(q pair) pair {
	guess := p.hi / q.hi
	return sum(guess, p.sub(q.mul(exact(guess))).hi/q.hi)
}

func (p pair) sqrt() pair {
	guess := math.Sqrt(p.hi)
	return sum(guess, p.sub(product(guess, guess)).hi/(2*guess))
}

// inverseFactorials holds 1/n!, the coefficients of the Taylor series.
var inverseFactorials = func() (table [22]pair) {
	table[0] = exact(1)
	for n := 1; n < len(table); n++ {
		table[n] = table[n-1].div(exact(float64(n)))
	}
	return table
}()

// series sums x^i / (first + i×step)! for as many terms as end allows.
func series(x pair, first, step, end int) pair {
	total := inverseFactorials[end]
	for n := end - step; n >= first; n -= step {
		total = total.mul(x).add(inverseFactorials[n])
	}
	return total
}
