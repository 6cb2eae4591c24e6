package surface

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/explain"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

const low = label.Gradual(label.Low)

var (
	never = types.NewBase(types.Never, low)
	unit  = types.NewBase(types.Unit, low)
)

type checker struct {
	config   Config
	meter    *source.Meter
	program  typed.Program
	problems []*source.Problem
	tooMany  *source.Problem // set once there is a problem past the most that are reported
	refusals []refusal       // the flows among the problems
	index    *typed.Index    // if a tool asks for one
	surroundings

	externals externalNames
	prelude   []typed.Bind       // defines the externals that are used
	declared  map[int]*typed.Var // the externals that are used, by index; nil for a pure function
	pures     map[int]*lib.Func  // by index
	exposed   map[types.Type]bool
	literals  map[*Record]types.Type // the type that each has to have, until it is checked
	aliased   map[*Type]*Type        // the definition of each alias that is named

	modules   map[string]*module // by path
	importing []string           // the paths of the modules that are being checked
	imported  held               // the definitions of all modules
	trials    map[trial]*typed.Var
	decodings []*typed.Prim // the calls of Json.to and Json.decode
	saves     []typed.Bind  // give the host its state back

	// budget bounds the work on types. A short line can name a large type, so
	// the limit on one type does not bound the work on all.
	budget      int64
	effort      effort
	warningWork int
	scouting    int                          // how many more nodes all scouts together may look at
	narrowings  []narrowing                  // the casts that may drop what a literal wrote
	ignored     int                          // how many errors were met while guessing
	offenders   map[offender]*source.Problem // the error that was reported for each
	depth       int                          // of the term at hand
	endless     string                       // the latest let rec that has no branch that returns
	// cutShort is the latest term like fail "a" + "b", and its type.
	cutShort argument
}

// surroundings are what a module does not inherit from the place that imports it.
type surroundings struct {
	vars     scope[meaning]
	aliases  scope[alias]
	defining []string // the lets whose values are being checked
	uses     []use    // of the generic functions that are being copied, outermost first
	// guessing is set while the shapes of a let rec are being found. Errors are then ignored.
	guessing bool
	// lenient is set where a variable may have a type that [] or none left open, because a
	// generic function was given one.
	lenient bool
	// expanding is set inside the body of a function of the library.
	expanding *expansion
}

// A setting is what a term inherits: the static PC, and what raised it.
type setting struct {
	pc    label.Gradual
	raise *typed.Raise
}

// raised returns x under a label. The term, if there is one, is what has that label.
func (x setting) raised(by label.Gradual, term typed.Term, span Span, what typed.Construct) setting {
	if by == low {
		return x
	}
	return setting{x.pc.Join(by), &typed.Raise{Label: by, By: term, Span: span, Construct: what, Outer: x.raise}}
}

func newChecker(config Config, e Expr) *checker {
	c := &checker{
		config:    config,
		meter:     source.MeterOf(config.Context),
		program:   typed.Program{Layout: value.Layout{}},
		externals: externalNames{list: config.Externals, withheld: config.Withheld},
		scouting:  200_000 + 16*e.Pos().End,
		declared:  map[int]*typed.Var{},
		budget:    400*int64(config.typeSize()) + 8*int64(e.Pos().End),
	}
	c.effort, c.index = newEffort(c.meter, e.Pos().End), typed.IndexOf(c.meter)
	c.program.Sites.Externals = config.Externals
	c.program.Sites.Expect(nil, e.Pos().End/8)
	c.program.Sites.Add(nil, typed.Site{}) // that of label.Infallible
	return c
}

// reported abandons a term for a reason that was reported already.
var reported = &source.Problem{Kind: source.Type}

// report records an error after which the types are still known.
func (c *checker) report(p *source.Problem) {
	p.Kind = source.Type
	if c.guessing {
		c.ignored++
		return
	}
	c.reword(p)
	c.trace(p)
	if slices.ContainsFunc(c.problems, func(q *source.Problem) bool { return q.Span == p.Span && q.Message == p.Message }) {
		return // another copy of the same function had it
	}
	if len(c.problems) == source.MostErrors {
		c.tooMany = source.TooMany(p.Span)
		panic(reported)
	}
	c.problems = append(c.problems, p)
}

