//go:build amd64 || arm64

package prefetch

import "unsafe"

//go:noescape
func lines(p unsafe.Pointer, count int)

func addresses(a, b, c, d, e uintptr)

//go:noescape
func slices(headers unsafe.Pointer, count int)
