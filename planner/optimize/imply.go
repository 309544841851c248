package optimize

import (
	"slices"

	"github.com/memdb/memdb/sql/expr"
	"github.com/memdb/memdb/sql/fn"
)

// Implies reports whether it can prove that goal, which may be nil, holds for
// every row that passes all of facts. It pins the constants that could matter.
func Implies(facts []*expr.Expr, goal *expr.Expr) bool {
	switch {
	case goal == nil:
		return true
	case goal.Op == expr.And:
		return !slices.ContainsFunc(goal.Args, func(part *expr.Expr) bool { return !Implies(facts, part) })
	case slices.ContainsFunc(facts, func(fact *expr.Expr) bool { return factImplies(simplifyLogic(fact), simplifyLogic(goal)) }):
		return true
	}
	return goal.Op == expr.Or && slices.ContainsFunc(goal.Args, func(part *expr.Expr) bool { return Implies(facts, part) })
}

func factImplies(fact, goal *expr.Expr) bool {
	switch {
	case expr.Equal(fact, goal):
		return true
	case fact.Op == expr.Or:
		return !slices.ContainsFunc(fact.Args, func(arm *expr.Expr) bool { return !Implies(expr.Conjuncts(arm), goal) })
	case goal.Op == expr.IsNotNull && !expr.IsRow(goal.Args[0].Type):
		return rejectsNull(fact, func(e *expr.Expr) bool { return expr.Equal(e, goal.Args[0]) })
	}
	known, wanted := fact.Comparison(), goal.Comparison()
	inList := goal.Op == expr.Any && goal.Func.Comparison == fn.Eq
	if known == fn.NotComparison || wanted == fn.NotComparison && !inList || !isConst(fact.Args[1]) || !isConst(goal.Args[1]) ||
		isNull(fact.Args[1]) || isNull(goal.Args[1]) || !expr.Equal(fact.Args[0], goal.Args[0]) {
		return false
	}
	expr.Pin(fact.Args[1])
	compare, value := fact.Args[0].Type.Compare, fact.Args[1].Value
	if inList {
		for _, item := range goal.Args[1].Value.Array().Values {
			if known == fn.Eq && !item.IsNull() && compare(value, item) == 0 {
				return true
			}
		}
		return false
	}
	// The fact admits its own constant or not, and the values on one side of it or not.
	order := compare(value, goal.Args[1].Value)
	return (!known.Holds(0) || wanted.Holds(order)) &&
		(!known.Holds(-1) || order <= 0 && wanted.Holds(-1)) &&
		(!known.Holds(1) || order >= 0 && wanted.Holds(1))
}

// rejectsNull reports whether cond cannot be true when the expressions that are null are NULL.
func rejectsNull(cond *expr.Expr, null func(*expr.Expr) bool) bool {
	rejects := func(e *expr.Expr) bool { return rejectsNull(e, null) }
	switch cond.Op {
	case expr.And:
		return slices.ContainsFunc(cond.Args, rejects)
	case expr.Or:
		return !slices.ContainsFunc(cond.Args, func(e *expr.Expr) bool { return !rejects(e) })
	case expr.IsNotNull, expr.Any:
		return isNullIf(cond.Args[0], null)
	}
	return isNullIf(cond, null)
}

func isNullIf(e *expr.Expr, null func(*expr.Expr) bool) bool {
	if null(e) {
		return true
	}
	strict := e.Op == expr.Relabel || e.Op == expr.ViaText || e.Op == expr.Fit || e.Op == expr.Not || e.Op == expr.Call && !e.Func.OnNull
	return strict && slices.ContainsFunc(e.Args, func(arg *expr.Expr) bool { return isNullIf(arg, null) })
}
