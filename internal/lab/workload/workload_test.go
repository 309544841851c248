package workload

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func mustParse(t *testing.T, text string) Workload {
	t.Helper()
	w, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func integers(seed uint64) Keys { return generated{Integers, seed} }

func each(s Script, visit func(Op, []byte)) {
	for _, op := range s.Ops {
		visit(op, s.Keys[:op.KeyLen])
		s.Keys = s.Keys[op.KeyLen:]
	}
}

func TestParseReadsPercentagesInBothSpellings(t *testing.T) {
	for text, want := range map[string]string{
		"60/30/10":       "get=60+insert=30+delete=10",
		"33/33/33":       "get=33.3+insert=33.3+delete=33.3",
		"scan=10+get=90": "get=90+scan=10",
		"rmw=100":        "rmw=100",
	} {
		if got := mustParse(t, text).Name; got != want {
			t.Errorf("%s is named %s, want %s", text, got, want)
		}
	}
}

func TestParseSaysWhatIsWrong(t *testing.T) {
	for text, want := range map[string]string{
		"":                   "valid choices are read,",
		"ycsb-g":             "valid choices are read,",
		"get=50":             "add up to 50",
		"put=100":            `unknown operation "put"`,
		"get=NaN":            "not a percentage",
		"get=150+insert=-50": "not a percentage",
		"a/b/c":              "not a percentage",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestKeysAreDistinctAndAscendWhenOrdered(t *testing.T) {
	for _, name := range []string{Integers, UUIDs, Prefixed} {
		supply, err := Generated(name, 7)
		if err != nil {
			t.Fatal(err)
		}
		for _, ordered := range []bool{false, true} {
			var keys [][]byte
			for id := range 1000 {
				keys = append(keys, supply.Append(nil, id, ordered))
			}
			if slices.IsSortedFunc(keys, bytes.Compare) != ordered || Listed("", keys, 0).Len() != len(keys) {
				t.Errorf("%s keys, ordered %v: out of order or repeated", name, ordered)
			}
		}
	}
}

// Playing the threads one after another is the most uneven interleaving there is.
func TestInsertsAndDeletesSucceedInAnyInterleaving(t *testing.T) {
	words := make([][]byte, 501)
	for i := range words {
		words[i] = integers(0).Append(nil, i, true)
	}
	for _, supply := range []Keys{integers(1), Listed("file", words, 1)} {
		for _, text := range []string{"mixed", "append", "queue", "build", "ycsb-d", "10/20/70", "delete=100"} {
			w := mustParse(t, text)
			p := w.Populate(supply, 1000, nil)
			present := map[string]bool{}
			for key := range p.Sorted() {
				present[string(key)] = true
			}
			for _, script := range w.Scripts(p, 3, 1) {
				if len(script.Ops) == 0 {
					t.Errorf("%s on %s keys: a thread has nothing to do", text, supply.Name())
				}
				each(script, func(op Op, key []byte) {
					if op.Kind != Get {
						if present[string(key)] != (op.Kind == Delete) {
							t.Fatalf("%s on %s keys: %s of %x would fail", text, supply.Name(), op.Kind, key)
						}
						present[string(key)] = op.Kind == Insert
					}
				})
			}
		}
	}
}

func TestScriptsFollowTheMixAndTheSeed(t *testing.T) {
	w := mustParse(t, "get=70+update=20+scan=10")
	p := w.Populate(integers(1), 100, nil)
	scripts := w.Scripts(p, 1, 1)
	var counts Mix
	each(scripts[0], func(op Op, _ []byte) { counts[op.Kind]++ })
	for k := range kinds {
		if math.Abs(counts.Share(k)-w.Mix.Share(k)) > 0.01 {
			t.Errorf("the script's mix is %s", counts)
		}
	}
	if !reflect.DeepEqual(scripts, w.Scripts(p, 1, 1)) || reflect.DeepEqual(scripts, w.Scripts(p, 1, 2)) {
		t.Error("the seed alone must decide the script")
	}
}

func TestEachChoiceFavoursItsKeys(t *testing.T) {
	// Under Zipf's law with 1,000 keys the first gets 1/ζ = 12.9% of the draws.
	for choice, want := range map[Choice][2]float64{
		Uniform: {0.001, 0.001}, Sequential: {0.001, 0.001}, Zipfian: {0.129, 0}, Latest: {0, 0.129},
	} {
		w := mustParse(t, "read").With(choice)
		script := w.Scripts(w.Populate(integers(1), 1000, nil), 1, 1)[0]
		for i, id := range []int{0, 999} {
			var share float64
			wanted := integers(1).Append(nil, id, choice == Sequential)
			each(script, func(_ Op, key []byte) {
				if bytes.Equal(key, wanted) {
					share += 1 / float64(len(script.Ops))
				}
			})
			if math.Abs(share-want[i]) > 0.003 {
				t.Errorf("%s: key %d got %.4f of the draws, want %.3f", choice, id, share, want[i])
			}
		}
	}
}

func TestRangeStartsFromTheDistinctDraws(t *testing.T) {
	w := Workload{Mix: Mix{Get: 1}, Range: 1}
	if got := w.Populate(integers(1), 1000, nil).Len(); got != 632 {
		t.Errorf("1,000 draws from 1,000 keys leave %d, want 632", got)
	}
}
