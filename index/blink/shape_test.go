package blink

import (
	"encoding/binary"
	"math/rand/v2"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/memdb/memdb/index/internal/core"
)

func TestAscendingKeysLeaveFullNodesAndDeletesFreeThem(t *testing.T) {
	for _, locking := range Method.Lockings {
		f := newFixture(t, locking.Name, 16)
		for n := range 3000 {
			f.insert(n)
		}
		if s := f.Stats(); s.Fill < 0.97 {
			t.Errorf("%s: ascending keys fill only %.2f", locking.Name, s.Fill)
		}
		f.delete(rand.New(rand.NewPCG(1, 2)).Perm(3000)...)
		if s := f.Stats(); s.Nodes != 1 {
			t.Errorf("%s: an emptied tree has %d nodes", locking.Name, s.Nodes)
		}
	}
}

func TestOptimisticIsSmallAndReadsWithoutAllocatingOrCounting(t *testing.T) {
	f := newFixture(t, optimisticLocking, defaultFanout)
	if bytes := f.Stats().Bytes; bytes > 256 {
		t.Errorf("an empty tree takes %d bytes", bytes)
	}
	r := rand.New(rand.NewPCG(1, 2))
	probe := make([]byte, 8)
	for n := range 30_000 {
		binary.BigEndian.PutUint64(probe, r.Uint64()>>8)
		f.Insert(probe, n)
	}
	before := f.Stats()
	if before.Bytes >= 32*before.Entries {
		t.Errorf("%d keys take %d bytes", before.Entries, before.Bytes)
	}
	left := 0
	visit := func([]byte, int) bool { left++; return left%100 != 0 }
	for name, read := range map[string]func(){
		"Get":     func() { f.Get(probe) },
		"Ascend":  func() { f.Ascend(probe, nil, visit) },
		"Descend": func() { f.Descend(nil, probe, visit) },
	} {
		if allocations := testing.AllocsPerRun(500, read); allocations > 0 {
			t.Errorf("%s allocates %v times", name, allocations)
		}
	}
	if after := f.Stats(); after != before {
		t.Errorf("reading changed the statistics from %+v to %+v", before, after)
	}
}

// Slots are reached by address, so this pins that the collector still knows their type.
func TestValuesWithPointersSurviveCollection(t *testing.T) {
	type value struct {
		flag bool
		text string
	}
	valueOf := func(n int) value { return value{true, strings.Repeat(strconv.Itoa(n), 9)} }
	tree := New[value](core.Config{Locking: optimisticLocking, Options: map[string]string{"fanout": "40"}})
	for _, n := range rand.New(rand.NewPCG(1, 2)).Perm(2000) {
		tree.Insert(key(n), valueOf(n))
	}
	runtime.GC()
	for n := range 2000 {
		if !tree.CompareAndDelete(key(n), valueOf(n)) {
			t.Fatalf("key %d lost its value", n)
		}
	}
}

func TestCheckNamesTheBrokenInvariant(t *testing.T) {
	for want, damage := range map[string]func(n *node[int], l *leaf[int]){
		"right link":   func(_ *node[int], l *leaf[int]) { l.right = nil },
		"dead":         func(n *node[int], _ *leaf[int]) { n.setLeaf(nil) },
		"separator":    func(n *node[int], _ *leaf[int]) { n.low = key(39) },
		"out of order": func(_ *node[int], l *leaf[int]) { l.slots(2)[1].word = l.slots(1)[0].word },
		"outside":      func(_ *node[int], l *leaf[int]) { l.slots(4)[3].word |= 0xff << 56 },
		"but counts":   func(_ *node[int], l *leaf[int]) { l.removed++ },
	} {
		f := newFixture(t, optimisticLocking, 4)
		f.insert(0, 10, 20, 30, 40, 50, 60, 70, 80)
		n, _ := f.inside.descend(target{key: key(40)}, 0, nil)
		damage(n, n.leaf.Load())
		if err := f.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Check = %v, want an error about %q", err, want)
		}
	}
}
