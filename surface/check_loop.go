package surface

import (
	"cmp"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// startLoop types the list that a loop runs over. It returns the loop without
// its body, and the context for that body.
func (c *checker) startLoop(f *lib.Func, list argument, item string, span Span, x setting) (*typed.Loop, setting) {
	t := list.term.Type()
	if t.Kind() != types.List {
		hint := c.conversion(t.Kind(), types.List)
		if t.Kind() == types.Map {
			hint = "list a map with `Map.entries`, `Map.keys` or `Map.values`"
		} else if f != lib.For && (hint == "" || t.Kind() == types.Fun) {
			hint = "call it as `" + f.Usage() + "`"
		}
		c.refuse(list.span, hint, "%s expects a list here, but this has type %s", quote(f.Name), c.show(t))
	}
	c.meter.Take(4*termSize + 4*nodeSize)
	loop := &typed.Loop{
		Func: f, List: list.term,
		Item: &typed.Var{Of: of(t.Elem().Stamp(t.Label())), Name: item},
		Site: c.site(typed.Site{Span: span, Construct: typed.Iteration, Name: f.Name, Annotation: list.span}, x),
	}
	loop.Item.Binder = loop
	return loop, x.raised(t.Label(), list.term, list.span, typed.Iteration)
}

func (c *checker) finishLoop(loop *typed.Loop, body typed.Term, x setting) typed.Term {
	list, answer, rule := loop.List.Type(), body.Type(), loop.Func.Loop
	loop.Body, loop.BodyPC = body, x.pc
	loop.T = rule.Raw(list.Elem(), answer).Stamp(list.Label())
	if rule.Role.Stamps() {
		loop.T = loop.T.Stamp(answer.Label())
	}
	return loop
}

func (c *checker) forLoop(e *For, x setting) typed.Term {
	list := c.argument(e.List, x, loopedOver(e.List))
	loop, inner := c.startLoop(lib.For, list, e.Name, e.Pos(), x)
	c.determined(list.term.Type(), list.span)
	defer c.vars.leave(c.vars.mark())
	c.bind(e.Name, loop.Item)
	return c.finishLoop(loop, c.expr(e.Body, inner, never), inner)
}

// higherOrder types a library function with a callback, as a loop whose body
// calls it. The arguments are evaluated in the context outer and added to binds.
// The loop runs in the context x.
func (c *checker) higherOrder(f *lib.Func, args []argument, binds *held, span Span, outer, x setting, hint types.Type) typed.Term {
	callback, list, role := &args[0], &args[len(args)-1], f.Loop.Role
	if _, misplaced := list.expr.(*Fun); misplaced {
		c.refuse(list.span, "call it as `"+f.Usage()+"`", "%s expects a list here, but this is a function", quote(f.Name))
	}
	c.checked(list, outer, loopedOver(list.expr))
	loop, x := c.startLoop(f, *list, "x", span, x)

	pc := x.pc
	if fun, ok := callback.expr.(*Fun); ok {
		pc = pc.Join(c.valueLabel(fun.Label))
	}
	var expected types.Type
	switch role {
	case lib.Deciding: // the verdicts raise the PC, and are not known yet
		expected = types.NewFun(loop.Item.T, label.Star, never, low)
	case lib.Folded:
		var acc types.Type
		if c.expanding != nil {
			acc = c.leastAccumulator(callback.expr, c.checked(&args[1], outer, never).Type(), loop.Item.T, pc, outer)
		} else {
			acc = c.accumulator(callback, &args[1], outer, hint)
			acc = c.completedBy(callback, acc, loop.Item.T, outer)
		}
		expected = types.NewFun(acc, pc, types.NewFun(loop.Item.T, pc, acc, low), low)
		if fun, ok := callback.expr.(*Fun); ok && fun.Params[0].Type == nil {
			c.determined(acc, args[1].span)
		}
	case lib.Kept:
		expected = types.NewFun(loop.Item.T, pc, inside(hint, types.List), low)
	case lib.Dropped, lib.Shaping:
		expected = types.NewFun(loop.Item.T, pc, never, low)
	}
	if _, isFun := callback.expr.(*Fun); !isFun && callback.term == nil && role != lib.Deciding && c.outlook(callback.expr).chosen {
		callback.term = c.chosen(expected, use{span: span, name: f.Name}, func(hint types.Type) typed.Term { return c.expr(callback.expr, outer, hint) })
	}
	c.checked(callback, outer, expected)
	for i := range args {
		args[i].term = c.hold(binds, args[i].term)
	}
	if list.term != loop.List {
		loop.List, list.term.(*typed.Var).Name = list.term, typed.Piped
	}

	name := ""
	if v, ok := callback.expr.(*Var); ok {
		name = v.Name
	} else if i, external := c.hostNamed(callback.expr); external {
		name = c.config.Externals[i].Name
	}
	call := func(fun, arg typed.Term) typed.Term {
		if fun.Type().Kind() != types.Fun {
			c.refuse(callback.span, "its type is "+f.Signature(),
				"%s expects a function here, but this has type %s", quote(f.Name), c.show(callback.term.Type()))
		}
		if t := fun.Type(); role == lib.Deciding {
			// A callback with a specific PC has to allow for every verdict. One at ⋆
			// runs under just the verdicts so far.
			verdict := t.Result().Stamp(t.Label()).Label()
			if t.PC() == label.Star {
				verdict = label.Star
			}
			x = x.raised(verdict, nil, callback.span, typed.Branch)
		}
		site := typed.Site{Span: span, Construct: typed.Iteration, Name: name}
		return c.apply(fun, argument{term: arg, span: callback.span}, site, x)
	}

	if role != lib.Folded {
		answer := call(callback.term, loop.Item)
		if f == sortBy {
			answer = c.sortKey(answer, span, x)
		}
		if t := answer.Type(); t.Kind() == types.Never && role.Stamps() { // it always fails
			if t = types.NewBase(types.Bool, t.Label()); !f.Loop.Answers.Allows(t) {
				t = types.NewBase(types.Int, t.Label())
			}
			answer = &typed.Ann{Of: of(t), Term: answer}
		}
		if t := answer.Type(); !f.Loop.Answers.Allows(t) {
			c.refuse(callback.span, c.conversion(t.Kind(), types.Never),
				"the function given to %s must return %s, but returns %s", quote(f.Name), f.Loop.Answers.Says, c.show(t))
		}
		return c.finishLoop(loop, answer, x)
	}

	loop.Acc = &typed.Var{Of: of(never), Name: "acc", Binder: loop}
	if t := callback.term.Type(); t.Kind() == types.Fun {
		loop.Acc.T = t.Param()
	}
	next := call(call(callback.term, loop.Acc), loop.Item)
	site := typed.Site{Span: span, Construct: typed.Accumulator, Name: f.Name}
	accumulate := func(term typed.Term) typed.Term {
		ann := c.ascribe(term, loop.Acc.T, site, x).(*typed.Ann)
		if f, ok := typed.Origin(callback.term, 8).(*typed.Lam); ok {
			ann.Written = f.Param.Written
		}
		return ann
	}
	loop.Init = accumulate(args[1].term)
	return c.finishLoop(loop, accumulate(next), x)
}

// sortKey replaces a key that is a list by a String that sorts alike. It leaves any other key as it is.
func (c *checker) sortKey(key typed.Term, span Span, x setting) typed.Term {
	if t := key.Type(); t.Kind() != types.List || !lib.SortKey.Where.Allows(t) {
		return key
	}
	return c.builtin(lib.SortKey, span, x, key)
}

// accumulator returns the type of a fold's accumulator if its callback does not
// give one: the shape of init, completed by the hint, with every label ⋆.
func (c *checker) accumulator(callback, init *argument, x setting, hint types.Type) types.Type {
	t := c.checked(init, x, c.expectedFirst(callback, init, x, hint)).Type()
	if t.Has(types.Never) {
		c.build(hint.Size(), init.span)
		t = complete(t, hint)
	}
	c.build(t.Size(), init.span)
	return t.Uniform(label.Star)
}

// declaredAccumulator returns the type that the callback of a fold writes for its first parameter, or Never.
func (c *checker) declaredAccumulator(callback *argument) types.Type {
	if fun, ok := callback.expr.(*Fun); ok {
		if fun.Params[0].Type == nil {
			return never
		}
		return c.typ(fun.Params[0].Type)
	}
	g, given, isGeneric := c.callee(callback.expr)
	if callback.generic != nil {
		g, isGeneric = *callback.generic, true
	}
	t := never
	switch {
	case isGeneric && g.library == nil && given < g.missing():
		return cmp.Or(g.written[len(g.given)+given], never)
	case callback.term != nil:
		t = callback.term.Type()
	case callback.expr != nil && !c.guessing:
		t, _ = c.rehearse(func() typed.Term { return c.expr(callback.expr, setting{pc: label.Star}, never) })
	}
	if t.Kind() != types.Fun {
		return never
	}
	return t.Param()
}

// expectedFirst returns the type to expect of the first value of a fold. The declared type of the accumulator
// settles only what the value does not settle itself: Json.to j ?? {a = 0, b = 0} asks for both fields,
// even if the accumulator has one.
func (c *checker) expectedFirst(callback, init *argument, x setting, hint types.Type) types.Type {
	if _, isLiteral := init.expr.(*Literal); isLiteral || init.term != nil {
		return hint
	}
	declared := c.declaredAccumulator(callback)
	c.require(init.expr, declared)
	switch {
	case declared.Kind() == types.Never:
		return hint
	case init.generic != nil || c.guessing:
		return declared
	}
	own, sound := c.rehearse(func() typed.Term { return c.expr(init.expr, x, hint) })
	c.build(2*(own.Size()+declared.Size()), init.span)
	switch {
	case !sound || types.Subtype(own.Uniform(label.Star), declared.Uniform(label.Star)) != nil:
		return declared
	case own.Has(types.Never):
		return complete(own, declared)
	}
	return hint
}

// completedBy returns the type of an accumulator, with the shapes that [] or none left open in it
// taken from what the callback of its fold returns. A variant gains the cases that the callback returns.
func (c *checker) completedBy(callback *argument, acc, item types.Type, x setting) types.Type {
	if fun, ok := callback.expr.(*Fun); !ok || fun.Params[0].Type != nil || !mayGrow(acc) || c.guessing {
		return acc
	}
	lenient := c.lenient
	defer func() { c.guessing, c.lenient = false, lenient }()
	c.guessing, c.lenient = true, true
	for range mostGuesses { // A new case can bring an arm into play that returns another.
		t := c.expr(callback.expr, x, types.NewFun(acc, label.Star, types.NewFun(item, label.Star, never, low), low)).Type()
		t = inside(inside(t, types.Fun), types.Fun)
		c.build(2*(acc.Size()+t.Size()), callback.span)
		before := acc
		acc = c.bounded(widen(acc, t).Uniform(label.Star), callback.span)
		if !acc.Has(types.Variant) || types.Equal(acc, before) {
			break
		}
	}
	return acc
}
