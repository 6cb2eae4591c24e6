package surface

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file encodes generic functions away. Each use gets an ordinary copy of the function,
// which the rules of Figure 10 check with the types and the PC of that use.

// A generic is a function that is typed afresh at each use: one of the library's, or one
// that a script wrote without all its types. It may have been given some arguments.
type generic struct {
	library *lib.Func
	*definition
	// within is set inside a copy of a let rec, where its names mean that same copy.
	within *recursion
	given  []argument
}

// missing returns how many more arguments g takes.
func (g *generic) missing() int {
	if g.library != nil {
		return len(g.library.Params) - len(g.given)
	}
	return len(g.params) - len(g.given)
}

// A template is what is kept of a generic let, or let rec, to make copies from.
type template struct {
	definitions []*definition
	rec         bool
	closure
	// copies are bound where the let was written. made finds them by their types, and has nil
	// for one that had an error.
	copies *[]typed.Bind
	made   map[string]*typed.Var
}

// A definition is one function of a template.
type definition struct {
	function
	template *template
	index    int
	written  []types.Type // the type of each parameter, or the zero Type if it has none
	yields   outlook      // of its body
}

// An instance is what one use says of a definition's parameters. Each has a type, or else
// is itself a generic, which the copy's own uses of it give types to.
type instance struct {
	types    []types.Type
	generics []*generic
	// expected is the type that the use expects of the result, if that is a function. The
	// result may then be an untyped one.
	expected types.Type
}

func (in instance) higherOrder() bool {
	return slices.ContainsFunc(in.generics, func(g *generic) bool { return g != nil })
}

// A use is a place that a copy is being checked for.
type use struct {
	span Span
	name string
	// brings is the join of the labels of its arguments and its PC.
	brings label.Label
	// open is set if nothing says what is in one of its arguments, such as [].
	open bool
	// byHost is set for the call of an entry, which is nowhere in the script.
	byHost bool
}

// asFunction returns the function that a binding defines, and reports whether it defines
// one. A fun that leaves a type out counts as more parameters of the binding.
func (c *checker) asFunction(b Binding) (f function, ok bool) {
	f = function{name: b.Name, label: low, pc: b.PC, params: b.Params, result: b.Type, body: b.Value, span: b.Span}
	for f.result == nil {
		inner, nested := f.body.(*Fun)
		switch {
		case nested && f.params == nil:
			f.label, f.pc = c.valueLabel(inner.Label), inner.PC
		case !nested || f.pc != nil || inner.PC != nil || inner.Label != nil || !leavesTypeOut(inner):
			return f, f.params != nil
		}
		c.meter.Take(32 * (len(f.params) + len(inner.Params)))
		f.params, f.body = slices.Concat(f.params, inner.Params), inner.Body
	}
	return f, f.params != nil
}

func untyped(p Param) bool { return p.Type == nil }

// leavesTypeOut reports whether f, or a fun that is its whole body, has an untyped parameter.
func leavesTypeOut(f *Fun) bool {
	for ok := true; ok; f, ok = f.Body.(*Fun) {
		if slices.ContainsFunc(f.Params, untyped) {
			return true
		}
	}
	return false
}

// newTemplate keeps some functions for later, and adds the place for their copies to binds.
func (c *checker) newTemplate(functions []function, rec bool, binds *held) *template {
	c.meter.Take(templateSize * len(functions))
	t := &template{rec: rec, closure: c.closure(functions, rec), copies: new([]typed.Bind)}
	for i, f := range functions {
		d := &definition{function: f, template: t, index: i, written: source.Make[types.Type](c.meter, len(f.params))}
		for j, p := range f.params {
			if p.Type != nil {
				d.written[j] = c.typ(p.Type)
			}
		}
		if !rec {
			d.yields = c.resultOutlook(f)
		}
		t.definitions = append(t.definitions, d)
	}
	binds.Add(c.meter, typed.Bind{Copies: t.copies})
	return t
}

// isOpen reports whether e is a function that has no type until it is used: a fun that
// leaves a type out, or a generic with too few arguments.
func (c *checker) isOpen(e Expr) bool {
	if f, ok := e.(*Fun); ok {
		return leavesTypeOut(f)
	}
	g, given, ok := c.callee(e)
	return ok && given < g.missing()
}

