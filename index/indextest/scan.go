package indextest

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"sync/atomic"
)

type direction struct {
	name string
	step int
	scan func(ix tree, lo, hi []byte, yield func([]byte, uint64) bool)
}

var directions = []direction{{"Ascend", 1, tree.Ascend}, {"Descend", -1, tree.Descend}}

// spacing is the distance between the numbered keys that stay in the tree
// throughout. It leaves room for whole nodes to come and go between them.
const spacing = 16

// watch scans the numbered keys from lo up to hi, calling visit for each. The
// scan must stay in order and in range, and miss no multiple of spacing.
func (d direction) watch(ix tree, lo, hi int, visit func(n int)) (err error) {
	last, end := lo-1, hi
	if d.step < 0 {
		last, end = hi, lo-1
	}
	advance := func(n int) error {
		for last += d.step; last != n; last += d.step {
			if last%spacing == 0 {
				return fmt.Errorf("missed key number %d, which was present throughout", last)
			}
		}
		return nil
	}
	d.scan(ix, numbered(lo), numbered(hi), func(key []byte, value uint64) bool {
		n := int(value)
		if n < lo || n >= hi || (n-last)*d.step <= 0 {
			err = fmt.Errorf("yielded key number %d after %d", n, last)
		} else if err = advance(n); err == nil {
			visit(n)
			if !bytes.Equal(key, numbered(n)) {
				err = fmt.Errorf("yielded key %q with the value of key %q", key, numbered(n))
			}
		}
		return err == nil
	})
	if err == nil {
		err = advance(end)
	}
	if err != nil {
		return fmt.Errorf("%s over key numbers %d up to %d %w", d.name, lo, hi, err)
	}
	return nil
}

// setGap inserts or deletes the keys between the lasting key at start and the next.
func setGap(ix tree, k kind, start int) {
	for n := start + 1; n < start+spacing; n++ {
		operation{k, uint64(n)}.perform(ix, numbered(n))
	}
}

// yieldMayWrite has yield split and merge the nodes on both sides of the scan, and scan again itself.
func yieldMayWrite(s subject) error {
	const gaps = 24
	return s.with(func(ix tree) error {
		err := expectEach(ix, insert, 0, gaps*spacing, spacing, false)
		for _, d := range directions {
			for _, k := range []kind{insert, remove} {
				var nested error
				outer := d.watch(ix, 0, gaps*spacing, func(n int) {
					if n%(2*spacing) == 0 {
						setGap(ix, k, n)
						setGap(ix, k, (n+(gaps-1)*spacing)%(gaps*spacing))
						nested = errors.Join(nested, d.watch(ix, n, n+spacing, func(int) {}))
					}
				})
				err = errors.Join(err, outer, nested, ix.Check())
			}
		}
		return err
	})
}

// yieldMayBlock has yield wait while another goroutine rebuilds the tree around the scan.
func yieldMayBlock(s subject) error {
	const end = 8 * spacing
	return s.with(func(ix tree) error {
		err := expectEach(ix, insert, 0, end, 1, false)
		for _, d := range directions {
			for _, k := range []kind{remove, insert} {
				err = errors.Join(err, d.watch(ix, 0, end, func(n int) {
					if n != end/2 {
						return
					}
					done := make(chan struct{})
					go func() {
						defer close(done)
						for start := 0; start < end; start += spacing {
							setGap(ix, k, start)
						}
					}()
					<-done
				}))
			}
		}
		return err
	})
}

// readsSurviveSplitsAndMerges has writers fill and empty the gaps between lasting
// keys, while readers look those keys up, scan both ways and take statistics.
func readsSurviveSplitsAndMerges(s subject) error {
	const writers, readers = 3, 2
	gaps := writers * (3 + min(s.fanout, 256)/spacing)
	return s.with(func(ix tree) error {
		if err := expectEach(ix, insert, 0, gaps*spacing, spacing, false); err != nil {
			return err
		}
		var finished atomic.Int32
		return together(writers+readers, func(id int) error {
			if id < writers {
				defer finished.Add(1)
				return churnGaps(ix, id*spacing, gaps*spacing, writers*spacing, 1+150/gaps)
			}
			r := seeded(id)
			for range 400 {
				lo := r.IntN(gaps * spacing)
				hi := min(lo+r.IntN(6*spacing), gaps*spacing)
				err := errors.Join(directions[id%2].watch(ix, lo, hi, func(int) {}), expect(ix, get, lo-lo%spacing, true))
				if err != nil || finished.Load() == writers {
					return err
				}
				if r.IntN(16) == 0 {
					ix.Stats()
				}
				runtime.Gosched()
			}
			return nil
		})
	})
}

// churnGaps fills and then empties every gap that starts at a step from first, several times.
func churnGaps(ix tree, first, end, step, rounds int) error {
	for range rounds {
		for _, k := range []kind{insert, remove} {
			for start := first; start < end; start += step {
				if err := expectEach(ix, k, start+1, start+spacing, 1, k == remove); err != nil {
					return err
				}
				runtime.Gosched()
			}
		}
	}
	return nil
}
