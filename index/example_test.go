package index_test

import (
	"fmt"
	"log"

	"github.com/memdb/memdb/index"
)

func Example() {
	stock, err := index.New[int](index.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer stock.Close()

	stock.Insert([]byte("pear"), 3)
	stock.Insert([]byte("apple"), 5)
	stock.Insert([]byte("plum"), 8)
	fmt.Println(stock.Insert([]byte("pear"), 99))
	fmt.Println(stock.Get([]byte("apple")))

	stock.Ascend([]byte("p"), []byte("q"), func(name []byte, count int) bool {
		fmt.Printf("%s: %d\n", name, count)
		return true
	})
	// Output:
	// 3 false
	// 5 true
	// pear: 3
	// plum: 8
}

func ExampleNew() {
	ix, err := index.New[string](index.Config{
		Method:  "blink",
		Locking: "lehman_yao",
		Options: map[string]string{"fanout": "4"},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer ix.Close()

	for _, word := range []string{"a", "b", "c", "d", "e"} {
		ix.Insert([]byte(word), word)
	}
	stats := ix.Stats()
	fmt.Println("height", stats.Height, "splits", stats.Splits, "check", ix.Check())
	// Output: height 2 splits 1 check <nil>
}

func ExampleConfig_Resolve() {
	fmt.Println(index.Config{}.Resolve())

	_, err := index.Config{Locking: "none"}.Resolve()
	fmt.Println(err)
	// Output:
	// {blink optimistic map[fanout:64]} <nil>
	// unknown locking "none" for index method blink: valid choices are optimistic, lehman_yao, shared
}

// A scan holds no latch while it calls back, so it can delete what it visits.
func ExampleIndex_bulkLoadAndPrune() {
	squares, err := index.New[int](index.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer squares.Close()

	err = squares.Load(func(yield func([]byte, int) bool) {
		for n := range 100 {
			if !yield(fmt.Appendf(nil, "%02d", n), n*n) {
				return
			}
		}
	})
	fmt.Println("loaded", squares.Stats().Entries, err)

	squares.Descend(nil, nil, func(key []byte, square int) bool {
		return square > 50 && squares.CompareAndDelete(key, square)
	})
	fmt.Println("left", squares.Stats().Entries)
	// Output:
	// loaded 100 <nil>
	// left 8
}