// refuse records an error and abandons the definition or statement at hand.
func (c *checker) refuse(span Span, hint, format string, args ...any) {
	c.refuseWith(newProblem(span, hint, format, args...))
}

// newProblem returns a type error. It has the code OpenType if one of args is a type that was left open.
func newProblem(span Span, hint, format string, args ...any) *source.Problem {
	p := &source.Problem{Span: span, Message: fmt.Sprintf(format, args...), Hint: hint}
	for _, arg := range args {
		if t, ok := arg.(shownType); ok && t.open {
			p.Code = source.OpenType
		}
	}
	return p
}

// refuseWith is refuse for a problem that is already put together.
func (c *checker) refuseWith(p *source.Problem) {
	c.meter.Take(termSize)
	c.report(p)
	panic(reported)
}

// attempt runs check, and reports whether it got to its end.
func (c *checker) attempt(check func()) bool {
	vars, aliases, defining, depth := c.vars.mark(), c.aliases.mark(), len(c.defining), c.depth
	p := source.Catch(check)
	if p == nil {
		return true
	}
	if p != reported || c.tooMany != nil {
		panic(p)
	}
	c.vars.leave(vars)
	c.aliases.leave(aliases)
	c.defining, c.depth = c.defining[:defining], depth
	return false
}

func (c *checker) site(s typed.Site, x setting) label.Blame {
	if s.Raise = x.raise; c.expanding != nil { // the script knows none of the library's own names
		if s.Name = ""; s.Target == nil {
			s.Name = c.expanding.f.Name
		}
	}
	c.meter.At = s.Span
	c.meter.Take(termSize)
	c.program.Sites.Add(c.meter, s)
	return label.Blame(c.program.Sites.Len() - 1)
}

// noteType tells the index, if there is one, the type of something that the script wrote.
func (c *checker) noteType(span Span, t types.Type) {
	if c.index != nil && c.expanding == nil && !c.guessing {
		c.index.Typings.Add(c.meter, typed.Typing{Span: span, Type: t})
	}
}

// noteExpected tells the index, if there is one, which fields or cases an expression is expected to have.
func (c *checker) noteExpected(e Expr, hint types.Type) {
	if c.index != nil && c.expanding == nil && !c.guessing && !hint.IsZero() && hint.NumFields()+hint.NumCases() > 0 {
		c.index.Expected.Add(c.meter, typed.Typing{Span: e.Pos(), Type: hint})
	}
}

// A shownType is a type as a message shows it.
type shownType struct {
	text string
	open bool // whether it has a part that [] or none left open, which the text shows as _
}

func (t shownType) String() string { return t.text }

func (c *checker) show(t types.Type) shownType {
	c.build(t.Size(), c.meter.At) // the copies of a function can each have an error
	return shownType{"`" + source.Shorten(t.Shape("_"), 160) + "`", t.Has(types.Never)}
}

func quote(name string) string { return "`" + source.Shorten(name, 60) + "`" }

// join is the consistent join of two branches or items.
func (c *checker) join(a, b types.Type, span Span, what, hint string) types.Type {
	c.joining(a, b, span)
	t, ok := types.Join(a, b)
	if ok {
		return c.bounded(t, span)
	}
	if cut := c.cutShort; cut.term != nil && span.Holds(cut.span) && (cut.term.Type() == a || cut.term.Type() == b) {
		c.refuse(cut.span, failHint, "`fail` takes only its first operand, so this has type %s, and %s have no type in common", c.show(cut.term.Type()), what)
	}
	first, second := c.show(a), c.show(b)
	if first == second {
		first, second = c.showLabelled(a), c.showLabelled(b)
		hint = "cells with different labels have no type in common; annotate both as `Ref` of a type labelled `*`"
	}
	c.refuse(span, hint, "%s have no type in common: %s and %s", what, first, second)
	return t
}

func (c *checker) showLabelled(t types.Type) shownType {
	return shownType{"`" + source.Shorten(t.Format(c.config.Tags), 160) + "`", t.Has(types.Never)}
}

