package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds the types that a let rec leaves out. Only shapes are found, and every
// label is ⋆, so the copy is a let rec that the script could have written.
//
// The shapes are guessed by checking the bodies with errors ignored, and with Never for
// whatever is not known yet. A call that recurses then adds nothing to the result, and the
// branches that do not recurse give it its shape. Once nothing changes, the bodies are
// checked in earnest.

// A recursion is one copy of a let rec.
type recursion struct {
	members []member
	changed bool
}

// A member is one function of a recursion.
type member struct {
	instance // nothing until the function is called
	result   types.Type
	v        *typed.Var
}

// A trial is the key of a copy that was made while guessing.
type trial struct {
	*template
	key string
}

// mostGuesses bounds how often a body is checked to find its types. Only a type that would
// contain itself goes on growing.
const mostGuesses = 8

// shapes returns the types of the arguments with ⋆ for every label, but for those that d writes.
func (c *checker) shapes(d *definition, args []types.Type, span Span) []types.Type {
	shapes := slices.Clone(args)
	for i, t := range args {
		if !t.IsZero() && d.written[i].IsZero() {
			c.build(t.Size(), span)
			shapes[i] = t.Uniform(label.Star)
		}
	}
	return shapes
}

// copyRec makes the copy of t that a call of one of its functions needs. That has those that
// the call can reach, and those whose parameters all have types.
func (c *checker) copyRec(t *template, called int, in instance) typed.Bind {
	r := &recursion{members: source.Make[member](c.meter, len(t.definitions))}
	for i, d := range t.definitions {
		m := &r.members[i]
		if m.result = never; d.result != nil {
			m.result = c.typ(d.result)
		}
		if !slices.ContainsFunc(d.written, types.Type.IsZero) {
			m.instance = instance{types: d.written, generics: make([]*generic, len(d.params))}
		}
		c.meter.Take(templateSize)
		c.vars.define(c.meter, d.name, meaning{generic: &generic{definition: d, within: r}})
	}
	r.members[called].instance = in
	c.guess(t, r)

	var group []typed.Bind
	for i, d := range t.definitions {
		if m := &r.members[i]; m.generics != nil {
			if m.result.Kind() == types.Never { // it never returns
				m.result, c.endless = unit.At(label.Star), d.name
			}
			c.lenient = c.lenient || m.result.Has(types.Never)
			m.v = &typed.Var{Of: of(c.signature(d, m)), Name: d.name}
			group = append(group, typed.Bind{Var: m.v})
		}
	}
	for i, at := 0, 0; i < len(r.members) && !c.guessing; i++ {
		if m := &r.members[i]; m.v != nil {
			m.v.Bound = c.copyOf(t.definitions[i], m.instance, setting{pc: label.Star}, m.result)
			group[at].Value = m.v.Bound
			at++
		}
	}
	return typed.Bind{Rec: group}
}

// guess finds the shapes that the members of r leave out.
func (c *checker) guess(t *template, r *recursion) {
	defer func(guessing, lenient bool) { c.guessing, c.lenient = guessing, lenient }(c.guessing, c.lenient)
	c.guessing, c.lenient, r.changed = true, true, true
	for round := 0; r.changed && round < mostGuesses+len(r.members); round++ {
		r.changed = false
		for i, d := range t.definitions {
			m := &r.members[i]
			if m.generics == nil {
				continue
			}
			c.attempt(func() {
				result := c.copyOf(d, m.instance, setting{pc: label.Star}, types.Type{}).Type()
				for range max(1, m.arity()) {
					result = result.Result()
				}
				if d.result == nil {
					m.result = c.refine(r, m.result, result, d.span)
				}
			})
		}
	}
}

// callback returns the type of a member's parameter if it is known to be a function, or else
// Never. r may be nil.
func (r *recursion) callback(member, param int) types.Type {
	if r != nil && r.members[member].generics != nil {
		if t := r.members[member].types[param]; !t.IsZero() && t.Kind() == types.Fun {
			return t
		}
	}
	return never
}

func (m *member) arity() (n int) {
	for _, g := range m.generics {
		if g == nil {
			n++
		}
	}
	return n
}

