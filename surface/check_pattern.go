package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file encodes patterns away. A match is a chain of ifs. The condition of an arm is
// the tests of its pattern from the left, and then its guard, joined by &&. So ⊢if makes
// each test raise the PC of all that comes after it.

// cases types a match. Its last arm needs no test, since no case is left for it to miss.
func (c *checker) cases(e *Cases, x setting, hint types.Type) typed.Term {
	var binds held
	value := c.hold(&binds, c.expr(e.Value, x, never))
	for _, arm := range e.Arms {
		c.fits(arm.Pattern, value.Type())
	}
	c.covers(e, value.Type())

	arms := c.typedArms(e, value.Type())
	last := len(arms) - 1
	branches, bodies := source.Make[branch](c.meter, last), source.Make[typed.Term](c.meter, last+1)
	for i, arm := range arms {
		if i < last {
			span := arm.Pattern.Pos()
			if arm.Guard != nil {
				span.End = arm.Guard.Pos().End
			}
			branches[i] = c.branchOn(c.armCondition(arm, value, x), span, e.Pos(), x)
			x = branches[i].inner
		}
		bodies[i] = c.withNames(arm.Pattern, value, x, func() typed.Term { return c.expr(arm.Body, x, hint) })
	}
	term := bodies[last]
	for i, b := range slices.Backward(branches) {
		b.span = Span{Start: arms[i].Pattern.Pos().Start, End: e.Pos().End}
		term = c.joinArms(b, bodies[i], term, "this arm and those after it", "")
	}
	return c.around(&binds, term)
}

// covers refuses a match that has an arm too many or too few.
func (c *checker) covers(e *Cases, t types.Type) {
	covered := newCoverage(&c.effort, t)
	for _, arm := range e.Arms {
		c.warnOfBareCase(arm.Pattern, t)
		if !covered.add(arm.Pattern, arm.Guard != nil) {
			c.refuse(arm.Pattern.Pos(), "the arms before it match all that it does; remove it, or move it up", "this arm can never be reached")
		}
	}
	if missing, found := covered.missing(); found {
		hint := "add an arm for it, or end with `| _ -> …`"
		if slices.ContainsFunc(e.Arms, func(arm Case) bool { return arm.Guard != nil }) {
			hint += "; an arm with a guard does not count"
		}
		if wrong, meant := c.misspeltArm(e, t); meant != "" {
			hint = "the arm for " + quoteCase(wrong) + " never matches; " + source.DidYouMean(source.CaseName(meant))
		}
		if endsInVariantMatch(e.Arms[len(e.Arms)-1].Body) {
			hint = "the match on a variant inside the last arm takes all the arms after it; put that match in parentheses"
		}
		c.refuse(Span{Start: e.Pos().Start, End: e.Value.Pos().End}, hint, "this match has no arm for `%s`", missing)
	}
}

// letPattern types let pattern = value, into binds.
func (c *checker) letPattern(b Binding, x setting, binds *held) {
	if !c.attempt(func() {
		value := c.definition(b, x)
		c.fits(b.Pattern, value.Type())
		covered := newCoverage(&c.effort, value.Type())
		covered.add(b.Pattern, false)
		if missing, found := covered.missing(); found {
			c.refuse(b.Span, "use `match`, with an arm for that", "the pattern of a `let` has to match every value, but this one misses `%s`", missing)
		}
		c.bindNames(b.Pattern, c.hold(binds, value), binds, x)
	}) {
		eachName(b.Pattern, func(n *NamePattern) { c.bind(n.Name, nil) })
	}
}

