package plancache

import (
	"fmt"
	"strings"
	"testing"
)

func TestAHotEntryOutlivesAFloodOfOthers(t *testing.T) {
	c := New[int](64)
	hot := c.Add([]byte("hot"), new(7))
	for i := range 10_000 {
		if got := c.Get([]byte("hot")); got != hot {
			t.Fatalf("lost after %d others", i)
		}
		c.Add(fmt.Append(nil, i), new(i))
	}
	if c.Len() != 64 {
		t.Errorf("holds %d entries", c.Len())
	}
}

func TestLongKeysAreBoundedInTotal(t *testing.T) {
	c := New[int](64)
	for i := range 100 {
		c.Add(fmt.Append(nil, i, strings.Repeat("x", 8000)), new(i))
	}
	if c.Len() != 64*bytesPerSlot/8000 {
		t.Errorf("holds %d entries", c.Len())
	}
	huge := make([]byte, 64*bytesPerSlot)
	if c.Add(huge, new(1)); c.Get(huge) != nil {
		t.Error("kept a key as large as the cache")
	}
}

func TestTheFirstValueOfAKeyWins(t *testing.T) {
	c := New[int](8)
	if first := c.Add([]byte("k"), new(1)); c.Add([]byte("k"), new(2)) != first {
		t.Error("the second value replaced it")
	}
}
