package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// An argument is an expression, or the term that it was already checked to be.
type argument struct {
	expr Expr
	term typed.Term
	span Span // of the argument
	call Span // of the application that ends with it
}

func (c *checker) argument(e Expr, x setting, hint types.Type) argument {
	return argument{term: c.expr(e, x, hint), span: e.Pos()}
}

func (c *checker) checked(a *argument, x setting, hint types.Type) typed.Term {
	if a.term == nil {
		a.term = c.expr(a.expr, x, hint)
	}
	return a.term
}

// call types e applied to piped, which may be empty.
func (c *checker) call(e Expr, piped []argument, x setting, hint types.Type) typed.Term {
	e, args := c.gather(e, piped)
	var term typed.Term
	if f := c.function(e); f != nil {
		n, span := min(len(args), len(f.Params)), e.Pos()
		if n > 0 {
			span = args[n-1].call
		}
		if n < len(args) {
			hint = never
		}
		term, args = c.generic(f, args[:n], span, x, hint), args[n:]
	} else if f, ok := e.(*Fun); ok && f.Params[0].Type == nil {
		term = c.expr(e, x, types.NewFun(c.checked(&args[0], x, never).Type(), label.Star, never, low))
	} else {
		term = c.expr(e, x, never)
	}

	name, span := "", e.Pos()
	switch e := e.(type) {
	case *Var:
		name = e.Name
	case *Field:
		name = e.Name
	}
	var binds held
	for i := range args {
		if term.Type().Kind() != types.Fun {
			c.notFunction(term.Type(), span, args[i])
		}
		term = c.flatten(&binds, i, 32, term)
		c.checked(&args[i], x, term.Type().Param())
		term, span = c.apply(term, args[i], typed.Site{Span: args[i].call, Name: name}, x), args[i].call
	}
	return c.around(&binds, term)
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
	switch _, indexed := arg.expr.(*List); {
	case indexed && t.Kind() == types.List:
		hint = "take an item with `List.get i xs`"
	case indexed && t.Kind() == types.Map:
		hint = "take a value with `Map.get k m`"
	case t.Kind() == types.Ref:
		hint = conversion(t.Kind(), types.Fun)
	}
	c.refuse(span, hint, "this has type %s, so it cannot be applied to an argument", c.show(t))
}

// apply is ⊢app.
func (c *checker) apply(fun typed.Term, arg argument, s typed.Site, x setting) typed.Term {
	t := fun.Type()
	s.Source, s.Target = arg.term, fun
	p := c.site(s, x)
	if c.permits(x.pc, t.PC(), p, false) && c.permits(t.Label(), t.PC(), p, true) {
		c.flows(arg.term.Type(), t.Param(), p, arg.span)
	}
	return &typed.App{Of: of(t.Result().Stamp(t.Label())), Fun: fun, Arg: arg.term, PC: x.pc, Site: p}
}

// generic types a library function given some of its arguments. With too few,
// they are evaluated, and the result is a function of the rest.
func (c *checker) generic(f *lib.Func, args []argument, span Span, x setting, hint types.Type) typed.Term {
	var given []types.Type
	if f.Loop == nil {
		result := hint
		for range len(f.Params) - len(args) {
			result = inside(result, types.Fun)
		}
		given = c.firstOrder(f, args, x, result)
	}

	var binds held
	var params []*typed.Var
	var pcs []label.Gradual
	inner := x
	args = slices.Clip(args)
	for i := len(args); i < len(f.Params); i++ {
		t, pc := types.Type{}, label.Star
		if hint.Kind() == types.Fun {
			t, pc = hint.Param(), hint.PC()
		}
		if t.IsZero() || t.Has(types.Never) {
			if t = never; f.Loop == nil {
				t = c.expect(f, i, given, never)
			}
			if t.Has(types.Never) {
				c.refuse(span, "call it as `"+f.Usage()+"`, with a negative argument in parentheses, or annotate the function that is meant",
					"%s has too few arguments for its type to be known", quote(f.Name))
			}
			c.build(t.Size(), span)
			t = t.Uniform(label.Star)
		}
		c.meter.Take(nameSize + termSize + nodeSize)
		v := &typed.Var{Of: of(t), Name: f.Params[i].Name}
		params, pcs, given = append(params, v), append(pcs, pc), append(given, t)
		args = source.Append(c.meter, args, argument{term: v, span: span})
		inner, hint = setting{pc: low}.raised(pc, span, typed.Call), inside(hint, types.Fun)
	}

	var term typed.Term
	if f.Loop != nil {
		term = c.higherOrder(f, args, &binds, span, x, inner, hint)
	} else {
		for i := 0; params != nil && i < len(args); i++ {
			args[i].term = c.hold(&binds, args[i].term)
		}
		term = c.prim(f, args, span, inner)
	}
	for i, v := range slices.Backward(params) {
		term = lambda(f.Name, v, pcs[i], term, low)
	}
	return c.around(&binds, term)
}

