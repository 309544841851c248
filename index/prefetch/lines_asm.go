//go:build amd64 || arm64

package prefetch

import "unsafe"

//go:noescape
func lines(p unsafe.Pointer, count int)

//go:noescape
func addresses(list *uintptr, count int)

//go:noescape
func slices(headers unsafe.Pointer, count int)
