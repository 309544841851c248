package index_test

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"github.com/memdb/memdb/index"
)

// benchKeys is the number of keys in a tree that is being measured.
const benchKeys = 1_000_000

// A keyKind turns a number into a key, in the caller's buffer.
type keyKind struct {
	name   string
	encode func(dst []byte, n uint64) []byte
}

var (
	integers = keyKind{"int", binary.BigEndian.AppendUint64}

	// prefixed keys have 24 bytes: twelve that all share, and twelve hexadecimal digits.
	prefixed = keyKind{"string", func(dst []byte, n uint64) []byte {
		dst = append(dst, "tenant:user:"...)
		for shift := 60; shift >= 16; shift -= 4 {
			dst = append(dst, "0123456789abcdef"[n>>shift&15])
		}
		return dst
	}}
)

// scatter maps 0, 1, 2… to distinct numbers that look random. Computing keys
// keeps a table of them from competing with the tree for the cache.
func scatter(i int) uint64 {
	n := uint64(i) + 1
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return n ^ n>>31
}

// A contender is an ordered map under measurement. Keys are given as numbers, so
// that each can use its natural key type, and buffer is the calling goroutine's own.
type contender interface {
	get(buffer []byte, n uint64) bool
	insert(buffer []byte, n uint64)
	scan(buffer []byte, from uint64, backward bool, visit *visitor)
}

// A visitor stops a scan after a number of entries. Its callbacks are made once, outside the measurement.
type visitor struct {
	left      int
	sum       uint64
	readsKeys bool
	bytes     func([]byte, uint64) bool
}

func newVisitor() *visitor {
	v := &visitor{}
	v.bytes = func(key []byte, value uint64) bool {
		if v.readsKeys {
			value += uint64(key[len(key)-1])
		}
		return v.see(value)
	}
	return v
}

func (v *visitor) see(value uint64) bool {
	v.sum += value
	v.left--
	return v.left > 0
}

type ours struct {
	index.Index[uint64]
	kind keyKind
}

func newOurs(b *testing.B, config index.Config, kind keyKind) ours {
	ix, err := index.New[uint64](config)
	if err != nil {
		b.Fatal(err)
	}
	return ours{ix, kind}
}

func (o ours) get(buffer []byte, n uint64) bool {
	_, found := o.Get(o.kind.encode(buffer, n))
	return found
}

func (o ours) insert(buffer []byte, n uint64) { o.Insert(o.kind.encode(buffer, n), n) }

func (o ours) scan(buffer []byte, from uint64, backward bool, visit *visitor) {
	if backward {
		o.Descend(nil, o.kind.encode(buffer, from), visit.bytes)
	} else {
		o.Ascend(o.kind.encode(buffer, from), nil, visit.bytes)
	}
}

// A worker is the state of one measuring goroutine.
type worker struct {
	buffer []byte
	random *rand.Rand
	visit  *visitor
}

// present returns one of the numbers that fill inserted.
func (w *worker) present() uint64 { return scatter(w.random.IntN(benchKeys)) }

// spread shares the steps from 0 up to count among some goroutines.
func spread(goroutines, count int, step func(w *worker, i int)) {
	var group sync.WaitGroup
	for id := range goroutines {
		group.Go(func() {
			w := &worker{make([]byte, 0, 64), rand.New(rand.NewPCG(7, uint64(id))), newVisitor()}
			for i := id; i < count; i += goroutines {
				step(w, i)
			}
		})
	}
	group.Wait()
}

func fill[C contender](c C, goroutines int) C {
	spread(goroutines, benchKeys, func(w *worker, i int) { c.insert(w.buffer, scatter(i)) })
	return c
}

// halfInserts performs benchKeys operations on a filled tree: gets, and inserts of new keys.
func halfInserts(c contender, goroutines int) {
	spread(goroutines, benchKeys, func(w *worker, i int) {
		if w.random.IntN(2) == 0 {
			c.get(w.buffer, w.present())
		} else {
			c.insert(w.buffer, scatter(benchKeys+i))
		}
	})
}

// inRounds measures rounds of benchKeys operations, each on a tree of its own, and reports the time per operation.
func inRounds[C contender](b *testing.B, prepare func() C, round func(C)) {
	for range b.N {
		b.StopTimer()
		c := prepare()
		runtime.GC()
		b.StartTimer()
		round(c)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*benchKeys), "ns/op")
}

// againstPeers runs a benchmark for the default method and its two peers, with both kinds of key.
func againstPeers(b *testing.B, run func(b *testing.B, empty func() contender)) {
	for _, kind := range []keyKind{integers, prefixed} {
		for _, method := range []string{"blink", "gbtree"} {
			b.Run(kind.name+"/"+method, func(b *testing.B) {
				run(b, func() contender { return newOurs(b, index.Config{Method: method}, kind) })
			})
		}
		b.Run(kind.name+"/tidwall", func(b *testing.B) { run(b, func() contender { return newTidwall(kind) }) })
	}
}

func onOneAndTwo(b *testing.B, run func(b *testing.B, goroutines int)) {
	for _, goroutines := range []int{1, 2} {
		b.Run(fmt.Sprintf("goroutines=%d", goroutines), func(b *testing.B) {
			b.ReportAllocs()
			run(b, goroutines)
		})
	}
}

func BenchmarkGet(b *testing.B) {
	againstPeers(b, func(b *testing.B, empty func() contender) {
		c := fill(empty(), 1)
		onOneAndTwo(b, func(b *testing.B, goroutines int) {
			spread(goroutines, b.N, func(w *worker, _ int) {
				if !c.get(w.buffer, w.present()) {
					b.Error("a key is missing")
				}
			})
		})
	})
}

// BenchmarkInsert fills an empty tree in random order. Its allocations are those of the whole fill.
func BenchmarkInsert(b *testing.B) {
	againstPeers(b, func(b *testing.B, empty func() contender) {
		onOneAndTwo(b, func(b *testing.B, goroutines int) {
			inRounds(b, empty, func(c contender) { fill(c, goroutines) })
		})
	})
}

func BenchmarkHalfInserts(b *testing.B) {
	againstPeers(b, func(b *testing.B, empty func() contender) {
		inRounds(b, func() contender { return fill(empty(), 1) }, func(c contender) { halfInserts(c, 2) })
	})
}

// BenchmarkEveryMethod is the two-goroutine half-insert mix on each method's default locking.
func BenchmarkEveryMethod(b *testing.B) {
	for _, method := range builtinMethods {
		b.Run(method.Name, func(b *testing.B) {
			inRounds(b, func() ours { return fill(newOurs(b, index.Config{Method: method.Name}, integers), 1) },
				func(c ours) { halfInserts(c, 2); c.Close() })
		})
	}
}

// BenchmarkScan reports the time for one scan of a given length from a random
// key. The scans use only the values, except those that say that they read keys.
func BenchmarkScan(b *testing.B) {
	againstPeers(b, func(b *testing.B, empty func() contender) {
		c := fill(empty(), 1)
		for _, way := range []string{"forward", "backward", "readkeys"} {
			for _, length := range []int{1, 10, 100, 10_000} {
				b.Run(fmt.Sprintf("%s/entries=%d", way, length), func(b *testing.B) {
					backward, readsKeys := way == "backward", way == "readkeys"
					onOneAndTwo(b, func(b *testing.B, goroutines int) {
						spread(goroutines, b.N, func(w *worker, _ int) {
							w.visit.left, w.visit.readsKeys = length, readsKeys
							c.scan(w.buffer, w.present(), backward, w.visit)
						})
					})
				})
			}
		}
	})
}
