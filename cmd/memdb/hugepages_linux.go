//go:build linux && (amd64 || arm64)

package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

const (
	// maxHugeHeap bounds the address space that is advised, since Go's bookkeeping for it is real memory.
	maxHugeHeap = 4 << 30
	// hugeBlock is small because Go clears, and so touches, all of a block that
	// starts in memory it has used before. The first may.
	hugeBlock = 16 << 20
)

// preferHugePages asks for huge pages under the first bytes of the heap, where
// the system gives them only on request. A point query in a large table spends
// more time translating addresses than reading them.
//
// Go offers no way to advise its heap. So this takes large blocks, which are
// never touched and cost no memory, advises those, and frees them: the heap then
// grows into the same addresses. It must run once, while the heap is still new.
func preferHugePages(bytes int64) {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled") // absent if there are none
	if !strings.Contains(string(mode), "[madvise]") || strings.Contains(os.Getenv("GODEBUG"), "disablethp=1") {
		return
	}
	if os.Getenv("GOMEMLIMIT") != "" || !addressesAreFree() {
		return
	}
	defer debug.FreeOSMemory()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	blocks := make([][]byte, min(bytes, maxHugeHeap)/hugeBlock)
	for i := range blocks {
		blocks[i] = make([]byte, hugeBlock)
		_ = unix.Madvise(blocks[i], unix.MADV_HUGEPAGE) // Small pages will do too.
	}
	runtime.KeepAlive(blocks)
}

// addressesAreFree reports whether memory that is mapped but unused counts against no limit.
func addressesAreFree() bool {
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if err := unix.Getrlimit(resource, &limit); err != nil || limit.Cur != unix.RLIM_INFINITY {
			return false
		}
	}
	const strict = "2"
	overcommit, err := os.ReadFile("/proc/sys/vm/overcommit_memory")
	return err == nil && strings.TrimSpace(string(overcommit)) != strict
}
