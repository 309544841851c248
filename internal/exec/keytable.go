package exec

import "bytes"

// A keyTable numbers the different keys that it is shown, from 0.
type keyTable struct {
	account
	len     int
	buckets []bucket // open addressing; a power of two long
	null    int      // one more than the number of the integer key NULL
	keys    keyList  // by number, unless they are integers
}

type bucket struct {
	word   int64 // see key.word
	number int   // plus one, so that zero is empty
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
		t.buckets = nil
	} else if t.len > 0 {
		clear(t.buckets)
	}
	t.len, t.null = 0, 0
	t.keys.reset()
	t.settle()
}

// findInt returns one more than the number of an integer, or 0. The table must have buckets.
func (t *keyTable) findInt(n int64) int {
	mask := uint64(len(t.buckets) - 1)
	for i := scatter(n); ; i++ {
		if b := &t.buckets[i&mask]; b.word == n || b.number == 0 {
			return b.number
		}
	}
}

// find returns the number of the key that k last evaluated, or absent.
func (t *keyTable) find(k *key) int {
	switch {
	case k.isInt && k.values[0].IsNull():
		return t.null - 1
	case t.buckets == nil:
		return absent
	case k.isInt:
		return t.findInt(k.word) - 1
	}
	mask := uint64(len(t.buckets) - 1)
	for i := scatter(k.word); ; i++ {
		if b := &t.buckets[i&mask]; b.number == 0 || b.word == k.word && bytes.Equal(t.keys.at(b.number-1), k.encoded) {
			return b.number - 1
		}
	}
}

// add numbers a key that find did not find.
func (t *keyTable) add(k *key) (int, error) {
	if t.len++; k.isInt && k.values[0].IsNull() {
		t.null = t.len
		return t.len - 1, nil
	}
	if 2*t.len > len(t.buckets) {
		t.grow()
	}
	if t.place(bucket{k.word, t.len}); !k.isInt {
		t.keys.add(k.encoded)
	}
	return t.len - 1, t.charge(keyOverhead + len(k.encoded))
}

func (t *keyTable) place(b bucket) {
	mask, i := uint64(len(t.buckets)-1), scatter(b.word)
	for t.buckets[i&mask].number != 0 {
		i++
	}
	t.buckets[i&mask] = b
}

func (t *keyTable) grow() {
	old := t.buckets
	t.buckets = make([]bucket, max(firstBuckets, 4*len(old)))
	for _, b := range old {
		if b.number != 0 {
			t.place(b)
		}
	}
}

// intern evaluates k and returns its number, and whether that is a new one.
func (t *keyTable) intern(k *key) (number int, isNew bool, err error) {
	if err := k.eval(); err != nil {
		return absent, false, err
	}
	if number = t.find(k); number != absent {
		return number, false, nil
	}
	number, err = t.add(k)
	return number, err == nil, err
}
