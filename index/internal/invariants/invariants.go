// Package invariants switches on assertions that cost too much for everyday use.
// It is memdb's own, not a supported API.
//
// Guard an assertion with the constant, so that the compiler removes it from an
// ordinary build, and run the tests with -tags invariants:
//
//	if invariants.Enabled {
//		invariants.Assert(slices.IsSorted(heads), "heads out of order")
//	}
package invariants

// Assert panics with the message unless the condition holds.
func Assert(holds bool, message string) {
	if !holds {
		panic("index: broken invariant: " + message)
	}
}
