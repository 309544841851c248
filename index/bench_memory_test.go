package index_test

import (
	"math/bits"
	"runtime"
	"runtime/metrics"
	"testing"

	"github.com/memdb/memdb/index"
)

// sqlIntegers have the form that SQL gives an integer: a tag, and no leading zeros.
var sqlIntegers = keyKind{"sql", func(dst []byte, n uint64) []byte {
	size := (bits.Len64(n|1) + 7) / 8
	return integers.encode(append(dst, byte(0x80+size)), n<<(64-8*size))[:len(dst)+1+size]
}}

// heap returns the bytes that are reachable, and how many of them the collector has to scan.
func heap() (live, scanned float64) {
	runtime.GC()
	runtime.GC() // the first only demotes what pools hold
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	return float64(samples[0].Value.Uint64()), float64(samples[1].Value.Uint64())
}

func ascending(kind keyKind, count int) func(yield func([]byte, uint64) bool) {
	return func(yield func([]byte, uint64) bool) {
		buffer := make([]byte, 0, 64)
		for n := uint64(0); n < uint64(count) && yield(kind.encode(buffer, n), n); n++ {
			continue
		}
	}
}

// BenchmarkBuild reports the default method's time and memory for each key.
func BenchmarkBuild(b *testing.B) {
	for _, build := range []struct {
		name string
		kind keyKind
		run  func(ours)
	}{
		{"random", integers, func(o ours) { fill(o, 1) }},
		{"random", prefixed, func(o ours) { fill(o, 1) }},
		{"ascending", integers, insertAscending},
		{"ascending", sqlIntegers, insertAscending},
		{"load", sqlIntegers, func(o ours) {
			if err := o.Load(ascending(o.kind, benchKeys)); err != nil {
				b.Error(err)
			}
		}},
	} {
		b.Run(build.name+"/"+build.kind.name, func(b *testing.B) {
			var last ours
			liveBefore, scannedBefore := heap()
			inRounds(b, func() ours { last = newOurs(b, index.Config{}, build.kind); return last }, build.run)
			live, scanned := heap()
			runtime.KeepAlive(last)
			b.ReportMetric((live-liveBefore)/benchKeys, "B/key")
			b.ReportMetric((scanned-scannedBefore)/benchKeys, "scanned-B/key")
		})
	}
}

func insertAscending(o ours) {
	for key, value := range ascending(o.kind, benchKeys) {
		o.Insert(key, value)
	}
}

// BenchmarkNew creates an empty index of the default method.
func BenchmarkNew(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		newOurs(b, index.Config{}, integers)
	}
}

// BenchmarkQueue runs 10M operations of a queue with 10,000 live keys on every
// pair, and reports how many times its first memory the tree holds at the end.
func BenchmarkQueue(b *testing.B) {
	const live, operations = 10_000, 10_000_000
	for _, method := range builtinMethods {
		for _, locking := range method.Lockings {
			b.Run(method.Name+"/"+locking.Name, func(b *testing.B) {
				var growth float64
				for b.Loop() {
					growth = queueGrowth(b, index.Config{Method: method.Name, Locking: locking.Name}, live, operations)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*operations), "ns/op")
				b.ReportMetric(growth, "growth")
			})
		}
	}
}

func queueGrowth(b *testing.B, config index.Config, live, operations uint64) float64 {
	buffer := make([]byte, 0, 8)
	without, _ := heap()
	o := newOurs(b, config, integers)
	defer o.Close()
	for n := range live {
		o.insert(buffer, n)
	}
	first, _ := heap()
	for n := range operations / 2 {
		o.insert(buffer, live+n)
		if !o.Delete(integers.encode(buffer, n)) {
			b.Fatalf("key %d is missing", n)
		}
	}
	last, _ := heap()
	return (last - without) / (first - without)
}
