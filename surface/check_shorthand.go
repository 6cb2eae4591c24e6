package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/types"
)

// This file encodes shorthand away, into the library's functions and ⊢if.

var stringOf, mapEmpty, mapSet = lib.Lookup("String.of"), lib.Lookup("Map.empty"), lib.Lookup("Map.set")

// builtin types a call that an encoding makes, on terms that are known to fit.
func (c *checker) builtin(f *lib.Func, span Span, x setting, terms ...typed.Term) typed.Term {
	args := source.Make[argument](c.meter, len(terms))
	for i, term := range terms {
		args[i] = argument{term: term, span: span}
	}
	return c.prim(f, args, span, x)
}

// Every && and || has one of these, so they are shared.
var (
	trueTerm  = constant(types.Constant{Kind: types.Bool, Bool: true}, low)
	falseTerm = constant(types.Constant{Kind: types.Bool}, low)
)

func truth(b bool) typed.Term {
	if b {
		return trueTerm
	}
	return falseTerm
}

func text(s string) typed.Term { return constant(types.Constant{Kind: types.String, Text: s}, low) }

// shortCircuit types a && b as if a then b else false, and a || b as if a then true else b.
func (c *checker) shortCircuit(op string, left argument, span Span, right func(x setting) typed.Term, x setting) typed.Term {
	b := c.branchOn(left.term, left.span, span, x)
	if op == "||" {
		return c.arms(b, truth(true), right(b.inner), "")
	}
	return c.arms(b, right(b.inner), truth(false), "")
}

// interpolation types $"a{b}c" as "a" + String.of b + "c".
func (c *checker) interpolation(e *Interpolation, x setting) typed.Term {
	var binds held
	var sum typed.Term
	parts := 0
	add := func(part func() typed.Term) {
		if parts++; sum == nil {
			sum = part()
		} else {
			sum = c.flatten(&binds, parts, 8, sum)
			sum = c.builtin(lib.Operator("+"), e.Pos(), x, sum, part())
		}
	}
	for i, s := range e.Texts {
		if s != "" || e.Holes == nil {
			add(func() typed.Term { return text(s) })
		}
		if i < len(e.Holes) {
			add(func() typed.Term { return c.hole(e.Holes[i], x) })
		}
	}
	return c.around(&binds, sum)
}

func (c *checker) hole(e Expr, x setting) typed.Term {
	term := c.expr(e, x, never)
	switch t := term.Type(); {
	case t.Kind() == types.Never:
		return &typed.Ann{Of: of(types.NewBase(types.String, t.Label())), Term: term}
	case !stringOf.Where.Allows(t):
		c.refuse(e.Pos(), c.conversion(t.Kind(), types.Never), "a hole shows %s, but this has type %s", stringOf.Where.Says, c.show(t))
	}
	c.insist(term.Type(), e.Pos())
	if term.Type().Kind() == types.Option {
		c.warn(e.Pos(), "this is an option, so it is shown as `some …` or `none`; give it a default with `??`, or write `String.of` if that is meant")
	}
	return c.builtin(stringOf, e.Pos(), x, term)
}

// mapLiteral types {k: v, …} as Map.set k v, from left to right, on Map.empty.
func (c *checker) mapLiteral(e *Map, x setting, hint types.Type) typed.Term {
	var binds held
	m := c.builtin(mapEmpty, e.Pos(), x)
	for _, entry := range e.Entries {
		if name, ok := entry.Key.(*Var); ok && !c.defines(name.Name) {
			c.refuse(name.Pos(), "a record gives a field its value with `=`, as in `{a = 1}`; a map has its keys in quotes, as in `{\"a\": 1}`",
				"%s is not defined", quote(name.Name))
		}
		m = c.flatten(&binds, 0, 1, m) // so that it is made before the next entry is evaluated
		key := c.expr(entry.Key, x, never)
		if t := key.Type(); t.Kind() != types.String && t.Kind() != types.Never {
			c.refuse(entry.Key.Pos(), c.conversion(t.Kind(), types.String), "the key of a map is a `String`, but this has type %s", c.show(t))
		}
		value := c.expr(entry.Value, x, inside(hint, types.Map))
		c.join(m.Type().Elem(), value.Type(), entry.Value.Pos(), "the values of this map", "")
		m = c.builtin(mapSet, Span{Start: entry.Key.Pos().Start, End: entry.Value.Pos().End}, x, key, value, m)
	}
	return c.around(&binds, m)
}

