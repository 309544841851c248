package expr

import (
	"fmt"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/types"
)

// Code computes a value. A column, parameter or constant is read in place,
// which spares the commonest operands a call.
type Code struct {
	ref *types.Value
	run func() (types.Value, error)
}

// Computed wraps a function as Code.
func Computed(run func() (types.Value, error)) Code { return Code{run: run} }

// Eval runs the code.
func (c Code) Eval() (types.Value, error) {
	if c.ref != nil {
		return *c.ref, nil
	}
	return c.run()
}

// EvalAll runs each of codes into the same position of dst.
func EvalAll(dst []types.Value, codes []Code) (err error) {
	for i := range codes {
		if dst[i], err = codes[i].Eval(); err != nil {
			return err
		}
	}
	return nil
}

// A Linker ties code to the statement that it is part of.
type Linker interface {
	// Input returns where a Column, a Param or a lifted Const will be at run
	// time. For a Const it may return nil, to use the present Value.
	Input(e *Expr) *types.Value
	// Subquery returns the code of a Subquery.
	Subquery(e *Expr) Code
}

// A Compiler turns expressions into closures. They keep scratch space and
// caches, so all the code of one Compiler runs on one goroutine at a time.
type Compiler struct {
	linker   Linker
	env      *fn.Env
	calls    []*fn.Call
	operands [operandKinds]*types.Value
}

// NewCompiler returns a compiler. Without a linker it can compile only constant expressions.
func NewCompiler(linker Linker) *Compiler { return &Compiler{linker: linker} }

// Use makes the code run in env from now on.
func (c *Compiler) Use(env *fn.Env) {
	if c.env != env {
		c.env = env
		for _, call := range c.calls {
			call.Env = env
		}
	}
}

// CompileAll compiles each of exprs.
func (c *Compiler) CompileAll(exprs []*Expr) []Code {
	codes := make([]Code, len(exprs))
	for i, e := range exprs {
		codes[i] = c.Compile(e)
	}
	return codes
}

// Compile returns the code of e.
func (c *Compiler) Compile(e *Expr) Code {
	switch e.Op {
	case Const:
		if e.Lifted != nil && c.linker != nil {
			if ref := c.linker.Input(e); ref != nil {
				return Code{ref: ref}
			}
		}
		return Code{ref: &e.Value}
	case Column, Param:
		return Code{ref: c.linker.Input(e)}
	case Operand:
		return Code{ref: c.operands[e.Index]}
	case Relabel:
		return c.Compile(e.Args[0])
	case Subquery:
		return c.linker.Subquery(e)
	}
	return Code{run: c.operation(e)}
}

type evaluator = func() (types.Value, error)

func (c *Compiler) operation(e *Expr) evaluator {
	switch e.Op {
	case Call:
		return c.call(e)
	case NextVal:
		return func() (types.Value, error) {
			n, err := c.env.Host.NextVal(types.OID(e.Index))
			return types.NewInt(n), err
		}
	case ViaText:
		return c.viaText(e)
	case Fit:
		return c.fit(e)
	case MapArray:
		return c.mapArray(e)
	case Constrain:
		return c.constrain(e)
	case Validate:
		return c.validate(e)
	case And, Or:
		return c.connective(e)
	case Not:
		return strict(c.Compile(e.Args[0]), func(v types.Value) (types.Value, error) { return types.NewBool(!v.Bool()), nil })
	case IsNull, IsNotNull, Is:
		return c.test(e)
	case Distinct, NullIf:
		return c.equality(e)
	case Any, All:
		return c.quantified(e)
	case RowCompare:
		return c.rowCompare(e)
	case Case, SimpleCase:
		return c.choice(e)
	case Coalesce:
		return c.coalesce(e)
	case Greatest, Least:
		return c.extreme(e)
	case Array, Row:
		return c.construct(e)
	case Field:
		return c.field(e)
	case SetField:
		return c.setField(e)
	case Subscript, Slice:
		return c.subscript(e)
	case SetSubscript, SetSlice:
		return c.setSubscript(e)
	}
	panic(fmt.Sprintf("expr: operation %d cannot be compiled", e.Op))
}

// bind compiles exprs with a new operand of the given kind, and returns where to put it.
func (c *Compiler) bind(kind int, exprs []*Expr) (*types.Value, []Code) {
	operand, outer := new(types.Value), c.operands[kind]
	c.operands[kind] = operand
	codes := c.CompileAll(exprs)
	c.operands[kind] = outer
	return operand, codes
}

// strict applies f to the value of arg, unless that is NULL.
// Were it inlined, the compiler would inline nothing into its closure.
//
//go:noinline
func strict(arg Code, f func(types.Value) (types.Value, error)) evaluator {
	return func() (types.Value, error) {
		v, err := arg.Eval()
		if err != nil || v.IsNull() {
			return types.Null, err
		}
		return f(v)
	}
}
