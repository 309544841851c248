package types

import "github.com/memdb/memdb/sql/pgerr"

// OutOfRange reports a result that the type t cannot hold.
func OutOfRange(t *Type) error {
	return pgerr.New(pgerr.NumericValueOutOfRange, "%s out of range", t.SQLName)
}

// NoEquality reports that a type without [Codec.Compare] was tested for equality.
func NoEquality(t *Type) error {
	return pgerr.New(pgerr.UndefinedFunction, "could not identify an equality operator for type %s", t.SQLName)
}

// NoOrder reports that a type without [Codec.Compare] was put in order.
func NoOrder(t *Type) error {
	return pgerr.New(pgerr.UndefinedFunction, "could not identify a comparison function for type %s", t.SQLName)
}

func invalidInput(t *Type, text string) error {
	return pgerr.New(pgerr.InvalidTextRepresentation, `invalid input syntax for type %s: "%s"`, t.SQLName, text)
}

func inputOutOfRange(t *Type, text string) error {
	return pgerr.New(pgerr.NumericValueOutOfRange, `value "%s" is out of range for type %s`, text, t.SQLName)
}
