package surface

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file is about generic functions that are the value of an expression: those that a call
// returns, that end a block, or that a condition chooses.

// An outlook is what the syntax of an expression tells of its value.
type outlook struct {
	// needs is how many arguments the value has to be given before it has a type. If it is not zero, the
	// expression is an error wherever no type is expected of it.
	needs int
	// chosen is set if the value may get a label from a condition.
	chosen bool
	// typedByUse is set if the expression is a choice that cannot be put off until its value is used.
	typedByUse bool
}

// suspends reports whether the value has no type yet, and can be kept as a generic.
func (o outlook) suspends() bool { return o.needs > 0 && !o.typedByUse }

// A scout works out an outlook. It looks at a bounded number of nodes, and takes what lies
// past those for an ordinary value.
type scout struct {
	*checker
	left int
}

func (c *checker) scout() *scout {
	const mostNodes = 500
	return &scout{c, min(mostNodes, c.scouting)}
}

func (c *checker) outlook(e Expr) outlook { return c.scout().of(e) }

// outlookOfCall returns the outlook of e when it is given so many piped arguments.
func (c *checker) outlookOfCall(e Expr, piped int) outlook { return c.scout().call(e, piped) }

// resultOutlook returns the outlook of the body of a function.
func (c *checker) resultOutlook(f function) outlook { return c.scout().result(f) }

func (s *scout) spend(nodes int) bool {
	s.left -= nodes
	s.scouting -= nodes
	s.meter.Work(1)
	return s.left >= 0
}

func (s *scout) result(f function) outlook {
	if f.result != nil || !s.spend(len(f.params)) {
		return outlook{}
	}
	defer s.vars.leave(s.vars.mark())
	for _, p := range f.params {
		s.bind(p.Name, nil)
	}
	o := s.of(f.body)
	o.typedByUse = o.typedByUse || f.pc != nil || f.label != low // Its body does not run under the caller's PC.
	return o
}

func (s *scout) of(e Expr) outlook {
	if !s.spend(1) {
		return outlook{}
	}
	switch e := e.(type) {
	case *Var, *Field, *App:
		return s.call(e, 0)
	case *Fun:
		if !leavesTypeOut(e) {
			return outlook{chosen: e.Label != nil}
		}
		f, _ := s.asFunction(Binding{Value: e})
		return outlook{needs: max(1, s.afterArguments(&generic{definition: &definition{function: f, yields: s.result(f)}}, 0).needs), chosen: e.Label != nil}
	case *Block:
		return s.block(e)
	case *If, *Match, *Cases:
		o := outlook{chosen: true}
		s.eachBranch(e, func(branch Expr) { o.needs = max(o.needs, s.of(branch).needs) })
		o.typedByUse = o.needs > 0 && !s.inertAfterFirst(e)
		return o
	case *Chain:
		last := e.Rest[len(e.Rest)-1]
		if last.Op == "|>" {
			return s.call(last.Operand, 1)
		}
		return outlook{chosen: last.Op == "??"}
	default:
		return outlook{}
	}
}

// callee returns the generic function that e applies, and to how many arguments.
func (c *checker) callee(e Expr) (g generic, given int, ok bool) {
	for app, ok := e.(*App); ok; app, ok = e.(*App) {
		e, given = app.Fun, given+len(app.Args)
	}
	g, ok = c.generic(e)
	return g, given, ok
}

// call returns the outlook of e when it is given so many piped arguments.
func (s *scout) call(e Expr, piped int) outlook {
	g, given, ok := s.callee(e)
	if !ok {
		return outlook{}
	}
	if g.evaluatesInPlace() && given+piped >= g.missing() && s.spend(given+len(g.params)) {
		_, args := s.gather(e, make([]argument, piped))
		if o, ok := s.givenGenerics(&g, slices.Concat(g.given, args)); ok {
			g.definition = &definition{function: g.function, yields: o}
		}
	}
	return s.afterArguments(&g, given+piped)
}

// evaluatesInPlace reports whether a call of g means the same as its body, with names for the arguments.
func (g *generic) evaluatesInPlace() bool {
	return g.library == nil && g.template != nil && !g.template.rec && g.result == nil && g.pc == nil && g.label == low
}

