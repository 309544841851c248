// Package cacheline keeps what one core writes away from what others use. It is
// memdb's own, not a supported API.
//
// Go packs small objects side by side. A buffer of one connection that lands beside
// another's, or beside a shared plan, makes their cores take turns at one cache line.
package cacheline

import "unsafe"

// Size is that of a cache line on most processors.
const Size = 64

// A Pad at each end of a struct keeps its neighbours off the lines of its fields.
type Pad [Size]byte

// Private returns n zero elements that share no cache line with anything else.
func Private[T any](n int) []T {
	var element T
	margin := (Size-1)/int(unsafe.Sizeof(element)) + 1
	return make([]T, n+2*margin)[margin:][:n:n]
}

// Buffer returns an empty slice whose first capacity elements are [Private].
func Buffer[T any](capacity int) []T { return Private[T](capacity)[:0] }
