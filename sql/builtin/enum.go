package builtin

import (
	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/types"
)

// registerEnums adds the functions that go by the type of their argument, which may be NULL.
func registerEnums(r *fn.Registry) {
	enum := types.AnyEnum
	all := func(c *fn.Call, _ []types.Value) (types.Value, error) {
		return enumRange(c, []types.Value{types.Null, types.Null})
	}
	r.Add(
		fn.Scalar("enum_first", fn.Args{enum}, enum, enumEnd(false)).CalledOnNull().AsStable(),
		fn.Scalar("enum_last", fn.Args{enum}, enum, enumEnd(true)).CalledOnNull().AsStable(),
		fn.Scalar("enum_range", fn.Args{enum}, types.AnyArray, all).CalledOnNull().AsStable(),
		fn.Scalar("enum_range", fn.Args{enum, enum}, types.AnyArray, enumRange).CalledOnNull().AsStable(),
	)
}

func enumEnd(last bool) fn.ScalarBody {
	return func(c *fn.Call, _ []types.Value) (types.Value, error) {
		switch labels := c.Args[0].Labels; {
		case len(labels) == 0:
			return types.Null, pgerr.New(pgerr.ObjectNotInPrerequisiteState, "enum %s contains no values", c.Args[0].SQLName)
		case last:
			return types.NewInt(labels[len(labels)-1].Rank), nil
		default:
			return types.NewInt(labels[0].Rank), nil
		}
	}
}

func enumRange(c *fn.Call, args []types.Value) (types.Value, error) {
	low, high := args[0], args[1]
	var values []types.Value
	for _, label := range c.Args[0].Labels {
		if (low.IsNull() || low.Int() <= label.Rank) && (high.IsNull() || label.Rank <= high.Int()) {
			values = append(values, types.NewInt(label.Rank))
		}
	}
	return types.NewList(c.Args[0], values), nil
}