// staysGeneric reports whether e is open, or gives a function that is.
func (c *checker) staysGeneric(e Expr) bool { return c.isOpen(e) || c.outlook(e).suspends() }

// isOpenOwn is isOpen for a function that the script wrote, and names. A function of the
// library that has too few arguments gets its type where it stands.
func (c *checker) isOpenOwn(e Expr) bool {
	head := e
	for app, ok := head.(*App); ok; app, ok = head.(*App) {
		head = app.Fun
	}
	var m meaning
	switch head := head.(type) {
	case *Var:
		m, _ = c.vars.lookup(head.Name)
	case *Field:
		m, _ = c.member(head)
	default:
	}
	return m.generic != nil && c.isOpen(e)
}

// suspend makes a generic of e, which stays generic. Whatever e has to evaluate is evaluated now, into binds.
func (c *checker) suspend(e Expr, binds *held, x setting) *generic {
	c.meter.Take(templateSize)
	if _, isFun := e.(*Fun); !isFun && !c.staysGeneric(e) {
		c.expr(e, x, never)
		c.refuseUntyped(e.Pos())
	}
	switch e := e.(type) {
	case *Fun:
		unnamed, _ := c.asFunction(Binding{Span: e.Pos(), Value: e})
		return &generic{definition: c.newTemplate([]function{unnamed}, false, binds).definitions[0]}
	case *Block:
		return c.suspendBlock(e, binds, x)
	case *If, *Match, *Cases:
		return c.suspendChoice(e, c.outlook(e).needs, binds, x)
	case *Chain:
		last := len(e.Rest) - 1
		return c.suspendPiped(e.Rest[last], c.pipeline(e.First, e.Rest[:last], binds, x, c.pipedInto(e.First, e.Rest[0].Operand)), binds, x)
	default:
		head, args := c.gather(e, nil)
		g, _ := c.generic(head)
		return c.suspendCall(g, args, binds, x)
	}
}

// arguments checks more of the arguments of g from left to right, and returns all that it
// has. One that is open, and that g has no type for, is left as a generic. If there is such
// an argument, or if later is set, the others are evaluated into binds.
func (c *checker) arguments(g *generic, more []argument, binds *held, x setting, later bool) []argument {
	args := append(append(source.Make[argument](c.meter, len(g.given)+len(more))[:0], g.given...), more...)
	written := func(i int) types.Type {
		switch {
		case g.library != nil:
			return never
		case g.written[i].IsZero():
			return g.within.callback(g.index, i)
		}
		return g.written[i]
	}
	stays := func(i int) bool {
		a := &args[i]
		return written(i).Kind() == types.Never && a.term == nil && (a.generic != nil || c.staysGeneric(a.expr))
	}
	for i := range args {
		later = later || stays(i)
	}
	for i := len(g.given); i < len(args); i++ {
		if g.library == nil {
			c.require(args[i].expr, g.written[i])
		}
		switch a := &args[i]; {
		case stays(i) && a.generic != nil: // It was piped.
		case stays(i):
			a.generic, a.expr = c.suspend(a.expr, binds, x), nil
		case later:
			a.term, a.expr = c.hold(binds, c.checked(a, x, written(i))), nil
		default:
			c.checked(a, x, written(i))
		}
	}
	return args
}

// use types g with some more of its arguments. With too few, they are evaluated, and the
// result is a function of the rest, whose types come from the hint.
func (c *checker) use(g generic, more []argument, span Span, x setting, hint types.Type) typed.Term {
	term := c.instantiate(g, more, span, x, hint)
	if c.expanding != nil {
		c.expanding.noteUse(&g, g.missing()-len(more), term.Type())
	}
	return term
}