// flows checks that a value may go where want is expected: have ≲ want.
func (c *checker) flows(have, want types.Type, p label.Blame, span Span) {
	c.visit(overlap(have, want), span)
	m := types.Subtype(have, want)
	if m == nil {
		c.warnOfCheck(p, have, want)
		c.warnOfHiddenFields(have, want, span)
		return
	}
	part := source.Shorten(strings.Join(m.Path, " of "), 160)
	if m.Flow {
		if m.PC && part == "" {
			part = "the function"
		}
		flow := source.Flow{Implicit: m.PC, From: m.From.Floor(), To: m.To.Floor()}
		c.refuseFlow(explain.Refusal{Site: p, Flow: flow, Part: part, Plural: len(m.Path) > 0 && (m.Path[0] == source.ItemsPart || m.Path[0] == source.RestPart)})
		return
	}
	subject := c.program.Sites.Of(p).Subject()
	if part != "" {
		subject = part + " of " + subject
	}
	if m.Case != nil {
		c.refuseCase(m, subject, span)
		return
	}
	hint := c.conversion(m.Have.Kind(), m.Want.Kind())
	var problem *source.Problem
	if m.Missing == source.RestField {
		problem = newProblem(span, "write the record out as a literal here, or make it from an open one with `with` and `without`",
			"%s has type %s, which is not open, but %s is expected", subject, c.show(m.Have), c.show(m.Want))
	} else if m.Missing == "" {
		problem = newProblem(span, hint, "%s has type %s, but %s is expected", subject, c.show(m.Have), c.show(m.Want))
	} else {
		hint = c.misspeltField(m)
		problem = newProblem(span, hint, "%s has no field %s: its type is %s", subject, quote(m.Missing), c.show(m.Have))
	}
	if m.Path == nil && convertsValue(c.program.Sites.Of(p), span) {
		problem.Wrap = c.converter(m.Have, m.Want, span)
	}
	c.report(problem)
}

// permits checks a side condition g ≾ limit on the PC, or on the label of the
// function or reference that is chosen.
func (c *checker) permits(g, limit label.Gradual, p label.Blame, chosen bool) bool {
	ok := g.MayFlowTo(limit)
	if !ok {
		c.refuseFlow(explain.Refusal{Site: p, Flow: source.Flow{Implicit: true, From: g.Floor(), To: limit.Floor()}, Chosen: chosen})
	} else if g == label.Star && !chosen {
		c.warnOfPC(p, limit)
	}
	return ok
}

var sampleDefaults = map[types.Kind]string{
	types.Bool: "false", types.String: `""`, types.Float: "0.0", types.Decimal: "0d",
}

// conversion says how to get a value of one kind from one of another, unless that takes a function which is withheld.
func (c *checker) conversion(have, want types.Kind) string {
	hint, function := conversionHint(have, want)
	if c.config.Withheld.Has(function) {
		return ""
	}
	return hint
}

// conversionHint returns the hint for a conversion, and the function of the library that it offers, if any.
func conversionHint(have, want types.Kind) (hint, function string) {
	switch {
	case have == want:
		return "", ""
	case have == types.Ref:
		return "read the cell with `!`", ""
	case have == types.Option:
		return "take the content out with `??` or `match`", ""
	case have == types.Fun:
		return "an argument may be missing; a negative one needs parentheses, as in `f (-1)`", ""
	case have == types.String && want == types.Variant:
		return "a case is written `#name`", ""
	case have == types.Variant && want != types.Json && want != types.String && want != types.Never:
		return "take a variant apart with `match`", ""
	case have == types.Json && (want == types.List || want == types.Map):
		return "take a value out of it with `Json.to`, as in `(Json.to j.a ?? fail \"…\" : " + want.String() + " Json)`", "Json.to"
	case have == types.Json && want == types.Record:
		return "take a value out of it with `Json.to`, as in `Json.to j.a ?? fail \"…\"`", "Json.to"
	case have == types.Json:
		return "take a value out of it with `Json.to`, as in `Json.to j.a ?? " + cmp.Or(sampleDefaults[want], "0") +
			"`; if it is an item of a list, write that list's type, such as `List " + want.String() + "`", "Json.to"
	case want == types.Json:
		return "convert with `Json.of`", "Json.of"
	case (have == types.Int || have == types.Float) && want == types.Decimal:
		return "write a literal as `2d` or `0.5d`, or convert an Int with `Decimal.of_int`", "Decimal.of_int"
	case have == types.Decimal && want == types.Float:
		return "convert with `Decimal.to_float`", "Decimal.to_float"
	case have == types.Decimal && want == types.Int:
		return "convert with `Int.parse (String.of (Decimal.round 0 d))`", "Int.parse"
	case have == types.String && (want == types.Time || want == types.Decimal):
		return "read text with `" + want.String() + ".parse`", want.String() + ".parse"
	case have == types.Int && want == types.Float:
		return "write a literal as `1.0`, or convert with `Int.to_float`", "Int.to_float"
	case have == types.Float && want == types.Int:
		return "convert with `Float.round`", "Float.round"
	case have == types.Record && want == types.Map:
		return "a map is written `{\"a\": 1}`, and an empty one `Map.empty`", "Map.empty"
	case want == types.String:
		return "convert with `String.of`", "String.of"
	case want == types.Option:
		return "wrap it with `some`", ""
	}
	return "", ""
}

