package types

import (
	"math"
	"unsafe"

	"github.com/memdb/memdb/sql/decimal"
)

// A Value is one SQL datum in two words. It does not know its type: the plan
// does, and picks the accessor. The zero Value is NULL.
//
// A Value is immutable, and so is all memory that it points to. That lets it
// point straight into a stored row.
//
// All unsafe code for values is in this file. The wrong accessor yields
// nonsense or panics, but never reads stray memory.
type Value struct {
	ptr  unsafe.Pointer // nil, &wordTag, the first byte of a string, or an object
	word uint64         // the datum, a string's length, or an object's tag
}

// Null is the SQL NULL of every type.
var Null Value

// wordTag marks a value that lives in its word, and backs the empty string.
var wordTag byte

// Object tags lie above every possible string length.
const (
	arrayTag uint64 = math.MaxUint64 - iota
	recordTag
	numericTag
	maxLength = math.MaxInt32
)

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.ptr == nil }

// NewInt makes a value of any type whose [Repr] is an integer: the integers,
// oid and its aliases, "char", date, time, the timestamps, and enums.
func NewInt(n int64) Value { return Value{unsafe.Pointer(&wordTag), uint64(n)} }

// SetInt is *v = NewInt(n), but stores no pointer if v is a number already.
func (v *Value) SetInt(n int64) {
	if v.word = uint64(n); !v.isWord() {
		v.ptr = unsafe.Pointer(&wordTag)
	}
}

// Int is the inverse of [NewInt].
func (v Value) Int() int64 { return int64(v.word) }

// NewBool makes a boolean.
func NewBool(b bool) Value {
	if b {
		return NewInt(1)
	}
	return NewInt(0)
}

// Bool reports whether v is true, which NULL is not.
func (v Value) Bool() bool { return v.word != 0 }

// NewFloat makes a float8, or a float4 if f has been rounded to one.
func NewFloat(f float64) Value { return Value{unsafe.Pointer(&wordTag), math.Float64bits(f)} }

// Float is the inverse of [NewFloat].
func (v Value) Float() float64 { return math.Float64frombits(v.word) }

// NewText makes a value of any type whose [Repr] is [ReprBytes].
func NewText(s string) Value {
	if s == "" {
		return NewInt(0)
	}
	return Value{unsafe.Pointer(unsafe.StringData(s)), uint64(len(s))}
}

// Text is the inverse of [NewText]. It is empty for NULL.
func (v Value) Text() string {
	if v.word == 0 {
		return ""
	}
	if v.isWord() || v.word > maxLength {
		panic("types: value is not a string")
	}
	return unsafe.String((*byte)(v.ptr), v.word)
}

// NewBytes is [NewText] without a copy: nobody may change b afterwards.
func NewBytes(b []byte) Value { return NewText(unsafe.String(unsafe.SliceData(b), len(b))) }

// Bytes is [Value.Text] without a copy: the result must not be changed.
func (v Value) Bytes() []byte {
	s := v.Text()
	return unsafe.Slice(unsafe.StringData(s), len(s))
}

// NewNumeric makes a numeric. One of up to 16 digits lives in the word: its
// coefficient in the high 56 bits, and its scale in the low 8.
func NewNumeric(d decimal.Decimal) Value {
	if n, ok := d.Small(); ok && n<<8>>8 == n && d.Scale() <= math.MaxUint8 {
		return NewInt(n<<8 | int64(d.Scale()))
	}
	return Value{unsafe.Pointer(new(d)), numericTag}
}

// Numeric is the inverse of [NewNumeric].
func (v Value) Numeric() decimal.Decimal {
	if v.isWord() {
		return decimal.New(v.Int()>>8, int(uint8(v.word)))
	}
	return *(*decimal.Decimal)(v.object(numericTag))
}

// An Array holds its elements in row-major order. An empty one has no dimensions.
type Array struct {
	Elem   *Type
	Dims   []Dim
	Values []Value
}

// A Dim is one dimension of an [Array].
type Dim struct{ Lower, Len int }

// NewArray makes an array value.
func NewArray(a *Array) Value { return Value{unsafe.Pointer(a), arrayTag} }

// NewList makes a one-dimensional array that counts from 1.
func NewList(elem *Type, values []Value) Value {
	a := &Array{Elem: elem, Values: values}
	if len(values) > 0 {
		a.Dims = []Dim{{Lower: 1, Len: len(values)}}
	}
	return NewArray(a)
}

// Array is the inverse of [NewArray].
func (v Value) Array() *Array { return (*Array)(v.object(arrayTag)) }

// A Row is the value of a composite type or an anonymous record.
type Row struct {
	Fields []Field
	Values []Value
}

// NewRow makes a composite value.
func NewRow(r *Row) Value { return Value{unsafe.Pointer(r), recordTag} }

// Row is the inverse of [NewRow].
func (v Value) Row() *Row { return (*Row)(v.object(recordTag)) }

func (v Value) isWord() bool { return v.ptr == unsafe.Pointer(&wordTag) }

func (v Value) isObject(tag uint64) bool { return v.word == tag && !v.isWord() }

func (v Value) object(tag uint64) unsafe.Pointer {
	if !v.isObject(tag) {
		panic("types: value is not of the expected kind")
	}
	return v.ptr
}