// firstOrder types the arguments of a function without a callback. Those that are
// funs go last, to take their types from the others.
func (c *checker) firstOrder(f *lib.Func, args []argument, x setting, result types.Type) []types.Type {
	given := make([]types.Type, len(args))
	for _, funs := range []bool{false, true} {
		for i := range args {
			if _, isFun := args[i].expr.(*Fun); isFun == funs {
				given[i] = c.checked(&args[i], x, c.expect(f, i, given, result)).Type()
			}
		}
	}
	for i := range args { // List.sum [] has only its context to go by
		if f.Where.Says != "" && f.Result.Kind() == types.Never && result.Kind().IsBase() && given[i].Has(types.Never) {
			c.build(given[i].Size(), args[i].span)
			if t := complete(given[i], f.Expect(i, given, result.At(low))); !t.Has(types.Never) {
				args[i].term, given[i] = &typed.Ann{Of: of(t), Term: args[i].term}, t
			}
		}
	}
	return given
}

// expect is [lib.Func.Expect], paid for.
func (c *checker) expect(f *lib.Func, i int, given []types.Type, result types.Type) types.Type {
	c.pattern(f.Params[i].Shape, c.meter.At)
	return f.Expect(i, given, result)
}

// prim types an operator or a first-order function, given all its arguments.
func (c *checker) prim(f *lib.Func, args []argument, span Span, x setting) typed.Term {
	terms, given := make([]typed.Term, len(args)), make([]types.Type, len(args))
	variable := never
	for i, a := range args {
		terms[i], given[i] = a.term, a.term.Type()
		if f.Params[i].Shape.Has(types.Never) { // the type variable is the join of these
			c.joining(variable, f.Variable(i, given[i]), span)
			variable = f.Variable(i, given[i])
		}
		c.pattern(f.Params[i].Shape, span)
	}
	c.pattern(f.Result, span)
	c.meter.Take(callSize + 64*len(args))
	call, misfit := f.Instantiate(given)
	if misfit != nil {
		c.misfit(f, args[misfit.Arg], misfit, span)
	}
	for i, p := range f.Params {
		if p.Use.Forced() {
			c.expose(call.Params[i])
		}
	}
	if f.Result.Has(types.Never) { // the library builds records in full
		c.expose(f.Result)
	}
	return &typed.Prim{Of: of(c.bounded(call.Result, span)), Call: call, Args: terms, Site: c.site(typed.Site{Span: span, Name: f.Name}, x)}
}

func (c *checker) misfit(f *lib.Func, arg argument, m *lib.Misfit, span Span) {
	have, want := arg.term.Type(), f.Params[m.Arg].Shape
	switch m.Why {
	case lib.WrongShape:
		hint := conversion(have.Kind(), want.Kind())
		if len(f.Params) > 1 && lib.Lookup(f.Name) == f && (hint == "" || want.Kind() == types.String && !have.Kind().IsBase()) {
			hint = "call it as `" + f.Usage() + "`"
		}
		c.refuse(arg.span, hint, "%s expects `%s` here, but this has type %s", quote(f.Name), want.Shape("_"), c.show(have))
	case lib.NoJoin:
		if want.Kind() != types.Never {
			have = have.Elem()
		}
		a, b := have.Kind(), m.Var.Kind()
		if a == types.String || a == types.Float && b == types.Int || b > a && b != types.String && b != types.Float {
			a, b = b, a
		}
		hint := conversion(a, b)
		if m.Var.Kind() == types.Unit && lib.Operator(f.Name) == f {
			hint = "a call binds tighter than an operator: write `f (a " + f.Name + " b)`"
		}
		c.refuse(span, hint, "%s needs one type, but is given %s and %s", quote(f.Name), c.show(m.Var), c.show(have))
	case lib.Ambiguous:
		c.determined(have, arg.span)
		c.determined(m.Var, span)
	}
	hint := conversion(m.Var.Kind(), types.Never)
	if f.Name == "+" && m.Var.Kind() == types.List {
		hint = "join lists with `List.concat`"
	}
	c.refuse(span, hint, "%s works on %s, but is given %s", quote(f.Name), f.Where.Says, c.show(m.Var))
}

// chain types binary operators.
func (c *checker) chain(e *Chain, x setting, hint types.Type) typed.Term {
	var binds held
	left := c.argument(e.First, x, never)
	for i, link := range e.Rest {
		if link.Op != "|>" {
			left.term = c.flatten(&binds, i, 8, left.term)
		}
		var term typed.Term
		switch link.Op {
		case "|>": // the left operand is evaluated first
			left.term, left.call = c.hold(&binds, left.term), link.Span
			expected := never
			if i == len(e.Rest)-1 {
				expected = hint
			}
			term = c.call(link.Operand, []argument{left}, x, expected)
		case "&&", "||":
			term = c.logical(left, link, x)
		default:
			term = c.prim(lib.Operator(link.Op), []argument{left, c.argument(link.Operand, x, never)}, link.Span, x)
		}
		c.bounded(term.Type(), link.Span)
		left = argument{term: term, span: link.Span}
	}
	return c.around(&binds, left.term)
}

// logical types a && b as if a then b else false, and a || b as
// if a then true else b.
func (c *checker) logical(left argument, link Link, x setting) typed.Term {
	role := "the operand of `" + link.Op + "`"
	b := c.branchOn(c.boolean(left.term, left.span, role), left.span, link.Span, x)
	right := c.condition(link.Operand, b.inner, role)
	known := constant(types.Constant{Kind: types.Bool, Bool: link.Op == "||"}, low)
	if link.Op == "||" {
		return c.arms(b, known, right, "")
	}
	return c.arms(b, right, known, "")
}
