package paper

import "math"

// A model is that of Bayer and Schkolnick's section 6. Leaves are at level 1, a
// node has from k to 2k keys, and every updater inserts.
type model struct {
	height            int
	k                 float64
	updaters, readers float64
}

// A prediction is one row of the paper's table 1.
type prediction struct {
	p, xi int

	// How many wait, in the tree with the fewest nodes and in that with the most.
	waitingUpdaters, waitingReaders [2]float64

	// For each updater.
	retries, rescanned, downgrades, upgrades float64
}

// nodes returns the least and the greatest number of nodes at a level.
func (m model) nodes(level int) [2]float64 {
	depth := float64(m.height - level)
	if depth == 0 {
		return [2]float64{1, 1}
	}
	return [2]float64{2 * math.Pow(m.k+1, depth-1), math.Pow(2*m.k+1, depth)}
}

func (m model) predict(p, xi int) prediction {
	out := prediction{p: p, xi: xi}
	contested := m.height - p // the level at which updaters first exclude each other
	for i, v := range m.nodes(contested) {
		proceeding := v * (1 - math.Pow(1-1/v, m.updaters))
		out.waitingUpdaters[i] = m.updaters - proceeding
		if xi > 0 {
			out.waitingReaders[i] = m.readers * proceeding / m.nodes(xi)[i]
		}
	}
	splitsAt := func(level int) float64 { return math.Pow(m.k, -float64(level)) }
	if p > 0 {
		out.retries = splitsAt(contested)
		out.rescanned = float64(m.height) * out.retries
	}
	out.downgrades = float64(xi) * (splitsAt(xi) - splitsAt(contested))
	for level := xi + 1; level <= contested; level++ {
		out.upgrades += float64(level) * (splitsAt(level-1) - splitsAt(level))
	}
	return out
}

// table returns the prediction for every p and xi that the tree's height allows.
func (m model) table() []prediction {
	var rows []prediction
	for xi := range m.height + 1 {
		for p := range min(m.height-xi, m.height-1) + 1 {
			rows = append(rows, m.predict(p, xi))
		}
	}
	return rows
}

// recommend applies the paper's own goal: even in the tree with the fewest nodes,
// half of the updaters and 99% of the readers go on without waiting. Of the
// settings that meet it, the one with the least overhead wins.
func (m model) recommend() (best prediction, ok bool) {
	overhead := func(r prediction) float64 { return r.rescanned + r.downgrades + r.upgrades }
	for _, r := range m.table() {
		meets := r.waitingUpdaters[0] < m.updaters/2 && r.waitingReaders[0] <= m.readers/100
		if meets && (!ok || overhead(r) < overhead(best)) {
			best, ok = r, true
		}
	}
	return best, ok
}
