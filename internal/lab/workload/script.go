package workload

import (
	"math"
	"math/rand/v2"
)

// An Op is one operation of a Script.
type Op struct {
	Kind    Kind
	Entries uint16 // how many a scan reads
	KeyLen  uint32
}

// MaxScan is the most entries that one scan can read.
const MaxScan = math.MaxUint16

// A Script is one thread's operations. Their keys lie end to end in the order
// of use, so fetching the next one never misses the cache.
type Script struct {
	Ops  []Op
	Keys []byte
}

const (
	// minOps keeps a small experiment's script too long for the branch predictor to learn.
	minOps = 1 << 18
	// minGrowth is how far even the smallest index may grow in one script.
	minGrowth = 10_000
)

// Scripts returns a script for each thread, to run on an index that holds p.
//
// Of n threads, thread t inserts and deletes only the keys whose number is t
// modulo n, so each of those operations succeeds however the threads interleave.
func (w Workload) Scripts(p *Population, threads int, seed uint64) []Script {
	var ranks zipf
	if w.Choice == Zipfian || w.Choice == Latest {
		ranks = newZipf(max(p.count, 2))
	}
	total := w.length(p)
	scripts := make([]Script, threads)
	for t := range scripts {
		a := author{
			Workload: w, population: p, ranks: ranks, rng: rand.New(rand.NewPCG(seed, uint64(t))),
			threads: threads, oldest: t, fresh: p.count + (t+threads-p.count%threads)%threads,
			cursor: t * p.count / threads,
		}
		scripts[t] = a.write((total + threads - 1 - t) / threads)
	}
	return scripts
}

// length returns the number of operations in all scripts together: few enough
// that the index stays between half and twice its size.
func (w Workload) length(p *Population) int {
	if w.Build || w.Range > 0 {
		return p.size
	}
	ops := float64(max(2*p.count, minOps))
	if growth := w.Mix.Share(Insert) - w.Mix.Share(Delete); growth > 0 {
		ops = min(ops, float64(max(p.count, minGrowth))/growth)
	} else if growth < 0 {
		ops = min(ops, float64(p.count)/2/-growth)
	}
	return max(1, int(ops))
}

// An author writes one thread's script.
type author struct {
	Workload
	population *Population
	ranks      zipf
	rng        *rand.Rand
	threads    int
	oldest     int // the number of the next key that this thread deletes
	fresh      int // the number of the next key that it inserts
	cursor     int // where a sequential reader stands
}

// write returns n operations, or fewer if the keys run out.
func (a *author) write(n int) Script {
	var shares Mix
	for k := range kinds {
		shares[k] = a.Mix.Share(k)
	}
	s := Script{Ops: make([]Op, 0, n)}
	for range n {
		op := Op{Kind: a.drawKind(&shares)}
		if op.Kind == Delete && a.oldest >= a.fresh && a.Mix[Insert] > 0 {
			op.Kind = Insert
		}
		id, ok := a.keyFor(op.Kind)
		if !ok {
			break
		}
		if op.Kind == Scan {
			op.Entries = uint16(a.MinScan + a.rng.IntN(a.MaxScan-a.MinScan+1))
		}
		before := len(s.Keys)
		s.Keys = a.population.supply.Append(s.Keys, id, a.population.ordered)
		op.KeyLen = uint32(len(s.Keys) - before)
		s.Ops = append(s.Ops, op)
	}
	return s
}

func (a *author) drawKind(shares *Mix) Kind {
	var drawn Kind
	for k, u := Get, a.rng.Float64(); k < kinds && u >= 0; k++ {
		if shares[k] > 0 {
			drawn, u = k, u-shares[k]
		}
	}
	return drawn
}

func (a *author) keyFor(kind Kind) (id int, ok bool) {
	switch {
	case a.Range > 0:
		return a.rng.IntN(a.span(a.population)), true
	case kind == Insert:
		id, a.fresh = a.fresh, a.fresh+a.threads
		return id, id < a.population.supply.Len()
	case kind == Delete:
		id, a.oldest = a.oldest, a.oldest+a.threads
		return id, id < a.fresh
	}
	return a.choose(), true
}

// choose picks among the keys that are present if all threads keep pace.
func (a *author) choose() int {
	first := a.oldest - a.oldest%a.threads
	end := max(a.population.count, a.fresh-a.threads+1)
	if first >= end {
		return end - 1
	}
	switch a.Choice {
	case Zipfian:
		return first + a.ranks.draw(a.rng)%(end-first)
	case Latest:
		return end - 1 - a.ranks.draw(a.rng)%(end-first)
	case Sequential:
		a.cursor++
		return first + a.cursor%(end-first)
	}
	return first + a.rng.IntN(end-first)
}
