package exec

import (
	"slices"

	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/types"
)

// A key evaluates the expressions that rows are matched or grouped by.
type key struct {
	x      *execution
	codes  []expr.Code
	types  []*types.Type
	values []types.Value
	// isInt says that the key is one integer, which is hashed as it is. Any other
	// is hashed by its index encoding, which is the same exactly for equal values.
	isInt   bool
	encoded []byte
}

func (m *machine) newKey(exprs []*expr.Expr) *key {
	k := &key{x: m.execution, codes: m.code.CompileAll(exprs), values: scratch(len(exprs))}
	for _, e := range exprs {
		k.types = append(k.types, e.Type)
	}
	k.isInt = len(exprs) == 1 && exprs[0].Type.Repr.IsInt()
	return k
}

func (k *key) eval() (err error) {
	if k.isInt {
		k.values[0], err = k.codes[0].Eval()
		return err
	}
	if err := expr.EvalAll(k.values, k.codes); err != nil {
		return err
	}
	if err := k.x.ctx.Env.AffordCopies(k.values); err != nil {
		return err
	}
	k.set(k.values)
	return nil
}

// set makes it as if the key had evaluated to the first of values.
func (k *key) set(values []types.Value) {
	copy(k.values, values)
	k.encoded = k.encoded[:0]
	for i, v := range k.values {
		k.encoded = types.AppendOrderedKey(k.encoded, k.types[i], v, false, false)
	}
}

func (k *key) hasNull() bool { return slices.ContainsFunc(k.values, types.Value.IsNull) }

// A keyTable numbers the different keys that it is shown, from 0.
// Any number of goroutines may call find while nobody calls add.
type keyTable struct {
	account
	len     int
	buckets []bucket // open addressing, for integers; a power of two long
	null    int      // one more than the number of the integer key NULL
	strings map[string]int32
}

type bucket struct {
	key    int64
	number int // plus one, so that zero is empty
}

const (
	absent       = -1
	firstBuckets = 16
	keyOverhead  = 64 // bytes for each key, besides its own
)

func (m *machine) newKeyTable() *keyTable {
	t := &keyTable{account: account{x: m.execution}}
	m.cleanups = append(m.cleanups, t.reset)
	return t
}

func (t *keyTable) reset() {
	if t.len*keyOverhead > retainedBytes {
		t.buckets, t.strings = nil, nil
	} else if t.len > 0 {
		clear(t.buckets)
		clear(t.strings)
	}
	t.len, t.null = 0, 0
	t.settle()
}

// probe returns the bucket that has n, or the empty one where it belongs.
func (t *keyTable) probe(n int64) *bucket {
	const golden = 0x9E3779B97F4A7C15
	hash := uint64(n) * golden
	mask := uint64(len(t.buckets) - 1)
	for i := hash ^ hash>>32; ; i++ {
		if b := &t.buckets[i&mask]; b.key == n || b.number == 0 {
			return b
		}
	}
}

// find returns the number of the key that k last evaluated, or absent.
func (t *keyTable) find(k *key) int {
	switch {
	case !k.isInt:
		if number, ok := t.strings[string(k.encoded)]; ok {
			return int(number)
		}
		return absent
	case k.values[0].IsNull():
		return t.null - 1
	case t.buckets == nil:
		return absent
	}
	return t.probe(k.values[0].Int()).number - 1
}

// add numbers a key that find did not find.
func (t *keyTable) add(k *key) (int, error) {
	t.len++
	switch {
	case !k.isInt:
		remember(&t.strings, string(k.encoded), int32(t.len-1))
	case k.values[0].IsNull():
		t.null = t.len
	default:
		if 2*t.len > len(t.buckets) {
			t.grow()
		}
		*t.probe(k.values[0].Int()) = bucket{k.values[0].Int(), t.len}
	}
	return t.len - 1, t.charge(keyOverhead + len(k.encoded))
}

func (t *keyTable) grow() {
	old := t.buckets
	t.buckets = make([]bucket, max(firstBuckets, 4*len(old)))
	for _, b := range old {
		if b.number != 0 {
			*t.probe(b.key) = b
		}
	}
}

// lookUp evaluates k and finds it. If it is found, k may not have kept its value.
func (t *keyTable) lookUp(k *key) (int, error) {
	if !k.isInt || t.buckets == nil {
		if err := k.eval(); err != nil {
			return absent, err
		}
		return t.find(k), nil
	}
	v, err := k.codes[0].Eval()
	if err != nil {
		return absent, err
	}
	number := t.null
	if !v.IsNull() {
		number = t.probe(v.Int()).number
	}
	if number == 0 {
		k.values[0] = v
	}
	return number - 1, nil
}

// intern evaluates k and returns its number, and whether that is a new one.
func (t *keyTable) intern(k *key) (number int, isNew bool, err error) {
	if number, err = t.lookUp(k); number != absent || err != nil {
		return number, false, err
	}
	number, err = t.add(k)
	return number, err == nil, err
}