// givenGenerics returns the outlook of the body of g, if some of its arguments have no type yet. The body
// may then return one of those.
func (s *scout) givenGenerics(g *generic, args []argument) (o outlook, ok bool) {
	meanings := make([]meaning, len(g.params))
	for i, p := range g.params {
		switch a := args[i]; {
		case !untyped(p):
		case a.generic != nil:
			meanings[i].generic = a.generic
		case a.expr != nil && a.term == nil:
			meanings[i].generic = s.standIn(s.of(a.expr))
		}
		ok = ok || meanings[i].generic != nil
	}
	if !ok {
		return o, false
	}
	defer func(outer surroundings) { s.surroundings = outer }(s.surroundings)
	s.vars, s.expanding = scope[meaning]{outer: g.template.vars}, nil
	for i, p := range g.params {
		s.vars.define(s.meter, p.Name, meanings[i])
	}
	return s.of(g.body), true
}

// standIn returns a generic that has the given outlook and is good for nothing else, or nil if
// the value is not generic.
func (s *scout) standIn(o outlook) *generic {
	if !o.suspends() || !s.spend(o.needs) {
		return nil
	}
	return &generic{definition: &definition{function: function{params: make([]Param, o.needs)}}}
}

// afterArguments returns the outlook of g when it is given so many more arguments.
func (s *scout) afterArguments(g *generic, more int) outlook {
	given := len(g.given) + more
	if g.library != nil {
		return outlook{needs: libraryNeeds(g.library, given)}
	}
	o := g.yields
	if given < len(g.params) {
		o = outlook{needs: o.needs}
	}
	if o.needs > 0 {
		o.needs = max(0, len(g.params)+o.needs-given)
		return o
	}
	for i := len(g.params) - 1; i >= given && s.spend(1); i-- {
		if untyped(g.params[i]) {
			return outlook{needs: i + 1 - given}
		}
	}
	return o
}

// libraryNeeds is [outlook.needs] for a function of the library that has some of its arguments.
func libraryNeeds(f *lib.Func, given int) int {
	hasVariable := func(p lib.Param) bool { return p.Shape.Has(types.Never) }
	if given >= len(f.Params) || !slices.ContainsFunc(f.Params[given:], hasVariable) {
		return 0
	}
	if f.Loop == nil && f.Written == nil && slices.ContainsFunc(f.Params[:given], hasVariable) {
		return 0 // An argument says what the type variable is.
	}
	return len(f.Params) - given
}

func (s *scout) block(e *Block) outlook {
	if !s.spend(len(e.Items)) {
		return outlook{}
	}
	defer s.vars.leave(s.vars.mark())
	for _, item := range e.Items {
		if let, ok := item.(*Let); ok && s.spend(len(let.Bindings)) {
			for _, b := range let.Bindings {
				s.define(b, let.Rec)
			}
		}
	}
	return s.of(e.Body)
}

// define gives the names of a binding meanings that are good for nothing but outlooks.
func (s *scout) define(b Binding, rec bool) {
	if b.Pattern != nil {
		s.hide(b.Pattern)
		return
	}
	var m meaning
	f, isFunction := s.asFunction(b)
	switch {
	case isFunction && slices.ContainsFunc(f.params, untyped):
		m.generic = &generic{definition: &definition{function: f}}
		if !rec {
			m.generic.yields = s.result(f)
		}
	case !isFunction && b.Type == nil && importedBy(b) == nil:
		m.generic = s.standIn(s.of(b.Value))
	}
	s.vars.define(s.meter, b.Name, m)
}

func (s *scout) hide(p Pattern) {
	eachName(p, func(n *NamePattern) {
		s.spend(1)
		s.bind(n.Name, nil)
	})
}