// An opening is an option that is being branched on.
type opening struct {
	branch
	binds   held
	option  argument
	content typed.Term // for the first arm
}

// open starts if is_some o then … unwrap o … else ….
func (c *checker) open(option argument, span Span, x setting) *opening {
	c.meter.Take(templateSize)
	o := &opening{option: option}
	v := c.hold(&o.binds, option.term)
	o.branch = c.branchOn(c.builtin(lib.IsSome, span, x, v), option.span, span, x)
	o.content = c.builtin(lib.Unwrap, span, o.inner, v)
	return o
}

// An optionUse is a construct that takes an option, with its hints for a value that is not one.
type optionUse struct{ name, hint, hintForJSON string }

const (
	decodeFirst = "make an option of it with `Json.to`, as in `Json.to j.a ?? 0`"
	plainDot    = "read the field with a plain `.`"
)

// option types a term that has to be an option.
func (c *checker) option(e Expr, x setting, content types.Type, by optionUse) argument {
	option := c.argument(e, x, types.NewContainer(types.Option, content, low))
	if t := option.term.Type(); t.Kind() != types.Option && t.Kind() != types.Never {
		hint := by.hint
		if t.Kind() == types.Fun || t.Kind() == types.Ref {
			hint = c.conversion(t.Kind(), types.Option)
		} else if t.Kind() == types.Json {
			hint = by.hintForJSON
		}
		c.refuse(option.span, hint, "%s takes an option, but this has type %s", by.name, c.show(t))
	}
	return option
}

// match types match o with some x -> a | none -> b.
func (c *checker) match(e *Match, x setting, hint types.Type) typed.Term {
	o := c.open(c.option(e.Option, x, never, optionUse{"a match with `some` and `none`", "", decodeFirst}), e.Pos(), x)
	v, scope := &typed.Var{Of: of(o.content.Type()), Name: e.Name, Bound: o.content}, c.vars.mark()
	c.bind(e.Name, v)
	some := block([]typed.Bind{{Var: v, Value: o.content}}, c.expr(e.Some, o.inner, hint))
	c.vars.leave(scope)
	return c.around(&o.binds, c.arms(o.branch, some, c.expr(e.None, o.inner, hint), ""))
}

// optionalField types o?.a as match o with some r -> some r.a | none -> none. A field that is
// an option is not wrapped again.
func (c *checker) optionalField(e *OptionalField, x setting) typed.Term {
	o := c.open(c.option(e.Option, x, never, optionUse{"`?.`", plainDot, plainDot}), e.Pos(), x)
	field := c.selection(o.content, e.Name, e.Pos(), o.inner)
	if field.Type().Kind() != types.Option {
		field = c.some(field, low, e.Pos(), o.inner)
	}
	none := &typed.Build{Of: of(types.NewContainer(types.Option, never, low))}
	return c.around(&o.binds, c.arms(o.branch, field, none, ""))
}

// defaults types a ?? b as match a with some x -> x | none -> b. It groups to the right.
func (c *checker) defaults(e *Chain, x setting, hint types.Type) typed.Term {
	openings, operand := source.Make[*opening](c.meter, len(e.Rest)), e.First
	for i, link := range e.Rest {
		option := c.option(operand, x, hint, optionUse{"`??`", "it always has a value, so it needs no default", decodeFirst})
		openings[i] = c.open(option, Span{Start: operand.Pos().Start, End: e.Pos().End}, x)
		operand, x = link.Operand, openings[i].inner
	}
	term := c.expr(operand, x, hint)
	for _, o := range slices.Backward(openings) {
		if t := term.Type(); o.option.term.Type().Kind() == types.Option {
			if t.Has(types.Never) && hint.Kind() != types.Never {
				c.build(t.Size()+hint.Size(), o.span)
				t = complete(t, hint)
			}
			if c.decide(o.option.term, types.NewContainer(types.Option, t, low)) {
				o = c.open(o.option, o.span, o.outer)
			}
		}
		advice := c.conversion(term.Type().Kind(), o.content.Type().Kind())
		if term.Type().Kind() == types.Option {
			advice = "the default is what is used for `none`, and is not itself an option; end with one that is not"
		}
		term = c.around(&o.binds, c.joinArms(o.branch, o.content, term, "the option's content and its default", advice))
	}
	return term
}
