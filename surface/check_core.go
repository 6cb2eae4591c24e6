package surface

import (
	"cmp"
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file has the rules of Figure 10, but for ⊢var in scope.go, ⊢let in
// check_block.go and ⊢app in check_call.go.

// expr types e. The hint is the type that the context expects, with Never for
// what it leaves open. It only fills in what functions leave unannotated.
func (c *checker) expr(e Expr, x setting, hint types.Type) typed.Term {
	c.meter.At = e.Pos()
	c.meter.Take(cost(e))
	c.noteExpected(e, hint)
	c.depth++
	var term typed.Term
	if c.guessing {
		term = c.guessed(e, x, hint)
	} else {
		term = c.unbounded(e, x, hint)
	}
	c.depth--
	c.noteType(e.Pos(), c.bounded(term.Type(), e.Pos()))
	return term
}

func (c *checker) unbounded(e Expr, x setting, hint types.Type) typed.Term {
	if g, ok := c.generic(e); ok {
		return c.use(g, nil, e.Pos(), x, hint)
	}
	switch e := e.(type) {
	case *Var:
		return c.variable(e)
	case *Literal: // ⊢const
		return &typed.Const{Of: of(types.NewBase(e.Value.Kind, c.valueLabel(e.Label))), Value: e.Value, Span: e.Pos()}
	case *Fun:
		return c.fun(function{label: c.valueLabel(e.Label), pc: e.PC, params: e.Params, body: e.Body, span: e.Pos()}, hint)
	case *App:
		return c.call(e, nil, x, hint)
	case *If:
		return c.conditional(e, x, hint)
	case *Block:
		return c.block(e, x, hint)
	case *Ann:
		return c.ascriptions(e, x)
	case *Assign:
		return c.assign(e, x)
	case *Prefix:
		return c.prefix(e, x, hint)
	case *Chain:
		return c.chain(e, x, hint)
	case *List:
		return c.list(e, x, hint)
	case *None:
		none := &typed.Build{Of: of(types.NewContainer(types.Option, never, c.valueLabel(e.Label)))}
		if e.Label != nil {
			none.Site = c.site(typed.Site{Span: e.Pos()}, x)
		}
		return none
	case *Record:
		return c.record(e, x, hint)
	case *Variant:
		return c.variant(e, x, hint)
	case *Without:
		return c.without(e, x)
	case *Field:
		return c.field(e, x)
	case *Match:
		return c.match(e, x, hint)
	case *Cases:
		return c.cases(e, x, hint)
	case *OptionalField:
		return c.optionalField(e, x)
	case *Map:
		return c.mapLiteral(e, x, hint)
	case *Interpolation:
		return c.interpolation(e, x)
	case *For:
		return c.forLoop(e, x)
	}
	panic("surface: unknown term")
}

func constant(k types.Constant, g label.Gradual) typed.Term {
	return &typed.Const{Of: of(types.NewBase(k.Kind, g)), Value: k}
}

// inside returns the hint for the content of a container of kind k.
func inside(hint types.Type, k types.Kind) types.Type {
	if hint.Kind() == k {
		return hint.Elem()
	}
	return never
}

// A function is a fun, or a let with parameters.
type function struct {
	name   string
	label  label.Gradual
	pc     *Label
	params []Param
	result *Type
	body   Expr
	span   Span

	// These are for a copy of a generic function: the type of its result if that was
	// inferred, and what raised the PC that it takes from its caller.
	returns types.Type
	raise   *typed.Raise
}

// fun is ⊢lam, once for each parameter.
func (c *checker) fun(f function, hint types.Type) typed.Term {
	defer c.vars.leave(c.vars.mark())
	params, pcs := make([]*typed.Var, len(f.params)), make([]label.Gradual, len(f.params))
	for i, p := range f.params {
		params[i], pcs[i] = &typed.Var{Of: of(never), Name: p.Name}, c.label(f.pc)
		if hint.Kind() == types.Fun {
			if f.pc == nil {
				pcs[i] = hint.PC()
			}
			params[i].T = hint.Param()
		}
		switch t := params[i].T; {
		case p.Type != nil:
			params[i].T, params[i].Written = c.typ(p.Type), c.written(p.Type)
		case t.Has(types.Never) && (!c.lenient || hint.Kind() != types.Fun):
			c.refuse(p.Span, "write its type, as in `("+source.Shorten(p.Name, 60)+" : …)`, or define the function with `let`, which makes it generic",
				"nothing here says what type the parameter %s has", quote(p.Name))
		}
		c.meter.Take(termSize + nodeSize)
		c.bind(p.Name, params[i])
		c.noteType(p.Span, params[i].T)
		hint = inside(hint, types.Fun)
	}
	if f.pc != nil {
		f.span = f.pc.Span
	}
	x := c.under(params[len(params)-1], pcs[len(pcs)-1], f.span)
	x.raise = cmp.Or(f.raise, x.raise)
	var term typed.Term
	switch result := (typed.Site{Span: f.body.Pos(), Construct: typed.Result, Name: f.name}); {
	case f.result != nil:
		term = c.annotated(f.body, f.result, result, x)
	case !f.returns.IsZero():
		term = c.ascribe(c.expr(f.body, x, f.returns), f.returns, result, x)
	default:
		term = c.expr(f.body, x, hint)
	}
	for i, p := range slices.Backward(params) {
		g := low
		if i == 0 {
			g = f.label
		}
		made := lambda(f.name, p, pcs[i], term, g)
		if term, made.Span = made, f.body.Pos(); f.pc != nil {
			made.PC = f.pc.Span
		}
	}
	return term
}

// under returns the setting for the body of a function, given its last parameter and its PC.
func (c *checker) under(param *typed.Var, pc label.Gradual, span Span) setting {
	what := typed.Call
	if c.expanding != nil { // the library's own functions are the bodies of its loops
		what = typed.Iteration
	}
	x := setting{pc: low}.raised(pc, nil, span, what)
	if x.raise != nil {
		x.raise.Function = param
	}
	return x
}

func lambda(name string, param *typed.Var, pc label.Gradual, body typed.Term, g label.Gradual) *typed.Lam {
	f := &typed.Lam{Of: of(types.NewFun(param.T, pc, body.Type(), g)), Name: name, Param: param, Body: body}
	param.Binder = f
	return f
}

// ascribe is ⊢ann.
func (c *checker) ascribe(term typed.Term, t types.Type, s typed.Site, x setting) typed.Term {
	s.Source = term
	ann := &typed.Ann{Of: of(t), Term: term, Site: c.site(s, x)}
	c.program.Sites.Of(ann.Site).Target = ann
	c.flows(term.Type(), t, ann.Site, s.Span)
	return ann
}

// ascribeWritten is ascribe for a type that is written as an annotation.
func (c *checker) ascribeWritten(term typed.Term, t types.Type, annotation *Type, s typed.Site, x setting) typed.Term {
	s.Annotation = annotation.Span
	ann := c.ascribe(term, t, s, x).(*typed.Ann)
	ann.Written = c.written(annotation)
	return ann
}

// annotated checks e against the annotation of a let, whose cast blames e.
func (c *checker) annotated(e Expr, annotation *Type, s typed.Site, x setting) typed.Term {
	t := c.typ(annotation)
	s.Span = e.Pos()
	return c.ascribeWritten(c.required(e, x, t), t, annotation, s, x)
}

func (c *checker) ascriptions(e *Ann, x setting) typed.Term {
	var term typed.Term
	var binds held
	for i, annotation := range e.Types {
		t := c.typ(annotation)
		if i == 0 {
			term = c.required(e.Expr, x, t)
		}
		term = c.ascribeWritten(c.flatten(&binds, i, 8, term), t, annotation, typed.Site{Span: e.Pos(), Construct: typed.Ascription}, x)
	}
	return c.around(&binds, term)
}

// flatten keeps a chain that groups to the left from making a deep tree, by naming its
// value now and then. Step i of the chain is about to use term.
func (c *checker) flatten(binds *held, i, every int, term typed.Term) typed.Term {
	// Far down it does so at every step, or chains at every level would multiply the
	// nesting limit by their length.
	const far = 200
	if _, named := term.(*typed.Var); named || i%every != every-1 && (i == 0 || c.depth <= far) {
		return term
	}
	return c.hold(binds, term)
}

// condition types a Bool that is branched on.
func (c *checker) condition(e Expr, x setting, role string) typed.Term {
	return c.boolean(c.expr(e, x, never), e.Pos(), role)
}

func (c *checker) boolean(term typed.Term, span Span, role string) typed.Term {
	switch t := term.Type(); t.Kind() {
	case types.Bool:
	case types.Never:
		return &typed.Ann{Of: of(types.NewBase(types.Bool, t.Label())), Term: term}
	default:
		hint := c.conversion(t.Kind(), types.Bool)
		if hint == "" {
			hint = "only a Bool is true or false; compare, as in `x != 0`"
		}
		c.refuse(span, hint, "%s has type %s, but `Bool` is expected", role, c.show(t))
	}
	return term
}

// A branch is an if whose arms are still to be typed.
type branch struct {
	cond         typed.Term
	outer, inner setting
	site         label.Blame
	span         Span
}

// branchOn starts ⊢if: it raises the PC for the arms.
func (c *checker) branchOn(cond typed.Term, condSpan, span Span, x setting) branch {
	p := c.site(typed.Site{Span: span, Construct: typed.Branch, Annotation: condSpan}, x)
	return branch{cond, x, x.raised(cond.Type().Label(), cond, condSpan, typed.Branch), p, span}
}

// arms finishes ⊢if.
func (c *checker) arms(b branch, yes, no typed.Term, hint string) typed.Term {
	return c.joinArms(b, yes, no, "the two branches", hint)
}

// joinArms is arms for an encoding, which has its own words for them.
func (c *checker) joinArms(b branch, yes, no typed.Term, what, hint string) typed.Term {
	c.decideOpen(yes, no.Type())
	c.decideOpen(no, yes.Type())
	joined := c.join(yes.Type(), no.Type(), b.span, what, hint)
	for _, arm := range [...]typed.Term{yes, no} {
		c.warnOfDropped(arm, joined, "another branch has no such field")
		c.warnOfLostMembers(arm.Type(), joined, b.span)
	}
	return c.joinedAt(b.site, &typed.If{
		Of:   of(joined.Stamp(b.cond.Type().Label())),
		Cond: b.cond, Then: yes, Else: no, Join: joined, PC: b.outer.pc, Site: b.site,
	})
}

// joinedAt returns a term whose parts are cast to their join, and tells its site of it.
func (c *checker) joinedAt(p label.Blame, term typed.Term) typed.Term {
	c.program.Sites.Of(p).Source = term
	return term
}

func (c *checker) conditional(e *If, x setting, hint types.Type) typed.Term {
	branches, thens := source.Make[branch](c.meter, len(e.Arms)), source.Make[typed.Term](c.meter, len(e.Arms))
	for i, arm := range e.Arms {
		branches[i] = c.branchOn(c.condition(arm.Cond, x, "the condition"), arm.Cond.Pos(), arm.Span, x)
		x = branches[i].inner
		if thens[i] = c.expr(arm.Then, x, hint); hint.Kind() == types.Never && thens[i].Type().Kind() == types.List {
			if t := thens[i].Type(); !t.Has(types.Fun) && !t.Has(types.Ref) { // for Json.to j ?? []
				hint = t
			}
		}
	}
	term, advice := constant(types.Constant{Kind: types.Unit}, low), "an `if` with no `else` must be of type Unit"
	if e.Else != nil {
		term, advice = c.expr(e.Else, x, hint), ""
	}
	for i, b := range slices.Backward(branches) {
		term = c.arms(b, thens[i], term, advice)
	}
	return term
}

var prefixFuncs = map[string]*lib.Func{"-": lib.Negate, "not": lib.Not, "fail": lib.Fail}

func (c *checker) prefix(e *Prefix, x setting, hint types.Type) typed.Term {
	switch e.Op {
	case "ref":
		return c.ref(e, x, hint)
	case "!":
		return c.deref(e, x)
	case "some":
		return c.some(c.expr(e.Operand, x, inside(hint, types.Option)), c.valueLabel(e.Label), e.Pos(), x)
	}
	return c.prim(prefixFuncs[e.Op], []argument{c.argument(e.Operand, x, never)}, e.Pos(), x)
}

// ref is ⊢ref.
func (c *checker) ref(e *Prefix, x setting, hint types.Type) typed.Term {
	cell, content := c.valueLabel(e.Label), inside(hint, types.Ref)
	init := c.expr(e.Operand, x, content)
	t := init.Type()
	written := Span{Start: e.Pos().Start + len(e.Op), End: e.Pos().Start + len(e.Op)}
	if e.Label != nil {
		written = e.Label.Span
	}
	p := c.site(typed.Site{Span: e.Pos(), Construct: typed.NewCell, Source: init, Annotation: written}, x)
	if mayGrow(t) && !content.Has(types.Never) { // cells are invariant, so take the context's word
		c.flows(t.At(low), content.At(low), p, e.Pos())
		init = &typed.Ann{Of: of(content.At(t.Label())), Term: init, Site: p}
		t = init.Type()
	}
	c.insist(t, e.Operand.Pos())
	ref := &typed.Ref{Of: of(types.NewContainer(types.Ref, t.At(cell), low)), Init: init, PC: x.pc, Site: p}
	if c.program.Sites.Of(p).Target = ref; c.permits(x.pc, cell, p, false) {
		c.flows(t, t.At(cell), p, e.Pos())
	}
	return ref
}

// deref is ⊢deref.
func (c *checker) deref(e *Prefix, x setting) typed.Term {
	ref := c.expr(e.Operand, x, never)
	t := ref.Type()
	if t.Kind() != types.Ref {
		hint := map[types.Kind]string{
			types.Bool:   "negate a Bool with `not`",
			types.Record: "`!` binds tighter than `.`: write `!(r.a)` to read a cell in a field, or `not r.a` to negate",
			types.Fun:    "negate the result of a call with `not`",
		}[t.Kind()]
		c.refuse(e.Pos(), hint, "`!` reads a cell, but this has type %s", c.show(t))
	}
	return &typed.Deref{Of: of(t.Elem().Stamp(t.Label())), Ref: ref}
}

// assign is ⊢assign.
func (c *checker) assign(e *Assign, x setting) typed.Term {
	ref := c.expr(e.Ref, x, never)
	t := ref.Type()
	if t.Kind() != types.Ref {
		c.refuse(e.Ref.Pos(), "only a cell made with `ref` can change; define a name with `let x = … in`",
			"`:=` assigns to a cell, but this has type %s", c.show(t))
	}
	val := c.required(e.Value, x, t.Elem())
	p := c.site(typed.Site{Span: e.Pos(), Construct: typed.Assignment, Source: val, Target: ref}, x)
	if cell := t.Elem().Label(); c.permits(x.pc, cell, p, false) && c.permits(t.Label(), cell, p, true) {
		c.flows(val.Type(), t.Elem(), p, e.Value.Pos())
	}
	return &typed.Assign{Of: of(unit), Ref: ref, Value: val, PC: x.pc, Site: p}
}
