package indextest

import (
	"iter"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/memdb/memdb/index"
)

// toy is a small B-link tree of two levels, from which its locking takes one part out.
//
// Everything shared is an immutable value behind an atomic pointer, so a fault is
// a wrong answer and never a data race. A writer yields the processor in each of
// its critical windows, so that others get in even on a single core.
type toy struct {
	tree  // left nil: the properties tried here call only what toy defines
	fault string

	directory     atomic.Pointer[[]*toyLeaf] // the level above, in key order
	directoryLock sync.Mutex
}

type toyLeaf struct {
	low   string
	latch sync.Mutex
	page  atomic.Pointer[toyPage]
}

type toyPage struct {
	entries map[string]uint64
	right   *toyLeaf
}

const toyFanout = 8

func init() {
	method := index.Method{Name: "toy", Lockings: []index.Locking{{Name: "intact"}, {Name: "no_move_right"}, {Name: "no_latch"}}}
	err := index.Register(method, func(c index.Config) tree {
		t, first := &toy{fault: c.Locking}, &toyLeaf{}
		first.page.Store(&toyPage{entries: map[string]uint64{}})
		t.directory.Store(&[]*toyLeaf{first})
		return t
	})
	if err != nil {
		panic(err)
	}
}

func position(directory []*toyLeaf, key string) int {
	i, found := slices.BinarySearchFunc(directory, key, func(l *toyLeaf, key string) int { return strings.Compare(l.low, key) })
	if found {
		return i
	}
	return i - 1
}

func (t *toy) descend(key string) *toyLeaf {
	directory := *t.directory.Load()
	return directory[position(directory, key)]
}

func (t *toy) movesRight(p *toyPage, key string) bool {
	return t.fault != "no_move_right" && p.right != nil && key >= p.right.low
}

func (t *toy) Get(key []byte) (uint64, bool) {
	p := t.descend(string(key)).page.Load()
	for t.movesRight(p, string(key)) {
		p = p.right.page.Load()
	}
	value, found := p.entries[string(key)]
	return value, found
}

// write applies an operation to a copy of the key's page, and publishes the copy.
func (t *toy) write(op operation, key string) outcome {
	for l := t.descend(key); ; {
		latch := &l.latch
		if t.fault == "no_latch" {
			latch = new(sync.Mutex)
		}
		latch.Lock()
		p := l.page.Load()
		if t.movesRight(p, key) {
			latch.Unlock()
			l = p.right
			continue
		}
		value, present := p.entries[key]
		result, after := op.on(cell{value, present})
		p = &toyPage{maps.Clone(p.entries), p.right}
		if delete(p.entries, key); after.present {
			p.entries[key] = after.value
		}
		neighbour := p.split()
		runtime.Gosched()
		l.page.Store(p)
		latch.Unlock()
		t.link(neighbour)
		return result
	}
}

func (p *toyPage) split() *toyLeaf {
	if len(p.entries) <= toyFanout {
		return nil
	}
	upper := slices.Sorted(maps.Keys(p.entries))[toyFanout/2:]
	moved := &toyPage{map[string]uint64{}, p.right}
	for _, key := range upper {
		moved.entries[key] = p.entries[key]
		delete(p.entries, key)
	}
	p.right = &toyLeaf{low: upper[0]}
	p.right.page.Store(moved)
	return p.right
}

func (t *toy) link(l *toyLeaf) {
	if l == nil {
		return
	}
	runtime.Gosched()
	t.directoryLock.Lock()
	defer t.directoryLock.Unlock()
	directory := slices.Clone(*t.directory.Load())
	directory = slices.Insert(directory, position(directory, l.low)+1, l)
	t.directory.Store(&directory)
}

func (t *toy) Insert(key []byte, value uint64) (uint64, bool) {
	result := t.write(operation{insert, value}, string(key))
	return result.Value, result.OK
}

func (t *toy) Delete(key []byte) bool { return t.write(operation{kind: remove}, string(key)).OK }

func (t *toy) CompareAndDelete(key []byte, value uint64) bool {
	return t.write(operation{compareAndDelete, value}, string(key)).OK
}

func (t *toy) within(lo, hi []byte) (entries []entry) {
	for l := t.descend(string(lo)); l != nil && (hi == nil || l.low < string(hi)); {
		p := l.page.Load()
		for _, key := range slices.Sorted(maps.Keys(p.entries)) {
			if key >= string(lo) && (hi == nil || key < string(hi)) {
				entries = append(entries, entry{key, p.entries[key]})
			}
		}
		l = p.right
	}
	return entries
}

func emit(entries iter.Seq2[int, entry], yield func([]byte, uint64) bool) {
	for _, e := range entries {
		if !yield([]byte(e.key), e.value) {
			return
		}
	}
}

func (t *toy) Ascend(lo, hi []byte, yield func([]byte, uint64) bool) {
	emit(slices.All(t.within(lo, hi)), yield)
}

func (t *toy) Descend(lo, hi []byte, yield func([]byte, uint64) bool) {
	emit(slices.Backward(t.within(lo, hi)), yield)
}

// Check accepts anything, so that the suite has to notice a fault from the answers alone.
func (t *toy) Check() error { return nil }

func (t *toy) Stats() index.Stats {
	return index.Stats{Entries: int64(len(t.within(nil, nil))), Height: 2, Nodes: 1, Bytes: 1}
}

func (t *toy) Close() {}

// verifyToy tries one property on the toy. On one processor, goroutines take turns where they yield.
func verifyToy(t *testing.T, locking, name string) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	subjects, err := subjectsOf(index.Config{Method: "toy", Locking: locking})
	if err != nil {
		t.Fatal(err)
	}
	return properties[slices.IndexFunc(properties, func(p property) bool { return p.name == name })].verify(subjects)
}

func TestSuiteCatchesATreeWithAPartTakenOut(t *testing.T) {
	for fault, catchers := range map[string][]string{
		"no_move_right": {"ManyGoroutinesProgress", "ThreePhases"},
		"no_latch":      {"Linearizable", "ManyGoroutinesProgress", "ThreePhases", "InterleavedAscendingKeys"},
	} {
		if err := verifyToy(t, fault, "YieldMayWrite"); err != nil {
			t.Errorf("%s should show only under concurrency: %v", fault, err)
		}
		for _, name := range catchers {
			if err := verifyToy(t, "intact", name); err != nil {
				t.Errorf("%s fails the intact tree: %v", name, err)
			}
			if verifyToy(t, fault, name) == nil {
				t.Errorf("%s passes the tree with %s", name, fault)
			}
		}
	}
}

func TestFanoutsComeFromTheOptionUnlessTheCallerSetsOne(t *testing.T) {
	for _, c := range []struct {
		options map[string]string
		want    []int
	}{{nil, []int{4, 5, 64, 1024}}, {map[string]string{"fanout": "10"}, []int{10}}} {
		subjects, err := subjectsOf(index.Config{Method: "gbtree", Options: c.options})
		var got []int
		for _, s := range subjects {
			got = append(got, s.fanout)
		}
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("options %v give fanouts %v, %v; want %v", c.options, got, err, c.want)
		}
	}
}
