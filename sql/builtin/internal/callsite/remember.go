package callsite

import "strings"

// Remember returns parse with a memory of its last result, since a call site
// mostly gives the same pattern, unit or zone on every row. It works on a copy
// of the text, so as not to keep alive the row that the text points into.
func Remember[T any](parse func(string) T) func(string) T {
	var (
		known  bool
		text   string
		result T
	)
	return func(s string) T {
		if !known || s != text {
			text = strings.Clone(s)
			known, result = true, parse(text)
		}
		return result
	}
}

// RememberChecked is [Remember] for a parse that can fail.
func RememberChecked[T any](parse func(string) (T, error)) func(string) (T, error) {
	type outcome struct {
		result T
		err    error
	}
	last := Remember(func(s string) outcome {
		result, err := parse(s)
		return outcome{result, err}
	})
	return func(s string) (T, error) {
		o := last(s)
		return o.result, o.err
	}
}
