package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file encodes away open records, the removal of fields, and literals that leave fields out.

const withoutHint = "`without` needs braces of its own, as in `{{r without a} with b = 1}`"

// restField returns the field that holds the other members of an open record, which have the label g.
func restField(g label.Gradual) types.Field {
	return types.Field{Name: source.RestField, Type: types.NewContainer(types.Map, types.NewBase(types.Json, g), g)}
}

// isOpen reports whether t is a record that keeps the members which it does not declare.
func isOpen(t types.Type) bool {
	_, place := t.Field(source.RestField)
	return place >= 0
}

// without types {r without a} as a cast to the type that lacks those fields.
func (c *checker) without(e *Without, x setting) typed.Term {
	record := c.expr(e.Record, x, never)
	t := record.Type()
	if t.Kind() == types.Json {
		c.refuse(e.Pos(), "remove a member of a Json with `Json.remove key j`; its label stays the same", "`without` takes a record, but this has type `Json`")
	}
	c.build(width(t), e.Pos())
	removed := make([]bool, t.NumFields())
	for _, f := range e.Fields {
		_, place := t.Field(f.Name)
		if place < 0 {
			c.noField(t, f.Name, f.Span)
		}
		removed[place] = true
	}
	var kept []types.Field
	for i, f := range t.Fields() {
		if !removed[i] {
			kept = append(kept, f)
		}
	}
	return &typed.Ann{Of: of(types.NewRecord(kept, t.Label())), Term: record}
}

// required types e, whose value is about to be cast to t.
func (c *checker) required(e Expr, x setting, t types.Type) typed.Term {
	c.require(e, t)
	return c.expr(e, x, t)
}

// require notes, for each record literal that gives e a part of its value, which part of t it will be cast to.
// A mere hint would not do. Where types are joined, as in List.concat, a literal that lacks a field means something else.
func (c *checker) require(e Expr, t types.Type) {
	if e == nil || t.IsZero() || !t.Has(types.Record) || !t.Has(types.Option) && !t.Has(types.Json) {
		return
	}
	c.meter.Work(1)
	switch e := e.(type) {
	case *Record:
		if e.Base == nil && t.Kind() == types.Record {
			c.meter.Take(memberSize)
			source.Put(&c.literals, e, t)
		}
		for _, f := range e.Fields {
			field, _ := t.Field(f.Name)
			c.require(f.Value, field)
		}
	case *List:
		for _, item := range e.Items {
			c.require(item, inside(t, types.List))
		}
	case *Map:
		for _, entry := range e.Entries {
			c.require(entry.Value, inside(t, types.Map))
		}
	case *Prefix:
		if e.Op == "some" {
			c.require(e.Operand, inside(t, types.Option))
		} else if e.Op == "ref" {
			c.require(e.Operand, inside(t, types.Ref))
		}
	case *Variant:
		payload, _ := t.Case(e.Name)
		c.require(e.Payload, payload)
	case *Fun:
		for range e.Params {
			t = inside(t, types.Fun)
		}
		c.require(e.Body, t)
	case *Block:
		c.require(e.Body, t)
	case *If:
		for _, arm := range e.Arms {
			c.require(arm.Then, t)
		}
		c.require(e.Else, t)
	case *Match:
		c.require(e.Some, t)
		c.require(e.None, t)
	case *Cases:
		for _, arm := range e.Arms {
			c.require(arm.Body, t)
		}
	default: // Its value is made somewhere else.
	}
}

// nextParameter returns the type that a named function, with some arguments, declares for the one after those.
// That is the zero Type if it is not known before they are checked.
func (c *checker) nextParameter(e Expr) (t types.Type) {
	given := 0
	if app, ok := e.(*App); ok {
		e, given = app.Fun, len(app.Args)
	}
	if i, external := c.hostNamed(e); external && given < len(c.config.Externals[i].Params) {
		return c.config.Externals[i].Params[given]
	}
	name, ok := e.(*Var)
	if !ok {
		return t
	}
	m, _ := c.vars.lookup(name.Name)
	if m.variable == nil {
		return t
	}
	for t = m.variable.T; given > 0; given-- {
		t = inside(t, types.Fun)
	}
	return t.Param()
}

// fillLiteral gives a record literal none for each option of the required type that it leaves out. If that type is open,
// the fields that it does not declare become the other members.
func (c *checker) fillLiteral(literal *typed.Build, required types.Type, span Span, x setting) typed.Term {
	c.visit(width(required), span)
	var binds held
	written, filled := literal.T, &typed.Build{Site: literal.Site}
	var fields []types.Field
	add := func(name string, item typed.Term) {
		c.meter.Take(nodeSize)
		filled.Names, filled.Items = append(filled.Names, name), append(filled.Items, item)
		fields = append(fields, types.Field{Name: name, Type: item.Type()})
	}
	var others typed.Term
	if isOpen(required) {
		others = c.builtin(mapEmpty, span, x)
	}
	for i, name := range literal.Names {
		item := literal.Items[i]
		if others != nil { // So the fields are still evaluated in the order in which they were written.
			item = c.hold(&binds, item)
		}
		if _, place := required.Field(name); place >= 0 || others == nil {
			add(name, item)
			continue
		}
		others = c.hold(&binds, c.builtin(mapSet, span, x, text(name), c.builtin(jsonOf, span, x, item), others))
	}
	if others != nil {
		add(source.RestField, others)
	}
	for _, f := range required.Fields() {
		if _, place := written.Field(f.Name); place < 0 && f.Type.Kind() == types.Option {
			add(f.Name, &typed.Build{Of: of(types.NewContainer(types.Option, never, low))})
		}
	}
	filled.T = types.NewRecord(fields, written.Label())
	return c.around(&binds, filled)
}

// warnOfLostMembers warns if a join closes an open record.
func (c *checker) warnOfLostMembers(have, joined types.Type, span Span) {
	if isOpen(have) && !isOpen(joined) {
		c.warn(span, "the other members of an open record are dropped here, since another branch has a record that is not open")
	}
}

// warnOfHiddenFields warns of a field that a cast to an open record drops, since it looks as if it would be kept.
func (c *checker) warnOfHiddenFields(have, want types.Type, span Span) {
	if !want.Has(types.Json) || !want.Has(types.Record) || have.Kind() != want.Kind() || have.Size() <= want.Size() || !c.look(width(have)) {
		return
	}
	if holdsItems := slices.Contains([]types.Kind{types.List, types.Map, types.Option}, have.Kind()); holdsItems {
		c.warnOfHiddenFields(have.Elem(), want.Elem(), span)
	}
	for _, f := range have.Fields() {
		part, place := want.Field(f.Name)
		if place >= 0 {
			c.warnOfHiddenFields(f.Type, part, span)
		} else if isOpen(want) {
			c.warn(span, "the field %s is dropped here, and does not become one of the other members; remove it with `without`, or use `Json.of`", quote(f.Name))
		}
	}
}