// determined refuses a type that [], none, Map.empty or fail left open.
func (c *checker) determined(t types.Type, span Span) {
	if !c.lenient {
		c.insist(t, span)
	}
}

// insist is determined, even in a copy that was given such a value.
func (c *checker) insist(t types.Type, span Span) {
	if t.Has(types.Never) {
		c.refuseLastUndecided(span)
		c.refuse(span, fmt.Sprintf("annotate it with the type that you mean, such as `(… : %s)`", source.Shorten(t.Shape("Int"), 160)),
			"nothing here says what the `_` in the type %s is", c.show(t))
	}
}

// complete fills the Nevers in t with the shapes that hint has there. The labels
// that it adds are low, so t is a subtype of the result, and no value needs a check.
func complete(t, hint types.Type) types.Type {
	switch k := t.Kind(); {
	case k == types.Never:
		return hint.Uniform(low).At(t.Label())
	case k != hint.Kind() || !t.Has(types.Never) || k == types.Fun:
		return t
	case k == types.Variant:
		return t.MapPayloads(func(c types.Case) types.Type {
			part, _ := hint.Case(c.Name)
			return complete(c.Payload, cmp.Or(part, never))
		})
	case k != types.Record:
		return types.NewContainer(k, complete(t.Elem(), hint.Elem()), t.Label())
	}
	var fields []types.Field
	for _, f := range t.Fields() {
		if part, _ := hint.Field(f.Name); !part.IsZero() {
			f.Type = complete(f.Type, part)
		}
		fields = append(fields, f)
	}
	return types.NewRecord(fields, t.Label())
}

// expose records that the script can read every field in t.
func (c *checker) expose(t types.Type) {
	if t = t.At(low); !t.Has(types.Record) || t.Kind() == types.Fun || t.Kind() == types.Ref || c.exposed[t] {
		return
	}
	c.meter.Take(memberSize * (1 + width(t)))
	source.Put(&c.exposed, t, true)
	for _, f := range t.Fields() {
		c.program.Layout[f.Name] = true
		c.expose(f.Type)
	}
	for _, part := range t.Cases() {
		if !part.Payload.IsZero() {
			c.expose(part.Payload)
		}
	}
	if !t.Elem().IsZero() {
		c.expose(t.Elem())
	}
}

func of(t types.Type) typed.Of { return typed.Of{T: t} }

func block(binds []typed.Bind, body typed.Term) typed.Term {
	if len(binds) == 0 {
		return body
	}
	return &typed.Block{Of: of(body.Type()), Binds: binds, Body: body}
}

// held is the bindings that go before a term, of variables that scripts cannot name.
type held = source.List[typed.Bind]

func (c *checker) around(binds *held, body typed.Term) typed.Term {
	return block(binds.Slice(c.meter), body)
}

// hold binds term to a new variable, unless it is one.
func (c *checker) hold(binds *held, term typed.Term) typed.Term {
	if v, ok := term.(*typed.Var); ok {
		return v
	}
	c.meter.Take(termSize)
	v := &typed.Var{Of: of(term.Type()), Name: typed.Temporary, Generated: true, Bound: term}
	binds.Add(c.meter, typed.Bind{Var: v, Value: term})
	return v
}
