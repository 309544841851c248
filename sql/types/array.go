package types

import (
	"math"
	"slices"

	"github.com/memdb/memdb/sql/pgerr"
)

// The limits on an array's shape, which are PostgreSQL's.
const (
	MaxArrayDims = 6
	maxArrayLen  = 134217727
)

// Upper returns the dimension's last subscript.
func (d Dim) Upper() int { return d.Lower + d.Len - 1 }

// CountElements returns how many elements an array of the given shape has, or
// an error if no array can have that shape.
func CountElements(dims []Dim) (int, error) {
	if len(dims) > MaxArrayDims {
		return 0, errTooManyDims(len(dims))
	}
	n := min(len(dims), 1)
	for _, d := range dims {
		if d.Len < 0 || d.Len > math.MaxInt32 {
			return 0, errArrayTooLarge
		}
		if n *= d.Len; n > maxArrayLen {
			return 0, errArrayTooLarge
		}
	}
	for _, d := range dims {
		if d.Lower < math.MinInt32 || d.Lower+d.Len > math.MaxInt32 {
			return 0, pgerr.New(pgerr.ProgramLimitExceeded, "array lower bound is too large: %d", d.Lower)
		}
	}
	return n, nil
}

// ErrSubscriptCount reports an array with other dimensions than its use needs.
var ErrSubscriptCount = pgerr.New(pgerr.ArraySubscriptError, "wrong number of array subscripts")

var (
	errArrayTooLarge  = pgerr.New(pgerr.ProgramLimitExceeded, "array size exceeds the maximum allowed (%d)", maxArrayLen)
	errSubscriptRange = pgerr.New(pgerr.ArraySubscriptError, "array subscript out of range")
	errSourceTooSmall = pgerr.New(pgerr.ArraySubscriptError, "source array too small")
	errRaggedArray    = pgerr.New(pgerr.ArraySubscriptError, "multidimensional arrays must have array expressions with matching dimensions")
)

func errTooManyDims(n int) error {
	return pgerr.New(pgerr.ProgramLimitExceeded, "number of array dimensions (%d) exceeds the maximum allowed (%d)", n, MaxArrayDims)
}

// offset finds an element in Values. It is negative if idx lies outside the array.
func (a *Array) offset(idx []int) int {
	if len(idx) != len(a.Dims) || len(idx) == 0 {
		return -1
	}
	at := 0
	for i, d := range a.Dims {
		if idx[i] < d.Lower || idx[i] > d.Upper() {
			return -1
		}
		at = at*d.Len + idx[i] - d.Lower
	}
	return at
}

// At returns a[idx...], which is NULL outside the array.
func (a *Array) At(idx []int) Value {
	if at := a.offset(idx); at >= 0 {
		return a.Values[at]
	}
	return Null
}

// Slice returns the part of a that lies within the bounds, counting from 1.
// An omitted bound is [math.MinInt] or [math.MaxInt].
func (a *Array) Slice(lo, hi []int) *Array {
	if len(a.Dims) == 0 || len(lo) > len(a.Dims) {
		return &Array{Elem: a.Elem}
	}
	box, n := slices.Clone(a.Dims), 1
	for i, d := range box {
		if i < len(lo) {
			first, last := max(lo[i], d.Lower), min(hi[i], d.Upper())
			if first > last {
				return &Array{Elem: a.Elem}
			}
			box[i] = Dim{first, last - first + 1}
		}
		n *= box[i].Len
	}
	values := make([]Value, 0, n)
	a.eachRun(box, func(run []Value) { values = append(values, run...) })
	for i := range box {
		box[i].Lower = 1
	}
	return &Array{Elem: a.Elem, Dims: box, Values: values}
}

// eachRun visits, in order, the stretches of Values that a box within the array covers.
func (a *Array) eachRun(box []Dim, visit func(run []Value)) {
	var walk func(dim, base int)
	walk = func(dim, base int) {
		start := base*a.Dims[dim].Len + box[dim].Lower - a.Dims[dim].Lower
		if dim == len(box)-1 {
			visit(a.Values[start : start+box[dim].Len])
			return
		}
		for i := range box[dim].Len {
			walk(dim+1, start+i)
		}
	}
	walk(0, 0)
}