// eachBranch visits those of an if or a match, each with its names in scope.
func (s *scout) eachBranch(choice Expr, visit func(Expr)) {
	mark := s.vars.mark()
	defer s.vars.leave(mark)
	switch e := choice.(type) {
	case *If:
		for i := 0; i < len(e.Arms) && s.spend(1); i++ {
			visit(e.Arms[i].Then)
		}
		if e.Else != nil {
			visit(e.Else)
		}
	case *Match:
		visit(e.None)
		s.bind(e.Name, nil)
		visit(e.Some)
	case *Cases:
		for i := 0; i < len(e.Arms) && s.spend(1); i++ {
			s.hide(e.Arms[i].Pattern)
			visit(e.Arms[i].Body)
			s.vars.leave(mark)
		}
	default:
	}
}

// inertAfterFirst reports whether all of a choice is inert, but for what it evaluates first.
func (s *scout) inertAfterFirst(choice Expr) bool {
	inert := true
	switch e := choice.(type) {
	case *If:
		inert = !slices.ContainsFunc(e.Arms[1:], func(a Arm) bool { return !s.inert(a.Cond) })
	case *Cases:
		inert = s.spend(len(e.Arms)) && !slices.ContainsFunc(e.Arms, func(a Case) bool {
			defer s.vars.leave(s.vars.mark())
			s.hide(a.Pattern)
			return a.Guard != nil && !s.inert(a.Guard)
		})
	default:
	}
	s.eachBranch(choice, func(branch Expr) { inert = inert && s.inert(branch) })
	return inert && s.left >= 0
}

// inertOperators are those that no operands make fail.
var inertOperators = []string{"==", "!=", "<", "<=", ">", ">=", "&&", "||"}

// inert reports whether e has no effect and reads no cell, so that it does not matter when, or
// how often, it is evaluated.
func (s *scout) inert(e Expr) bool {
	if !s.spend(1) {
		return false
	}
	switch e := e.(type) {
	case *Var, *Literal, *Fun:
		return true
	case *Field:
		_, isGeneric := s.generic(e)
		return isGeneric || s.inert(e.Record)
	case *Prefix:
		return e.Op == "not" && s.inert(e.Operand)
	case *Chain:
		return s.inert(e.First) && !slices.ContainsFunc(e.Rest, func(l Link) bool { return !slices.Contains(inertOperators, l.Op) || !s.inert(l.Operand) })
	case *App:
		return s.isOpen(e) && s.inert(e.Fun) && !slices.ContainsFunc(e.Args, func(l Link) bool { return !s.inert(l.Operand) })
	case *If, *Match, *Cases:
		_, first := withFirst(e, nil)
		return s.inert(first) && s.inertAfterFirst(e)
	default:
		return false
	}
}

// withFirst returns a copy of an if or a match in which something replaces what it evaluates first. It
// returns what was replaced too.
func withFirst(choice, replacement Expr) (changed, first Expr) {
	switch e := choice.(type) {
	case *If:
		copied := *e
		copied.Arms = slices.Clone(e.Arms)
		copied.Arms[0].Cond = replacement
		return &copied, e.Arms[0].Cond
	case *Match:
		copied := *e
		copied.Option = replacement
		return &copied, e.Option
	case *Cases:
		copied := *e
		copied.Value = replacement
		return &copied, e.Value
	default:
		return choice, nil
	}
}

// suspendChoice makes a generic of an if or a match whose branches need so many arguments. What decides
// the choice is evaluated now, and the generic is fun x -> (if decided then f else g) x.
func (c *checker) suspendChoice(e Expr, needs int, binds *held, x setting) *generic {
	defer c.vars.leave(c.vars.mark())
	decided := &Var{Name: typed.Temporary}
	choice, first := withFirst(e, decided)
	decided.span = first.Pos()
	c.bind(decided.Name, c.hold(binds, c.expr(first, x, never)).(*typed.Var))

	at := node{e.Pos()}
	call := &App{at, choice, source.Make[Link](c.meter, needs)}
	f := function{label: low, params: source.Make[Param](c.meter, needs), body: call, span: at.span}
	for i := range needs {
		f.params[i] = Param{Span: at.span, Name: fmt.Sprint(i + 1)} // No script can write this name.
		call.Args[i] = Link{Span: at.span, Operand: &Var{at, f.params[i].Name}}
	}
	return &generic{definition: c.newTemplate([]function{f}, false, binds).definitions[0]}
}

