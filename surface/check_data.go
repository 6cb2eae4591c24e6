package surface

import (
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

func (c *checker) list(e *List, x setting, hint types.Type) typed.Term {
	elem, items := never, source.Make[typed.Term](c.meter, len(e.Items))
	for i, item := range e.Items {
		items[i] = c.expr(item, x, inside(hint, types.List))
		elem = c.join(elem, items[i].Type(), item.Pos(), "the items of this list", "")
	}
	for i, item := range items { // each is cast to the join
		c.visit(overlap(item.Type(), elem), e.Items[i].Pos())
		c.warnOfDropped(item, elem, "another item has no such field")
	}
	p := c.site(typed.Site{Span: e.Pos(), Construct: typed.Literal}, x)
	return c.joinedAt(p, &typed.Build{Of: of(types.NewContainer(types.List, elem, c.valueLabel(e.Label))), Items: items, Site: p})
}

func (c *checker) record(e *Record, x setting, hint types.Type) typed.Term {
	required := c.literals[e]
	if !c.guessing { // Otherwise it is still to be checked in earnest.
		delete(c.literals, e)
	}
	var base typed.Term
	var fields []types.Field
	if e.Base != nil {
		base = c.expr(e.Base, x, hint)
		hint = base.Type()
		c.build(width(hint), e.Pos())
		fields = make([]types.Field, 0, hint.NumFields())
		for _, f := range hint.Fields() {
			fields = append(fields, f)
		}
	}
	c.meter.Take(nodeSize * len(e.Fields))
	if base == nil {
		fields = make([]types.Field, 0, len(e.Fields))
	}
	items, names := make([]typed.Term, len(e.Fields)), make([]string, len(e.Fields))
	for i, f := range e.Fields {
		expected, place := hint.Field(f.Name)
		if place < 0 {
			expected = never
			if base != nil {
				c.refuseUpdate(hint, f)
				c.noField(hint, f.Name, f.Span)
			}
		}
		items[i], names[i] = c.expr(f.Value, x, expected), f.Name
		if base != nil {
			fields[place].Type = items[i].Type()
		} else {
			fields = append(fields, types.Field{Name: f.Name, Type: items[i].Type()})
		}
	}
	p := c.site(typed.Site{Span: e.Pos()}, x)
	if base != nil {
		return &typed.With{Of: of(types.NewRecord(fields, hint.Label())), Record: base, Items: items, Names: names, Site: p}
	}
	literal := &typed.Build{Of: of(types.NewRecord(fields, c.valueLabel(e.Label))), Items: items, Names: names, Site: p}
	if required.IsZero() {
		return literal
	}
	return c.fillLiteral(literal, required, e.Pos(), x)
}

func (c *checker) some(content typed.Term, g label.Gradual, span Span, x setting) typed.Term {
	return &typed.Build{
		Of:    of(types.NewContainer(types.Option, content.Type(), g)),
		Items: []typed.Term{content}, Site: c.site(typed.Site{Span: span}, x),
	}
}

func (c *checker) field(e *Field, x setting) typed.Term {
	if m, ok := c.member(e); ok {
		return c.value(m, e.Pos())
	}
	if i, ok := c.hostNamed(e); ok {
		return c.mention(c.external(i, e.Pos()), e.Pos())
	}
	return c.selection(c.expr(e.Record, x, never), e.Name, e.Pos(), x)
}

// selection types record.name.
func (c *checker) selection(record typed.Term, name string, span Span, x setting) typed.Term {
	if record.Type().Kind() == types.Json {
		return c.builtin(jsonGet, span, x, text(name), record)
	}
	t := c.fieldType(record.Type(), name, span)
	if record.Type().Kind() == types.Never { // there is no such value
		return record
	}
	if !c.program.Layout[name] {
		c.meter.Take(memberSize)
		c.program.Layout[name] = true
	}
	return &typed.Field{Of: of(t.Stamp(record.Type().Label())), Record: record, Name: name, Site: c.site(typed.Site{Span: span}, x)}
}

func (c *checker) fieldType(record types.Type, name string, span Span) types.Type {
	if record.Kind() == types.Never {
		return never
	}
	t, _ := record.Field(name)
	if t.IsZero() {
		c.noField(record, name, span)
	}
	return t
}

func (c *checker) noField(t types.Type, name string, span Span) {
	var s suggestion
	switch t.Kind() {
	case types.Option:
		s.hint = "read a field of an option with `?.`, or take the content out with `??` or `match`"
	case types.Record:
		c.visit(t.NumFields(), span)
		c.refuseLeftOut(t, name, span)
		s = suggestNearest(name, func(yield func(string) bool) {
			for _, f := range t.Fields() {
				if f.Name != source.RestField && !yield(f.Name) {
					return
				}
			}
		})
		if s.hint == "" && isOpen(t) {
			s.hint = "to read or add a member that an open record does not declare, make a Json of it with `Json.of`, and use `Json.get` or `Json.set`"
		}
	case types.List, types.String, types.Map, types.Time, types.Decimal:
		s.hint = c.methodHint(t.Kind(), name)
	default:
		s.hint = c.conversion(t.Kind(), types.Record)
	}
	c.refuseName(span, name, s, "the type %s has no field %s", c.show(t), quote(name))
}

// methodHint returns the hint for a field that is probably meant as a method. It comes with no fix,
// since a function of the library cannot take the place of a field's name.
func (c *checker) methodHint(k types.Kind, name string) string {
	method := k.String() + "." + name
	if f := c.offered(method); f != nil {
		return "there are no methods: write `" + f.Usage() + "`"
	}
	hint := c.suggestGlobal(method, nil).hint
	switch {
	case hint == "" && k == types.Map:
		return "take a value with `Map.get k m`"
	case hint == "" && k == types.Time:
		return "take it apart with `Time.parts t`"
	}
	return hint
}

// refuseLeftOut says why a record of the host's lacks a field, if its Go type has one.
func (c *checker) refuseLeftOut(t types.Type, name string, span Span) {
	for _, index := range c.program.Uses {
		fields := c.config.Externals[index].LeftOut
		c.visit(len(fields), span)
		for _, f := range fields {
			if (strings.EqualFold(f.Name, strings.ReplaceAll(name, "_", "")) || f.Name == name) && t.Size() == f.Record.Size() && c.show(t) == c.show(f.Record) {
				c.refuse(span, "the host can offer it in another form, such as an input of its own",
					"the field %s is left out of what scripts see, since it %s", quote(name), source.Shorten(f.Why, 300))
			}
		}
	}
}
