package surface

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// chain types binary operators.
func (c *checker) chain(e *Chain, x setting, hint types.Type) typed.Term {
	if e.Rest[0].Op == "??" {
		return c.defaults(e, x, hint)
	}
	if e.Rest[0].Op == "|>" {
		return c.pipe(e, x, hint)
	}
	var binds held
	left := c.argument(e.First, x, never)
	for i, link := range e.Rest {
		left.term = c.flatten(&binds, i, 8, left.term)
		var term typed.Term
		switch link.Op {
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
	if first, ok := e.First.(*Prefix); ok && first.Op == "fail" {
		c.cutShort = left
		c.warn(e.Pos(), "`fail` takes only its first operand, so the rest is never evaluated; "+failHint)
	}
	return c.around(&binds, left.term)
}

// pipe types a chain of |>.
func (c *checker) pipe(e *Chain, x setting, hint types.Type) (term typed.Term) {
	c.require(e.First, c.nextParameter(e.Rest[0].Operand))
	check := func() {
		var binds held
		last := len(e.Rest) - 1
		term = c.around(&binds, c.pipeInto(e.Rest[last], c.pipeline(e.First, e.Rest[:last], &binds, x, c.pipedInto(e.First, e.Rest[0].Operand)), &binds, x, hint))
	}
	// An operand in parentheses starts after the chain does.
	if op, _, _ := lastOperand(e.First); op == "" || c.guessing || e.First.Pos().Start != e.Pos().Start {
		check()
		return term
	}
	before := len(c.problems)
	done := c.attempt(check)
	if len(c.problems) > before && c.problems[before].Flow == nil {
		c.hintAtPrecedence(c.problems[before], e, x, hint)
	}
	if !done {
		panic(reported)
	}
	return term
}

// pipeline returns the value of some stages, for a later one to take. A function that has no type yet
// is passed on as a generic. The hint is for the first operand.
func (c *checker) pipeline(first Expr, stages []Link, binds *held, x setting, hint types.Type) argument {
	left := argument{span: first.Pos()}
	if c.outlook(first).suspends() {
		left.generic = c.suspend(first, binds, x)
	} else {
		left.term = c.expr(first, x, hint)
	}
	for _, link := range stages {
		next := argument{span: link.Span}
		if c.outlookOfCall(link.Operand, 1).suspends() {
			next.generic = c.suspendPiped(link, left, binds, x)
		} else {
			next.term = c.pipeInto(link, left, binds, x, never)
		}
		left = next
	}
	return left
}

// piped returns the left operand of a stage as its last argument. It is evaluated first.
func (c *checker) piped(link Link, left argument, binds *held) []argument {
	c.pipesIntoCall(link)
	if left.term != nil {
		if v := c.hold(binds, left.term); v != left.term {
			left.term, v.(*typed.Var).Name = v, typed.Piped
		}
	}
	left.call = link.Span
	return []argument{left}
}

// pipeInto types one stage.
func (c *checker) pipeInto(link Link, left argument, binds *held, x setting, hint types.Type) typed.Term {
	term := c.call(link.Operand, c.piped(link, left, binds), x, hint)
	c.bounded(term.Type(), link.Span)
	return term
}

// suspendPiped makes a generic of a stage that gives a function with no type yet.
func (c *checker) suspendPiped(link Link, left argument, binds *held, x setting) *generic {
	head, args := c.gather(link.Operand, c.piped(link, left, binds))
	g, _ := c.generic(head)
	return c.suspendCall(g, args, binds, x)
}

// lastOperand takes apart an operator that binds more tightly than |>. The function returns e with another last
// operand. The operator is empty if e is anything else.
func lastOperand(e Expr) (op string, operand Expr, with func(Expr) Expr) {
	switch e := e.(type) {
	case *Chain:
		last := len(e.Rest) - 1
		return e.Rest[last].Op, e.Rest[last].Operand, func(other Expr) Expr {
			rest := slices.Clone(e.Rest)
			rest[last].Operand = other
			return &Chain{e.node, e.First, rest}
		}
	case *Prefix:
		return e.Op, e.Operand, func(other Expr) Expr { return &Prefix{e.node, e.Op, e.Label, other} }
	default:
		return "", nil, nil
	}
}

// hintAtPrecedence changes the hint of an error in a || xs |> f, if a || (xs |> f) has none.
func (c *checker) hintAtPrecedence(p *source.Problem, e *Chain, x setting, hint types.Type) {
	const deepest = 4
	operand, whole := e.First, func(e Expr) Expr { return e }
	for range deepest {
		op, inner, with := lastOperand(operand)
		if op == "" {
			return
		}
		outer := whole
		operand, whole = inner, func(e Expr) Expr { return outer(with(e)) }
		regrouped := whole(&Chain{e.node, operand, e.Rest})
		if _, sound := c.rehearse(func() typed.Term { return c.expr(regrouped, x, hint) }); sound {
			p.Hint = fmt.Sprintf("`|>` binds more loosely than `%s`, so all that is before it is piped; put the pipeline in parentheses: `… %[1]s (x |> f)`", op)
			p.Fix, p.Wrap = nil, nil
			return
		}
	}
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
