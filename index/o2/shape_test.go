package o2

import (
	"bytes"
	"encoding/binary"
	"errors"
	"iter"
	"slices"
	"testing"
)

func entriesOf(tr *tree[int]) iter.Seq2[[]byte, int] {
	return func(yield func([]byte, int) bool) { tr.Ascend(nil, nil, yield) }
}

func TestRestoreRebuildsTheSameTree(t *testing.T) {
	for _, n := range []int{0, 1, 2, 3, 100} {
		saved, restored := filled(t, "coupling", n), empty("coupling", "", 2)
		shape := saved.AppendShape(nil)
		if err := restored.Restore(shape, entriesOf(saved)); err != nil {
			t.Fatalf("%d entries: %v", n, err)
		}
		mustCheck(t, restored)
		if !bytes.Equal(restored.AppendShape(nil), shape) {
			t.Errorf("%d entries: the shape changed", n)
		}
		for i := range n {
			restored.Insert(key(n+i), i)
			restored.Delete(key(i))
		}
		mustCheck(t, restored)
	}
}

func TestRestoreRefusesOtherEntries(t *testing.T) {
	shape := filled(t, "coupling", 20).AppendShape(nil)
	moved := filled(t, "coupling", 21)
	moved.Delete(key(5))
	for _, other := range []*tree[int]{filled(t, "coupling", 0), filled(t, "coupling", 19), filled(t, "coupling", 21), moved} {
		tr := empty("coupling", "", 2)
		if err := tr.Restore(shape, entriesOf(other)); !errors.Is(err, errWrongEntries) || tr.Stats().Entries != 0 {
			t.Errorf("%d entries: error %v, and %d kept", other.Stats().Entries, err, tr.Stats().Entries)
		}
	}
}

func TestDamagedShapeIsRefusedOrStillGivesARightTree(t *testing.T) {
	const n = 12
	saved := filled(t, "coupling", n)
	shape := saved.AppendShape(nil)
	damaged := [][]byte{append(slices.Clone(shape), 0), append([]byte{shapeVersion}, make([]byte, 1<<20)...)}
	for i := range shape {
		damaged = append(damaged, shape[:i])
		for bit := range 8 {
			flipped := slices.Clone(shape)
			flipped[i] ^= 1 << bit
			damaged = append(damaged, flipped)
		}
	}
	for _, d := range damaged {
		tr, want := empty("coupling", "", 2), int64(n)
		if tr.Restore(d, entriesOf(saved)) != nil {
			want = 0
		}
		mustCheck(t, tr)
		if got := tr.Stats().Entries; got != want {
			t.Fatalf("shape %x: %d entries, want %d", d, got, want)
		}
	}
}

// BenchmarkRecovery compares the thesis's two ways to bring back an index with
// inserting its keys one by one, in order.
func BenchmarkRecovery(b *testing.B) {
	const n = 1_000_000
	entries := func(yield func([]byte, int) bool) {
		k := make([]byte, 8)
		for i := range n {
			if binary.BigEndian.PutUint64(k, uint64(i)*(1<<64/n)); !yield(k, i) {
				return
			}
		}
	}
	fresh := func() *tree[int] { return empty("coupling", "", defaultFanout) }
	saved := fresh()
	if err := saved.Load(entries); err != nil {
		b.Fatal(err)
	}
	shape := saved.AppendShape(nil)
	measure := func(name string, fill func(*tree[int]) error) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				tr := fresh()
				if err := fill(tr); err != nil {
					b.Fatal(err)
				}
				tr.Close()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/entry")
		})
	}
	measure("restore", func(tr *tree[int]) error { return tr.Restore(shape, entries) })
	measure("load", func(tr *tree[int]) error { return tr.Load(entries) })
	measure("insert", func(tr *tree[int]) error {
		for k, v := range entries {
			tr.Insert(k, v)
		}
		return nil
	})
}