// refine fills in what a shape leaves open from another, adds its cases, and notes whether that changed it.
func (c *checker) refine(r *recursion, shape, other types.Type, span Span) types.Type {
	if !mayGrow(shape) {
		return shape
	}
	c.build(2*(shape.Size()+other.Size()), span)
	refined := c.bounded(widen(shape, other).Uniform(label.Star), span)
	r.changed = r.changed || !types.Equal(refined, shape.Uniform(label.Star))
	return refined
}

// signature returns the type of a member, as far as it is known.
func (c *checker) signature(d *definition, m *member) types.Type {
	t, pc := m.result, c.label(d.pc)
	c.build(len(m.types), d.span)
	for i, param := range slices.Backward(m.types) {
		if m.generics[i] == nil {
			t = types.NewFun(param, pc, t, low)
		}
	}
	if m.arity() == 0 {
		t = types.NewFun(unit, pc, t, low)
	}
	return c.bounded(t.At(d.label), d.span)
}

// recur returns the variable that a call inside a recursion calls.
func (c *checker) recur(g *generic, in instance, span Span) typed.Term {
	r, m := g.within, &g.within.members[g.index]
	if m.v == nil && m.generics == nil && c.guessing {
		m.instance, r.changed = instance{types: c.shapes(g.definition, in.types, span), generics: in.generics}, true
	}
	if m.generics == nil {
		c.refuse(span, "write the types of its parameters", "nothing says what types the parameters of %s have", g.title())
	}
	for i, passed := range in.generics {
		if !sameGeneric(passed, m.generics[i]) {
			c.refuse(span, "write the type of that parameter", "the parameter %s of %s has no type, so a recursive call has to pass on the same function",
				quote(g.params[i].Name), g.title())
		}
		if passed == nil && m.v == nil && g.written[i].IsZero() {
			m.types[i] = c.refine(r, m.types[i], in.types[i], span)
		}
	}
	if m.v == nil {
		return &typed.Var{Of: of(c.signature(g.definition, m))}
	}
	return m.v
}

func sameGeneric(a, b *generic) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.library == b.library && a.definition == b.definition && a.within == b.within &&
		slices.EqualFunc(a.given, b.given, func(x, y argument) bool { return x.term == y.term && x.generic == y.generic })
}

// guessed is [checker.expr] while shapes are being guessed: a term with an error has none.
func (c *checker) guessed(e Expr, x setting, hint types.Type) typed.Term {
	var term typed.Term = &typed.Var{Of: of(never)}
	c.attempt(func() { term = c.unbounded(e, x, hint) })
	return term
}

// genericRec defines the functions of a let rec that leaves types out, and reports false if
// it leaves none out.
func (c *checker) genericRec(let *Let, binds *held) bool {
	if !slices.ContainsFunc(let.Bindings, func(b Binding) bool { return b.Type == nil || slices.ContainsFunc(b.Params, untyped) }) {
		return false
	}
	meanings := source.Make[meaning](c.meter, len(let.Bindings))
	c.attempt(func() {
		functions, seen, written := source.Make[function](c.meter, len(let.Bindings)), map[string]bool{}, true
		for i, b := range let.Bindings {
			c.recursive(b, seen)
			functions[i], _ = c.asFunction(b)
			written = written && !slices.ContainsFunc(functions[i].params, untyped)
		}
		t := c.newTemplate(functions, true, binds)
		for i, d := range t.definitions {
			meanings[i].generic = &generic{definition: d}
		}
		if written && !slices.ContainsFunc(functions, func(f function) bool { return f.params == nil }) {
			c.onlyCopy(t, meanings, binds)
		}
	})
	for i, b := range let.Bindings {
		c.vars.define(c.meter, b.Name, meanings[i])
	}
	return true
}

// onlyCopy makes the one copy of a let rec that leaves out only its results' types.
func (c *checker) onlyCopy(t *template, meanings []meaning, binds *held) {
	clear(meanings)
	defer c.vars.leave(c.vars.mark())
	defer func(lenient bool) { c.lenient = lenient }(c.lenient)
	first := t.definitions[0]
	bind := c.copyRec(t, 0, instance{types: first.written, generics: make([]*generic, len(first.params))})
	for i, b := range bind.Rec {
		meanings[i].variable = b.Var
	}
	binds.Add(c.meter, bind)
}
