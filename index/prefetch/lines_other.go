//go:build !amd64 && !arm64

package prefetch

import "unsafe"

func lines(unsafe.Pointer, int) {}

func addresses(_, _, _, _, _ uintptr) {}

func slices(unsafe.Pointer, int) {}