// suspendCall makes a generic of g with some more arguments. If those are all that it takes, it
// returns a generic, so its body is evaluated here, into binds.
func (c *checker) suspendCall(g generic, more []argument, binds *held, x setting) *generic {
	for g.evaluatesInPlace() && len(more) >= g.missing() {
		n := g.missing()
		g = *c.returned(g.definition, c.arguments(&g, more[:n], binds, x, true), more[n-1].call, binds, x)
		more = more[n:]
	}
	if len(more) >= g.missing() {
		c.refuseUntyped(more[len(more)-1].call)
	}
	g.given = c.arguments(&g, more, binds, x, true)
	return &g
}

// returned evaluates the body of d into binds, and returns the generic that it ends with.
func (c *checker) returned(d *definition, args []argument, span Span, binds *held, x setting) (result *generic) {
	in := instance{types: source.Make[types.Type](c.meter, len(args))}
	meanings := source.Make[meaning](c.meter, len(args))
	for i, a := range args {
		if a.generic != nil {
			meanings[i].generic = a.generic
			continue
		}
		term := a.term
		if !d.written[i].IsZero() {
			term = c.ascribe(term, d.written[i], typed.Site{Span: a.span, Construct: typed.Ascription, Name: d.params[i].Name}, x)
		}
		in.types[i], meanings[i].variable = term.Type(), c.hold(binds, term).(*typed.Var)
	}
	done := c.inCopy(d, in, span, x.pc, func() {
		c.copying(d.template.size)
		for i, p := range d.params {
			c.vars.define(c.meter, p.Name, meanings[i])
		}
		result = c.suspend(d.body, binds, x)
	})
	if !done {
		panic(reported)
	}
	return result
}

// suspendBlock evaluates the items of a block into binds, and makes a generic of its body.
func (c *checker) suspendBlock(e *Block, binds *held, x setting) *generic {
	defer c.vars.leave(c.vars.mark())
	defer c.aliases.leave(c.aliases.mark())
	for _, b := range c.items(e, x).Slice(c.meter) {
		binds.Add(c.meter, b)
	}
	return c.suspend(e.Body, binds, x)
}

func (c *checker) refuseUntyped(span Span) {
	c.refuse(span, "say what type it is to have, as in `(… : Int -> Int)`", "nothing here says what type this function has")
}

// chosen types a function that a condition may have chosen, and that is about to be called. The call runs under the
// function's own label, so each PC in the hint is raised by the label that check turns out to give. A flow that
// this brings about is reported at the call, if that has a name.
func (c *checker) chosen(hint types.Type, call use, check func(hint types.Type) typed.Term) typed.Term {
	if c.guessing || hint.Kind() != types.Fun { // No PC has a bearing on a guess.
		return check(hint)
	}
	t, _ := c.rehearse(func() typed.Term { return check(hint) })
	call.brings = t.Label().Floor()
	if call.brings != label.Low && call.name != "" {
		defer func(outer []use) { c.uses = outer }(c.uses)
		c.uses = append(c.uses, call)
	}
	return check(c.raisePCs(hint, t, low))
}

func (c *checker) raisePCs(hint, t types.Type, by label.Gradual) types.Type {
	if hint.Kind() != types.Fun || t.Kind() != types.Fun {
		return hint
	}
	c.build(1, c.meter.At)
	by = by.Join(t.Label())
	return types.NewFun(hint.Param(), hint.PC().Join(by), c.raisePCs(hint.Result(), t.Result(), by), hint.Label())
}

// rehearse returns the type of the term that check makes, and reports whether it has no error but
// refused flows. It reports nothing to the script's author, and the term is thrown away.
func (c *checker) rehearse(check func() typed.Term) (t types.Type, sound bool) {
	defer func(guessing bool) { c.guessing = guessing }(c.guessing)
	before := c.ignored
	c.guessing, t = true, never
	done := c.attempt(func() { t = check().Type() })
	return t, done && c.ignored == before
}
