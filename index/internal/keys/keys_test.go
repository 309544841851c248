package keys

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// randomKey draws from few bytes, so that keys tie in their heads and are prefixes of each other.
func randomKey(r *rand.Rand, prefix string) []byte {
	key := []byte(prefix)
	if r.IntN(40) == 0 {
		key = key[:r.IntN(len(key)+1)]
	}
	for range r.IntN(12) {
		key = append(key, "\x00\x00\x00\x00a\xff"[r.IntN(6)])
	}
	return key
}

func expectKeys(t *testing.T, k *Keys, want [][]byte) {
	t.Helper()
	if err := k.Check(nil, nil); err != nil {
		t.Fatal(err)
	}
	got := make([][]byte, k.Len())
	for i := range got {
		got[i] = k.Key(i)
	}
	if !slices.EqualFunc(got, want, bytes.Equal) {
		t.Fatalf("keys are %q, want %q", got, want)
	}
}

func TestKeysAgreeWithASortedSlice(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, length := range []int{0, 3, inlinePrefix - 1, inlinePrefix + 1, 2 * scratchSize} {
		var k Keys
		var want [][]byte
		for range 1500 {
			key := randomKey(r, strings.Repeat("p", length))
			i, found := slices.BinarySearchFunc(want, key, bytes.Compare)
			if gotI, gotFound := k.Search(key); gotI != i || gotFound != found {
				t.Fatalf("Search(%q) = %d, %t, want %d, %t", key, gotI, gotFound, i, found)
			}
			cut := r.IntN(len(want) + 1)
			if cut < len(want) && k.Compare(cut, key) != bytes.Compare(want[cut], key) {
				t.Fatalf("Compare of %q with %q is wrong", want[cut], key)
			}
			switch op := r.IntN(200); {
			case found:
				k.Delete(i)
				want = slices.Delete(want, i, i+1)
			case op < 10:
				right := k.Split(cut)
				expectKeys(t, &k, want[:cut])
				expectKeys(t, &right, want[cut:])
				right.InsertRange(0, &k, cut/2, cut)
				k.DeleteRange(cut/2, cut)
				k.Merge(&right)
			case op == 10:
				k, want = k.Split(cut), want[cut:]
			default:
				old := k
				k = k.Clone()
				k.Insert(i, key)
				expectKeys(t, &old, want)
				want = slices.Insert(want, i, key)
			}
		}
		expectKeys(t, &k, want)
	}
}

func TestRankCountsSmallerHeadsAtEveryLength(t *testing.T) {
	var heads []Head
	for n := range 300 {
		for h := range Head(n + 2) {
			if want, _ := slices.BinarySearch(heads, h); Rank(heads, h) != want {
				t.Fatalf("Rank of %d among %d heads = %d, want %d", h, n, Rank(heads, h), want)
			}
		}
		heads = append(heads, Head(n-n%3))
	}
}

func TestSeparatorIsShortest(t *testing.T) {
	for _, c := range [][3]string{{"", "abc", "a"}, {"apple", "apricot", "apr"}, {"ab", "ab\x00z", "ab\x00"}} {
		if got := Separator([]byte(c[0]), []byte(c[1])); string(got) != c[2] {
			t.Errorf("Separator(%q, %q) = %q, want %q", c[0], c[1], got, c[2])
		}
	}
}

func TestCheckFindsKeysOutOfRange(t *testing.T) {
	var k Keys
	k.Append([]byte("b"))
	if k.Check([]byte("c"), nil) == nil || k.Check(nil, []byte("b")) == nil {
		t.Error("Check accepted a key outside the range")
	}
}