// fits refuses a pattern that is not one for values of type t.
func (c *checker) fits(pattern Pattern, t types.Type) {
	c.meter.Work(1)
	is := func(k types.Kind, what string) {
		if t.Kind() != k && t.Kind() != types.Never {
			hint := ""
			if t.Kind() == types.Option || t.Kind() == types.Ref {
				hint = map[types.Kind]string{types.Option: "match its content with `some …`", types.Ref: "read the cell with `!`"}[t.Kind()]
			}
			if t.Kind() == types.Variant {
				hint = "a case is written `#name`; if this arm belongs to an outer match, put the inner one in parentheses"
			}
			c.refuse(pattern.Pos(), hint, "this pattern is for %s, but the value has type %s", what, c.show(t))
		}
	}
	switch p := pattern.(type) {
	case *LiteralPattern:
		if t.Kind() != types.Json || !comparesWithJSON(p.Value.Kind) {
			is(p.Value.Kind, "`"+p.Value.Kind.String()+"`")
		}
	case *VariantPattern:
		is(types.Variant, "a variant")
		c.fitsCase(p, t)
	case *OptionPattern:
		if is(types.Option, "an option"); p.Content != nil {
			c.fits(p.Content, inside(t, types.Option))
		}
	case *ListPattern:
		is(types.List, "a list")
		for _, item := range p.Items {
			c.fits(item, inside(t, types.List))
		}
	case *RecordPattern:
		is(types.Record, "a record")
		for _, f := range p.Fields {
			c.fits(f.Pattern, c.fieldType(t, f.Name, f.Span))
		}
	case *OrPattern:
		for _, alternative := range p.Alternatives {
			c.fits(alternative, t)
		}
	case *NamePattern:
		// It fits any type.
	}
}

// A conjunction is tests that are joined by &&, or by ||, as they come.
type conjunction struct {
	op    string
	binds held
	count int
	term  typed.Term // nil if there is no test yet
	span  Span
}

// and adds a test, which runs only if those so far leave the answer open.
func (c *checker) and(all *conjunction, span Span, x setting, test func(x setting) typed.Term) {
	if all.term == nil {
		all.term, all.span = test(x), span
		return
	}
	left := argument{term: c.flatten(&all.binds, all.count, 8, all.term), span: all.span}
	all.count++
	all.span.End = span.End
	all.term = c.shortCircuit(all.op, left, all.span, test, x)
}

func (c *checker) armCondition(arm Case, value typed.Term, x setting) typed.Term {
	all := conjunction{op: "&&"}
	c.andPart(&all, arm.Pattern, x, func(setting) typed.Term { return value })
	if arm.Guard != nil {
		c.and(&all, arm.Guard.Pos(), x, func(x setting) typed.Term {
			return c.withNames(arm.Pattern, value, x, func() typed.Term { return c.condition(arm.Guard, x, "the guard") })
		})
	}
	if all.term == nil { // only the last arm could be like this, and that is not tested
		return truth(true)
	}
	return c.around(&all.binds, all.term)
}

// andPart adds the test of a pattern on a part of a value, unless it tests nothing. Then the
// part is not even read.
func (c *checker) andPart(all *conjunction, p Pattern, x setting, part func(setting) typed.Term) {
	if c.tests(p) {
		c.and(all, p.Pos(), x, func(x setting) typed.Term {
			var binds held
			return c.around(&binds, c.test(p, c.hold(&binds, part(x)), x))
		})
	}
}

// tests reports whether a pattern looks at anything.
func (c *checker) tests(pattern Pattern) bool {
	c.meter.Work(1)
	switch p := pattern.(type) {
	case *NamePattern:
		return false
	case *LiteralPattern:
		return p.Value.Kind != types.Unit
	case *ListPattern:
		return p.Rest == nil || len(p.Items) > 0
	case *RecordPattern:
		return slices.ContainsFunc(p.Fields, func(f FieldPattern) bool { return c.tests(f.Pattern) })
	case *OptionPattern, *VariantPattern, *OrPattern:
		// They always test something.
	}
	return true
}