func (c *checker) instantiate(g generic, more []argument, span Span, x setting, hint types.Type) typed.Term {
	if g.library != nil {
		if g.given != nil {
			more = append(source.Make[argument](c.meter, len(g.given)+len(more))[:0], append(slices.Clip(g.given), more...)...)
		}
		return c.library(g.library, more, span, x, hint)
	}
	var binds, inner held
	args := c.arguments(&g, more, &binds, x, len(more) < g.missing())
	for i := range g.given {
		args[i].call = span
	}
	var rest remainder
	for i := len(args); i < len(g.params); i++ {
		t, pc := expected(hint)
		if t.IsZero() || t.Has(types.Never) && !c.lenient {
			if t = g.written[i]; t.IsZero() {
				c.refuse(span, "give it all its arguments, or say what type it is to have, as in `("+cmp.Or(source.Shorten(g.name, 60), "f")+" : … -> …)`",
					"nothing here says what type the parameter %s of %s has", quote(g.params[i].Name), g.title())
			}
		}
		args = append(args, c.parameter(&rest, g.params[i].Name, t, pc, span))
		x, hint = c.under(rest.params[len(rest.params)-1], pc, span), inside(hint, types.Fun)
	}

	in := instance{types: source.Make[types.Type](c.meter, len(args)), generics: source.Make[*generic](c.meter, len(args))}
	if hint.Kind() == types.Fun && g.result == nil && !g.template.rec {
		in.expected = hint
	}
	for i, a := range args {
		if in.types[i], in.generics[i] = g.written[i], a.generic; a.term != nil && in.types[i].IsZero() {
			in.types[i] = a.term.Type()
		}
	}
	if c.expanding != nil && g.isPlain() && !in.higherOrder() {
		body := c.inPlace(&g, in, args, &inner, span, x)
		return c.around(&binds, rest.around(g.name, c.around(&inner, body)))
	}
	term, passed := c.copyFor(&g, in, &inner, span, x), 0
	for _, a := range args {
		if a.term != nil {
			term = c.apply(c.flatten(&inner, passed, 32, term), a, typed.Site{Span: a.call, Name: g.name}, x)
			passed++
		}
	}
	if passed == 0 {
		term = c.apply(term, argument{term: constant(types.Constant{Kind: types.Unit}, low), span: span}, typed.Site{Span: span, Name: g.name}, x)
	}
	return c.around(&binds, rest.around(g.name, c.around(&inner, term)))
}

func (d *definition) title() string {
	if d.name == "" {
		return "this function"
	}
	return quote(d.name)
}

// copyFor returns the variable for the copy of g that a use calls. A copy that takes
// generics works on what they mean at this use, so it is bound here, in binds.
func (c *checker) copyFor(g *generic, in instance, binds *held, span Span, x setting) typed.Term {
	t := g.template
	switch {
	case g.within != nil:
		return c.recur(g, in, span)
	case t.rec:
		in.types = c.shapes(g.definition, in.types, span)
		x = setting{pc: label.Star}
	default:
		x.pc = x.pc.Join(g.label)
	}
	key := ""
	if !in.higherOrder() {
		key = c.key(g.definition, in, x.pc, span)
		if v, ok := t.made[key]; ok && v == nil {
			panic(reported)
		} else if ok {
			v.Mentions++
			return v
		} else if v := c.trials[trial{t, key}]; v != nil && c.guessing {
			return v
		}
	}

	var bind typed.Bind
	var v *typed.Var
	done := c.inCopy(g.definition, in, span, x.pc, func() {
		if t.rec {
			bind = c.copyRec(t, g.index, in)
			v = bind.Rec[slices.IndexFunc(bind.Rec, func(b typed.Bind) bool { return b.Var.Name == g.name })].Var
			return
		}
		term := c.copyOf(g.definition, in, x, types.Type{})
		v = &typed.Var{Of: of(term.Type()), Name: cmp.Or(g.name, typed.Temporary), Generated: g.name == "", Bound: term, Mentions: 1}
		bind = typed.Bind{Var: v, Value: term}
	})
	switch {
	case key == "":
		binds.Add(c.meter, bind)
	case c.guessing: // its errors were not reported, so it must not be kept
		source.Put(&c.trials, trial{t, key}, v)
	default:
		if source.Put(&t.made, key, v); done {
			*t.copies = source.Append(c.meter, *t.copies, bind)
		}
	}
	if !done {
		panic(reported)
	}
	return v
}

// key says which copy of d a use needs.
func (c *checker) key(d *definition, in instance, pc label.Gradual, span Span) string {
	var b strings.Builder
	if d.pc != nil { // it does not take the caller's
		pc = low
	}
	fmt.Fprint(&b, d.index, pc)
	write := func(t types.Type) {
		c.build(t.Size(), span)
		b.WriteString(t.String())
	}
	for i, t := range in.types {
		if d.written[i].IsZero() {
			write(t)
		}
	}
	if !in.expected.IsZero() {
		write(in.expected)
	}
	return b.String()
}

