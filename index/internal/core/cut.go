package core

import "slices"

// Cut moves s[i:] to a new slice of the same capacity, as a node's split does.
func Cut[T any](s []T, i int) (left, right []T) {
	right = append(make([]T, 0, cap(s)), s[i:]...)
	return slices.Delete(s, i, len(s)), right
}
