package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file types the calls of the library, and of the host's pure functions.

// expected returns the parameter and the PC that a hint gives a function. The parameter is
// the zero Type if the hint is no function.
func expected(hint types.Type) (types.Type, label.Gradual) {
	if hint.Kind() == types.Fun {
		return hint.Param(), hint.PC()
	}
	return types.Type{}, label.Star
}

// A remainder is the parameters that a generic function was given no arguments for.
type remainder struct {
	params []*typed.Var
	pcs    []label.Gradual
}

// parameter adds one to a remainder, and returns it as an argument.
func (c *checker) parameter(r *remainder, name string, t types.Type, pc label.Gradual, span Span) argument {
	c.meter.Take(nameSize + termSize + nodeSize)
	v := &typed.Var{Of: of(t), Name: name}
	if name == "_" { // it is read here, to be passed on
		v.Name, v.Generated = typed.Temporary, true
	}
	r.params, r.pcs = append(r.params, v), append(r.pcs, pc)
	return argument{term: v, span: span, call: span}
}

// around makes body a function of the remainder.
func (r *remainder) around(name string, body typed.Term) typed.Term {
	for i, v := range slices.Backward(r.params) {
		body = lambda(name, v, r.pcs[i], body, low)
	}
	return body
}

// library types a library function given some of its arguments. With too few,
// they are evaluated, and the result is a function of the rest.
func (c *checker) library(f *lib.Func, args []argument, span Span, x setting, hint types.Type) typed.Term {
	var given []types.Type
	var binds held
	switch {
	case f.Written != nil:
		c.writtenArguments(f, args, &binds, x)
	case f.Loop == nil:
		result := hint
		for range len(f.Params) - len(args) {
			result = inside(result, types.Fun)
		}
		given = c.firstOrder(f, args, x, result)
	}

	var rest remainder
	inner := x
	args = slices.Clip(args)
	for i := len(args); i < len(f.Params); i++ {
		t, pc := expected(hint)
		if t.IsZero() || t.Has(types.Never) {
			if t = f.Params[i].Shape; f.Loop == nil && f.Written == nil {
				t = c.expect(f, i, given, never)
			}
			if t.Has(types.Never) {
				c.refuse(span, "call it as `"+f.Usage()+"`, with a negative argument in parentheses, or annotate the function that is meant",
					"%s has too few arguments for its type to be known", quote(f.Name))
			}
			c.build(t.Size(), span)
			t = t.Uniform(label.Star)
		}
		args, given = source.Append(c.meter, args, c.parameter(&rest, f.Params[i].Name, t, pc, span)), append(given, t)
		inner, hint = c.under(rest.params[len(rest.params)-1], pc, span), inside(hint, types.Fun)
	}

	var term typed.Term
	switch {
	case f.Written != nil:
		term = c.expand(f, args, span, inner, hint)
	case f.Loop != nil:
		term = c.higherOrder(f, args, &binds, span, x, inner, hint)
	case f == lib.SortKey:
		term = c.sortKey(args[0].term, span, inner)
	default:
		for i := 0; rest.params != nil && i < len(args); i++ {
			args[i].term = c.hold(&binds, args[i].term)
		}
		if f.Run == nil && c.config.Externals[f.External()].By != nil {
			term = c.addressed(f, args, span, inner)
			break
		}
		if f.Query {
			term = c.query(f, args, span, inner)
			break
		}
		term = c.prim(f, args, span, inner)
		if f.Decodes {
			c.decoding(term.(*typed.Prim), hint)
		}
	}
	return c.around(&binds, rest.around(f.Name, term))
}

