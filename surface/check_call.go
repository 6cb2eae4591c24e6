package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// An argument is an expression, or the term that it was already checked to be, or a generic
// function that is still to be given its type.
type argument struct {
	expr    Expr
	term    typed.Term
	generic *generic
	span    Span // of the argument
	call    Span // of the application that ends with it
}

func (c *checker) argument(e Expr, x setting, hint types.Type) argument {
	return argument{term: c.expr(e, x, hint), span: e.Pos()}
}

func (c *checker) checked(a *argument, x setting, hint types.Type) typed.Term {
	switch {
	case a.term != nil:
	case a.generic != nil:
		a.term, a.generic = c.use(*a.generic, nil, a.span, x, hint), nil
	default:
		a.term = c.expr(a.expr, x, hint)
	}
	return a.term
}

// call types e applied to piped, which may be empty.
func (c *checker) call(e Expr, piped []argument, x setting, hint types.Type) typed.Term {
	whole := e
	e, args := c.gather(e, piped)
	var term typed.Term
	if g, ok := c.generic(e); ok {
		n, span := min(len(args), g.missing()), e.Pos()
		if n > 0 {
			span = args[n-1].call
		}
		check := func(hint types.Type) typed.Term { return c.use(g, args[:n], span, x, hint) }
		switch {
		case n == len(args):
			term = check(hint)
		case g.library != nil || g.result != nil:
			term = check(never)
		default:
			if c.outlookOfCall(whole, len(piped)).needs == 0 { // Otherwise only the context can type the rest.
				hint = never
			}
			hint = c.surplus(args[n:], x, hint)
			if g.yields.chosen {
				var binds held // The arguments are checked just once, though the call is rehearsed.
				copy(args, c.arguments(&g, args[:n], &binds, x, false)[len(g.given):])
				term = c.around(&binds, c.chosen(hint, use{span: args[n].call, name: g.name}, check))
			} else {
				term = check(hint)
			}
		}
		args = args[n:]
	} else if f, ok := e.(*Fun); ok && args[0].generic != nil && leavesTypeOut(f) {
		var binds held
		g := c.suspend(f, &binds, x)
		n := min(len(args), g.missing())
		term, args = c.around(&binds, c.use(*g, args[:n], args[n-1].call, x, never)), args[n:]
	} else if ok && f.Params[0].Type == nil {
		term = c.expr(e, x, types.NewFun(c.checked(&args[0], x, never).Type(), label.Star, never, low))
	} else if c.outlook(e).needs > 0 {
		term = c.chosen(c.surplus(args, x, hint), use{}, func(hint types.Type) typed.Term { return c.expr(e, x, hint) })
	} else {
		term = c.expr(e, x, never)
	}

	name, span := "", e.Pos()
	switch e := e.(type) {
	case *Var:
		name = e.Name
	case *Field:
		name = e.Name
		if i, external := c.hostNamed(e); external {
			name = c.config.Externals[i].Name
		}
	default:
	}
	var binds held
	for i := range args {
		if term.Type().Kind() != types.Fun {
			c.notFunction(term.Type(), span, args[i])
		}
		term = c.flatten(&binds, i, 32, term)
		c.require(args[i].expr, term.Type().Param())
		c.checked(&args[i], x, term.Type().Param())
		term, span = c.apply(term, args[i], typed.Site{Span: args[i].call, Name: name}, x), args[i].call
	}
	return c.around(&binds, term)
}

// surplus returns the type that some arguments ask of a function. It goes by those
// that need no type from their context.
func (c *checker) surplus(args []argument, x setting, result types.Type) types.Type {
	const most = 8
	known := 0
	for ; known < min(len(args), most); known++ {
		a := &args[known]
		if _, isFun := a.expr.(*Fun); isFun || a.generic != nil || a.term == nil && c.staysGeneric(a.expr) {
			break
		}
		c.checked(a, x, never)
	}
	hint := result
	if known < len(args) {
		hint = never
	}
	for _, a := range slices.Backward(args[:known]) {
		c.build(1, a.span)
		hint = types.NewFun(a.term.Type(), x.pc, hint, low)
	}
	return hint
}

// gather splits (f a) b c into f and its arguments, which piped follows.
func (c *checker) gather(e Expr, piped []argument) (Expr, []argument) {
	n := 0
	for app, ok := e.(*App); ok; app, ok = app.Fun.(*App) {
		n += len(app.Args)
	}
	args := source.Make[argument](c.meter, n+len(piped))
	copy(args[n:], piped)
	for app, ok := e.(*App); ok; app, ok = e.(*App) {
		e, n = app.Fun, n-len(app.Args)
		for i, link := range app.Args {
			args[n+i] = argument{expr: link.Operand, span: link.Operand.Pos(), call: link.Span}
		}
	}
	return e, args
}

func (c *checker) notFunction(t types.Type, span Span, arg argument) {
	hint := "there may be an argument too many, or a `;` or an operator may be missing"
	name, _ := arg.expr.(*Var)
	switch _, indexed := arg.expr.(*List); {
	case name != nil && name.Name == "without":
		hint = withoutHint
	case c.warnedAt(arg.span.Start):
		hint = "if the next line is not meant as an argument, end the definition with `in`"
	case indexed && t.Kind() == types.List:
		hint = "take an item with `List.get i xs`"
	case indexed && t.Kind() == types.Map:
		hint = "take a value with `Map.get k m`"
	case indexed && t.Kind() == types.Json:
		hint = "take an item with `List.get i (Json.to j ?? fail \"…\" : List Json)`, or a member with `Json.get key j`"
	case t.Kind() == types.Unit:
		hint = "a `;` may be missing, or the parentheses around an argument that is itself a call, as in `f (g x)`"
	case t.Kind() == types.Ref:
		hint = c.conversion(t.Kind(), types.Fun)
	}
	c.refuse(span, hint, "this has type %s, so it cannot be applied to an argument", c.show(t))
}

// apply is ⊢app.
func (c *checker) apply(fun typed.Term, arg argument, s typed.Site, x setting) typed.Term {
	t := fun.Type()
	c.decideOpen(arg.term, t.Param())
	s.Source, s.Target = arg.term, fun
	p := c.site(s, x)
	if c.permits(x.pc, t.PC(), p, false) && c.permits(t.Label(), t.PC(), p, true) {
		c.flows(arg.term.Type(), t.Param(), p, arg.span)
	}
	return &typed.App{Of: of(t.Result().Stamp(t.Label())), Fun: fun, Arg: arg.term, PC: x.pc, Site: p}
}
