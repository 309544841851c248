package workload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// A Choice is the way in which gets, updates and scans pick among the keys present.
type Choice uint8

// The choices.
const (
	Uniform    Choice = iota
	Zipfian           // a few keys, scattered over the index, get most of the traffic
	Latest            // Zipfian, with the newest key the most popular
	Sequential        // in key order; new keys ascend too
)

var choiceNames = []string{"uniform", "zipfian", "latest", "sequential"}

func (c Choice) String() string { return choiceNames[c] }

func parseChoice(name string) (Choice, error) {
	i := slices.Index(choiceNames, name)
	if i < 0 {
		return 0, fmt.Errorf("unknown key choice %q: valid choices are %s", name, strings.Join(choiceNames, ", "))
	}
	return Choice(i), nil
}

// skew is YCSB's Zipfian constant. math/rand's Zipf takes only exponents above 1.
const skew = 0.99

// zipf draws ranks below n by the method of Gray et al., "Quickly Generating
// Billion-Record Synthetic Databases" (1994).
type zipf struct{ n, zeta, eta float64 }

func newZipf(n int) zipf {
	z := zipf{n: float64(n)}
	for i := 1; i <= n; i++ {
		z.zeta += math.Pow(float64(i), -skew)
	}
	z.eta = (1 - math.Pow(2/z.n, 1-skew)) / (1 - (1+math.Pow(2, -skew))/z.zeta)
	return z
}

func (z zipf) draw(rng *rand.Rand) int {
	u := rng.Float64()
	switch {
	case u*z.zeta < 1:
		return 0
	case u*z.zeta < 1+math.Pow(2, -skew):
		return 1
	}
	return int(z.n * math.Pow(z.eta*u-z.eta+1, 1/(1-skew)))
}
