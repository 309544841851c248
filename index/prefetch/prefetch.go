// Package prefetch asks the processor for memory ahead of its use. It is memdb's
// own, not a supported API.
//
// An ordinary load would do the same, but it holds up later instructions until
// the memory arrives, and it races with writers where a prefetch does not.
package prefetch

import (
	"unsafe"

	"github.com/memdb/memdb/index/cacheline"
)

// Range starts to fetch size bytes at p, which must be more than none. It reads
// nothing and cannot fault. On processors other than amd64 and arm64 it does nothing.
func Range(p unsafe.Pointer, size int) { lines(p, (size+cacheline.Size-1)/cacheline.Size) }

// Addresses starts to fetch the cache lines at some addresses, which need not be valid.
func Addresses(list ...uintptr) {
	if len(list) > 0 {
		addresses(&list[0], len(list))
	}
}

// Slices starts to fetch the first two cache lines' worth of each of list.
func Slices[S ~[]byte](list []S) {
	if len(list) > 0 {
		slices(unsafe.Pointer(&list[0]), len(list))
	}
}