// firstOrder types the arguments of a function without a callback. Those that are
// funs go last, to take their types from the others.
func (c *checker) firstOrder(f *lib.Func, args []argument, x setting, result types.Type) []types.Type {
	given := make([]types.Type, len(args))
	for _, funs := range []bool{false, true} {
		for i := range args {
			_, isFun := args[i].expr.(*Fun)
			if shape := f.Params[i].Shape; isFun && shape.Kind() != types.Never {
				c.refuse(args[i].span, "call it as `"+source.Shorten(f.Usage(), 100)+"`", "%s expects %s here, but this is a function", quote(f.Name), c.show(shape))
			}
			if funs == (isFun || args[i].generic != nil || args[i].term == nil && c.isOpenOwn(args[i].expr)) {
				if f.Run == nil { // It is the host's, and so has no type variable.
					c.require(args[i].expr, f.Params[i].Shape)
				}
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
	for i := 0; len(c.decodings) > 0 && i < len(args); i++ {
		if t := args[i].term.Type(); t.Kind() == types.Option && t.Elem().Kind() == types.Never {
			for j := range min(len(args), 3) { // only the library's have a type variable, and none has more
				given[j] = args[j].term.Type()
			}
			given[i] = types.Type{}
			c.decide(args[i].term, c.expect(f, i, given, never))
		}
	}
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
		c.misfit(f, args, misfit, span)
	}
	if f.Compares {
		c.comparable(f.Variable(0, given[0]), f.Variable(1, given[1]), f.Name, span)
	}
	c.warnOfCall(call, args)
	for i, p := range f.Params {
		if p.Use.Forced() {
			c.expose(call.Params[i])
		}
	}
	if f.Run != nil { // the library builds records in full
		c.expose(f.Result)
	}
	p := c.site(typed.Site{Span: span, Name: f.Name}, x)
	return c.joinedAt(p, &typed.Prim{Of: of(c.bounded(call.Result, span)), Call: call, Args: terms, Site: p})
}

// comparable refuses to compare two records that have fields but share none, since any two
// would be equal.
func (c *checker) comparable(a, b types.Type, name string, span Span) {
	if overlap(a, b) == 0 || a.Kind() != b.Kind() || !a.Has(types.Record) {
		return
	}
	for _, own := range a.Cases() {
		if other, _ := b.Case(own.Name); !other.IsZero() {
			c.comparable(own.Payload, other, name, span)
		}
	}
	if !a.Elem().IsZero() {
		c.comparable(a.Elem(), b.Elem(), name, span)
	}
	narrow, wide, shared := a, b, false
	if a.NumFields() > b.NumFields() {
		narrow, wide = b, a
	}
	for _, f := range narrow.Fields() {
		if other, _ := wide.Field(f.Name); !other.IsZero() {
			shared = true
			c.comparable(f.Type, other, name, span)
		}
	}
	if !shared && narrow.NumFields() > 0 {
		c.refuse(span, "records are compared by the fields that both have; is one misspelt?",
			"%s compares %s with %s, which share no field", quote(name), c.show(a), c.show(b))
	}
}

// calledVar returns the variable that a term applies, or nil.
func calledVar(t typed.Term) *typed.Var {
	for call, ok := t.(*typed.App); ok; call, ok = t.(*typed.App) {
		t = call.Fun
	}
	v, _ := t.(*typed.Var)
	return v
}

// operatorHints say what to write for an operator at a type that lacks it.
var operatorHints = map[[2]string]string{
	{"/", "Decimal"}: "a quotient may have no end, so say how many places it has: `Decimal.div 2 a b`",
	{"+", "Time"}:    "add a duration with `Time.add (2 * Duration.hour) t`",
	{"-", "Time"}:    "the duration between two times is `Time.diff a b`; go back with `Time.add (-Duration.day) t`",
}

func (c *checker) misfit(f *lib.Func, args []argument, m *lib.Misfit, span Span) {
	arg := args[m.Arg]
	have, want := arg.term.Type(), f.Params[m.Arg].Shape
	switch m.Why {
	case lib.WrongShape:
		if m := types.Subtype(have.Uniform(label.Star), want); f.Run == nil && m != nil && m.Case != nil {
			c.refuseCase(m, "the argument of "+quote(f.Name), arg.span)
			panic(reported)
		}
		hint := c.conversion(have.Kind(), want.Kind())
		var wrapping *source.Wrapping
		if len(f.Params) > 1 && lib.Lookup(f.Name) == f && (hint == "" || want.Kind() == types.String && !have.Kind().IsBase()) {
			hint = "call it as `" + f.Usage() + "`"
		} else if arg.span != span {
			wrapping = c.converter(have, want, arg.span)
		}
		c.refuseConverting(wrapping, arg.span, hint, "%s expects `%s` here, but this has type %s", quote(f.Name), want.Shape("_"), c.show(have))
	case lib.NoJoin:
		if want.Kind() != types.Never {
			have = have.Elem()
		}
		a, b := have.Kind(), m.Var.Kind()
		if a == types.String || a == types.Float && b == types.Int || b > a && b != types.String && b != types.Float {
			a, b = b, a
		}
		if a == types.Decimal && b != types.String || b == types.Json {
			a, b = b, a
		}
		hint, converts := c.conversion(a, b), true // converts says that the hint is still to convert, and no more
		if b == types.String && f.Where.Says != "" && !f.Where.Allows(types.NewBase(b, low)) {
			hint, converts = quote(f.Name)+" works on "+f.Where.Says, false // so two strings would not do either
		}
		if known, ok := operatorHints[[2]string{f.Name, m.Var.Kind().String()}]; ok {
			hint, converts = known, false
		} else if a == types.Json && f.Compares {
			hint, converts = hint+", or put `Json.of` around the other side", false
		}
		if m.Var.Kind() == types.Unit && lib.Operator(f.Name) == f {
			hint, converts = "a call binds tighter than an operator: write `f (a "+f.Name+" b)`", false
			if v := calledVar(args[0].term); v != nil && v.Name == c.endless {
				hint = quote(v.Name) + " has no branch that returns, so its result is taken to be `Unit`"
			}
		}
		var wrapping *source.Wrapping
		for i := 0; lib.Operator(f.Name) == f && converts && i < 2; i++ {
			if t := args[i].term.Type(); t.Kind() == a && args[i].span != span {
				wrapping = c.converter(t, args[1-i].term.Type(), args[i].span)
			}
		}
		c.refuseConverting(wrapping, span, hint, "%s needs one type, but is given %s and %s", quote(f.Name), c.show(m.Var), c.show(have))
	case lib.Ambiguous:
		c.insist(have, arg.span)
		c.insist(m.Var, span)
	case lib.Forbidden:
		// It is worded below.
	}
	hint := c.conversion(m.Var.Kind(), types.Never)
	if f.Name == "+" && m.Var.Kind() == types.List {
		hint = "join lists with `List.concat`"
	}
	if known, ok := operatorHints[[2]string{f.Name, m.Var.Kind().String()}]; ok {
		hint = known
	}
	c.refuse(span, hint, "%s works on %s, but is given %s", quote(f.Name), f.Where.Says, c.show(m.Var))
}
