package surface

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// chain types binary operators.
func (c *checker) chain(e *Chain, x setting, hint types.Type) typed.Term {
	if e.Rest[0].Op == "??" {
		return c.defaults(e, x, hint)
	}
	var binds held
	if e.Rest[0].Op == "|>" {
		c.require(e.First, c.nextParameter(e.Rest[0].Operand))
	}
	left := c.argument(e.First, x, never)
	for i, link := range e.Rest {
		if link.Op != "|>" {
			left.term = c.flatten(&binds, i, 8, left.term)
		}
		var term typed.Term
		switch link.Op {
		case "|>": // the left operand is evaluated first
			c.pipesIntoCall(link)
			if v := c.hold(&binds, left.term); v != left.term {
				left.term, v.(*typed.Var).Name = v, typed.Piped
			}
			left.call = link.Span
			expected := never
			if i == len(e.Rest)-1 {
				expected = hint
			}
			term = c.call(link.Operand, []argument{left}, x, expected)
		case "&&", "||":
			term = c.logical(left, link, x)
		case "==", "!=":
			term = c.equality(left, link, x)
		default:
			term = c.prim(lib.Operator(link.Op), []argument{left, c.argument(link.Operand, x, never)}, link.Span, x)
		}
		c.bounded(term.Type(), link.Span)
		left = argument{term: term, span: link.Span}
	}
	if first, ok := e.First.(*Prefix); ok && first.Op == "fail" && e.Rest[0].Op != "|>" {
		c.cutShort = left
		c.warn(e.Pos(), "`fail` takes only its first operand, so the rest is never evaluated; "+failHint)
	}
	return c.around(&binds, left.term)
}

const failHint = "put the whole message in parentheses, as in `fail (\"a\" + b)`"

// pipesIntoCall refuses xs |> f > 0, which pipes into the comparison and not into f.
func (c *checker) pipesIntoCall(link Link) {
	chain, ok := link.Operand.(*Chain)
	if !ok || chain.Rest[0].Op == "|>" || chain.Rest[0].Op == "??" && !c.isOpen(chain.First) && !c.lacksArguments(chain.First) {
		return
	}
	op := chain.Rest[0].Op
	c.refuse(link.Operand.Pos(), "put the pipeline in parentheses: `(x |> f) "+op+" …`",
		"`|>` binds more loosely than `%s`, so this pipes into the whole of `… %[1]s …`, which is not a function", op)
}

// lacksArguments reports whether e names a function that has a type, and gives it too few.
func (c *checker) lacksArguments(e Expr) bool {
	given := 0
	if app, ok := e.(*App); ok {
		e, given = app.Fun, len(app.Args)
	}
	var m meaning
	switch e := e.(type) {
	case *Var:
		m, _ = c.vars.lookup(e.Name)
	case *Field:
		m, _ = c.member(e)
	default:
	}
	if m.variable == nil {
		return false
	}
	t := m.variable.Type()
	for ; given > 0 && t.Kind() == types.Fun; given-- {
		t = t.Elem()
	}
	return t.Kind() == types.Fun
}

// logical types && and ||.
func (c *checker) logical(left argument, link Link, x setting) typed.Term {
	role := "the operand of `||`"
	if link.Op == "&&" {
		role = "the operand of `&&`"
	}
	left.term = c.boolean(left.term, left.span, role)
	return c.shortCircuit(link.Op, left, link.Span, func(x setting) typed.Term { return c.condition(link.Operand, x, role) }, x)
}