// test returns the Bool that says whether a variable matches a pattern.
func (c *checker) test(pattern Pattern, v typed.Term, x setting) typed.Term {
	span, all := pattern.Pos(), conjunction{op: "&&"}
	if c.meter.Take(termSize); v.Type().Kind() == types.Never { // there is no such value
		return c.boolean(v, span, "")
	}
	switch p := pattern.(type) {
	case *LiteralPattern:
		return c.builtin(lib.Operator("=="), span, x, v, c.likeJSON(constant(p.Value, low), v.Type(), span, x))
	case *VariantPattern:
		all.term, all.span = c.isCase(v, p.Name, span, x), span
		if payload, _ := v.Type().Case(p.Name); p.Payload != nil && !payload.IsZero() {
			c.andPart(&all, p.Payload, x, func(x setting) typed.Term { return c.payload(v, p.Name, span, x) })
		}
	case *OptionPattern:
		if p.Content == nil {
			return c.builtin(lib.Not, span, x, c.builtin(lib.IsSome, span, x, v))
		}
		all.term, all.span = c.builtin(lib.IsSome, span, x, v), span
		c.andPart(&all, p.Content, x, func(x setting) typed.Term { return c.builtin(lib.Unwrap, span, x, v) })
	case *ListPattern:
		compare := lib.Operator("==")
		if p.Rest != nil {
			compare = lib.Operator(">=")
		}
		all.term, all.span = c.builtin(compare, span, x, c.builtin(listLength, span, x, v), number(len(p.Items))), span
		for i, item := range p.Items {
			c.andPart(&all, item, x, func(x setting) typed.Term { return c.item(v, i, item.Pos(), x) })
		}
	case *RecordPattern:
		for _, f := range p.Fields {
			c.andPart(&all, f.Pattern, x, func(x setting) typed.Term { return c.selection(v, f.Name, f.Span, x) })
		}
	case *OrPattern:
		all.op = "||"
		for _, alternative := range p.Alternatives {
			c.and(&all, alternative.Pos(), x, func(x setting) typed.Term {
				if !c.tests(alternative) {
					return truth(true)
				}
				return c.test(alternative, v, x)
			})
		}
	case *NamePattern:
		// It needs no test.
	}
	return c.around(&all.binds, all.term)
}

// withNames types a term in which the names of a pattern are bound to the parts of a value.
func (c *checker) withNames(p Pattern, v typed.Term, x setting, body func() typed.Term) typed.Term {
	defer c.vars.leave(c.vars.mark())
	var binds held
	c.bindNames(p, v, &binds, x)
	return c.around(&binds, body())
}

// bindNames binds the names of a pattern to the parts of a variable that matches it.
func (c *checker) bindNames(pattern Pattern, v typed.Term, binds *held, x setting) {
	part := func(p Pattern, read func() typed.Term) {
		switch {
		case !c.binds(p):
		case v.Type().Kind() == types.Never:
			c.bindNames(p, v, binds, x)
		default:
			c.bindNames(p, c.hold(binds, read()), binds, x)
		}
	}
	switch p := pattern.(type) {
	case *NamePattern:
		if p.Name != "_" {
			named := &typed.Var{Of: of(v.Type()), Name: p.Name, Bound: v, Span: c.own(p.Pos())}
			binds.Add(c.meter, typed.Bind{Var: named, Value: v})
			c.bind(p.Name, named)
			c.noteType(p.Pos(), named.T)
		}
	case *OptionPattern:
		part(p.Content, func() typed.Term { return c.builtin(lib.Unwrap, p.Pos(), x, v) })
	case *VariantPattern:
		part(p.Payload, func() typed.Term { return c.payload(v, p.Name, p.Pos(), x) })
	case *ListPattern:
		for i, item := range p.Items {
			part(item, func() typed.Term { return c.item(v, i, item.Pos(), x) })
		}
		if p.Rest != nil {
			part(p.Rest, func() typed.Term { return c.builtin(listDrop, p.Rest.Pos(), x, number(len(p.Items)), v) })
		}
	case *RecordPattern:
		for _, f := range p.Fields {
			part(f.Pattern, func() typed.Term { return c.selection(v, f.Name, f.Span, x) })
		}
	case *LiteralPattern, *OrPattern:
		// They bind no names.
	}
}

// binds reports whether a pattern binds a name.
func (c *checker) binds(p Pattern) (found bool) {
	if p != nil {
		c.meter.Work(p.Pos().End - p.Pos().Start)
		eachName(p, func(*NamePattern) { found = true })
	}
	return found
}

var listLength, listGet, listDrop = lib.Lookup("List.length"), lib.Lookup("List.get"), lib.Lookup("List.drop")

// item reads item i of a list that has one.
func (c *checker) item(list typed.Term, i int, span Span, x setting) typed.Term {
	return c.builtin(lib.Unwrap, span, x, c.builtin(listGet, span, x, number(i), list))
}

func number(n int) typed.Term { return constant(types.Constant{Kind: types.Int, Int: int64(n)}, low) }