// With returns a copy of a in which a[idx...] is v. A one-dimensional array grows as needed.
func (a *Array) With(idx []int, v Value) (*Array, error) {
	if len(a.Dims) > 0 && len(idx) != len(a.Dims) {
		return nil, ErrSubscriptCount
	}
	box := make([]Dim, len(idx))
	for i, at := range idx {
		box[i] = Dim{at, 1}
	}
	return a.overwrite(box, []Value{v})
}

// WithSlice returns a copy of a in which the slice holds src's first elements.
// Bounds are omitted as for [Array.Slice].
func (a *Array) WithSlice(lo, hi []int, src *Array) (*Array, error) {
	empty := len(a.Dims) == 0
	if !empty && len(lo) > len(a.Dims) {
		return nil, ErrSubscriptCount
	}
	box := make([]Dim, max(len(lo), len(a.Dims)))
	copy(box, a.Dims)
	for i, first := range lo {
		last := hi[i]
		if empty && (first == math.MinInt || last == math.MaxInt) {
			return nil, pgerr.New(pgerr.ArraySubscriptError, "array slice subscript must provide both boundaries").
				WithDetail("When assigning to a slice of an empty array value, slice boundaries must be fully specified.")
		}
		if first == math.MinInt {
			first = box[i].Lower
		}
		if last == math.MaxInt {
			last = box[i].Upper()
		}
		if first > last && !empty {
			return nil, pgerr.New(pgerr.ArraySubscriptError, "upper bound cannot be less than lower bound")
		}
		box[i] = Dim{first, last - first + 1}
	}
	return a.overwrite(box, src.Values)
}

// overwrite returns a copy of a whose box is filled from src.
func (a *Array) overwrite(box []Dim, src []Value) (*Array, error) {
	n, err := CountElements(box)
	switch {
	case err != nil:
		return nil, err
	case n > len(src):
		return nil, errSourceTooSmall
	case n == 0:
		return a, nil
	case len(a.Dims) == 0:
		return &Array{Elem: a.Elem, Dims: box, Values: src[:n:n]}, nil
	}
	out, err := a.covering(box)
	if err != nil {
		return nil, err
	}
	out.eachRun(box, func(run []Value) { src = src[copy(run, src):] })
	return out, nil
}

// covering returns a copy of a that includes box, padded with NULLs.
func (a *Array) covering(box []Dim) (*Array, error) {
	if len(a.Dims) > 1 {
		for i, d := range a.Dims {
			if box[i].Lower < d.Lower || box[i].Upper() > d.Upper() {
				return nil, errSubscriptRange
			}
		}
		return &Array{Elem: a.Elem, Dims: a.Dims, Values: slices.Clone(a.Values)}, nil
	}
	old := a.Dims[0]
	lower := min(old.Lower, box[0].Lower)
	dims := []Dim{{lower, max(old.Upper(), box[0].Upper()) - lower + 1}}
	n, err := CountElements(dims)
	if err != nil {
		return nil, err
	}
	values := make([]Value, n)
	copy(values[old.Lower-lower:], a.Values)
	return &Array{Elem: a.Elem, Dims: dims, Values: values}, nil
}

// StackArrays makes an array of one more dimension from arrays of one shape, as
// ARRAY[a, b] does. Elem is the type of their elements. A NULL counts as empty.
func StackArrays(elem *Type, arrays []Value) (Value, error) {
	var inner []Dim
	var values []Value
	for i, v := range arrays {
		a := &Array{}
		if !v.IsNull() {
			a = v.Array()
		}
		if i == 0 {
			inner = a.Dims
		} else if !slices.Equal(inner, a.Dims) {
			return Null, errRaggedArray
		}
		values = append(values, a.Values...)
	}
	if len(values) == 0 {
		return NewList(elem, nil), nil
	}
	dims := append([]Dim{{1, len(arrays)}}, inner...)
	if _, err := CountElements(dims); err != nil {
		return Null, err
	}
	return NewArray(&Array{Elem: elem, Dims: dims, Values: values}), nil
}