// inCopy calls check with the names that d was defined under, and reports whether it got to
// its end. It pays for one copy.
func (c *checker) inCopy(d *definition, in instance, span Span, pc label.Gradual, check func()) bool {
	if c.depth++; len(c.uses) >= c.config.nesting() || c.depth > 8*c.config.nesting() {
		panic(&source.Problem{Kind: source.NestingLimit, Span: span, Hint: "write the types of one of them, which then needs no copy",
			Message: fmt.Sprintf("generic functions that use each other are past the nesting limit of %d levels", c.config.nesting())})
	}
	u := use{span: span, name: d.name, brings: pc.Floor(), byHost: span == d.span && d.name != ""}
	for i, t := range in.types {
		if !t.IsZero() && d.written[i].IsZero() {
			u.brings, u.open = u.brings.Join(t.Floor()), u.open || t.Has(types.Never)
		}
	}
	vars, aliases, defining, lenient, expanding := c.vars, c.aliases, c.defining, c.lenient, c.expanding
	c.expanding = nil
	defer func() {
		c.vars, c.aliases, c.defining, c.lenient, c.expanding = vars, aliases, defining, lenient, expanding
		c.uses, c.depth = c.uses[:len(c.uses)-1], c.depth-1
	}()
	c.vars, c.aliases = scope[meaning]{outer: d.template.vars}, scope[alias]{outer: d.template.aliases}
	c.uses, c.defining, c.lenient = append(c.uses, u), nil, u.open || c.guessing || d.template.lenient
	return c.attempt(check)
}

// copyOf checks one copy of d, under the PC of x unless d has its own. If result is not the
// zero Type, the copy is cast to return that.
func (c *checker) copyOf(d *definition, in instance, x setting, result types.Type) typed.Term {
	c.copying(d.template.size / len(d.template.definitions))
	defer c.vars.leave(c.vars.mark())
	f := d.function
	f.params, f.returns = nil, result
	if x.pc != label.Star && f.pc == nil {
		f.raise = x.raise // what raised the caller's PC is the reason for this one
	}
	returns := cmp.Or(in.expected, never)
	hint := returns
	for i, p := range slices.Backward(d.params) {
		if in.generics[i] != nil {
			c.vars.define(c.meter, p.Name, meaning{generic: in.generics[i]})
			continue
		}
		c.build(1, p.Span)
		f.params, hint = append(f.params, p), types.NewFun(in.types[i], x.pc, hint, low)
	}
	if slices.Reverse(f.params); f.params == nil {
		f.params, hint = []Param{{Span: f.span, Name: "_"}}, types.NewFun(unit, x.pc, returns, low)
	}
	term := c.fun(f, hint)
	if c.bounded(term.Type(), f.span); d.name != "" {
		c.noteType(f.span, term.Type())
	}
	return term
}

// trace adds to an error in a copy the uses that led to it. A flow that a use's arguments or
// PC brought about is reported at that use, since the function itself is sound.
func (c *checker) trace(p *source.Problem) {
	uses := c.uses
	if len(uses) > 0 && uses[0].byHost {
		uses = uses[1:]
	}
	if p.Flow != nil {
		at, refused := len(uses), p.Flow.From&^p.Flow.To
		for at > 0 && uses[at-1].name != "" && uses[at-1].brings&refused != 0 {
			at--
		}
		if at < len(uses) {
			p.Notes = slices.Insert(p.Notes, 0, source.Note{Span: p.Span, Message: "this is where the flow is refused"})
			p.Span, p.Callee = uses[at].span, uses[at].name
			p.Message += inCallOf(p.Callee)
			uses = uses[:at]
		}
	} else if slices.ContainsFunc(uses, func(u use) bool { return u.open }) && p.Code == source.OpenType {
		p.Hint = "say what `[]` or `none` holds where it is passed, as in `([] : List Int)`"
	}
	for i, u := range slices.Backward(uses) {
		if i > 0 && i < len(uses)-2 { // the innermost two and the outermost are enough
			continue
		}
		if u.name == "" && p.Flow != nil && u.span.Holds(p.Span) { // it is written in the call
			continue
		}
		message := "the function gets its types from this use"
		if u.name != "" {
			message = quote(u.name) + " gets its types from this use"
		}
		p.Notes = append(p.Notes, source.Note{Span: u.span, Message: message})
	}
}
