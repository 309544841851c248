package datetime

import "math"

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

func floatTally(f float64) tally {
	return tally{n: int64(f), overflow: !(f >= math.MinInt64 && f < math.MaxInt64)}
}

func fitsInt32(n int64) bool { return n == int64(int32(n)) }
