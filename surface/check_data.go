package surface

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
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
	}
	return &typed.Build{
		Of:    of(types.NewContainer(types.List, elem, c.valueLabel(e.Label))),
		Items: items, Site: c.site(typed.Site{Span: e.Pos(), Construct: typed.Literal}, x),
	}
}

func (c *checker) record(e *Record, x setting, hint types.Type) typed.Term {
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
	return &typed.Build{Of: of(types.NewRecord(fields, c.valueLabel(e.Label))), Items: items, Names: names, Site: p}
}

func (c *checker) field(e *Field, x setting) typed.Term {
	record := c.expr(e.Record, x, never)
	t, _ := record.Type().Field(e.Name)
	if t.IsZero() {
		c.noField(record.Type(), e.Name, e.Pos())
	}
	if !c.program.Layout[e.Name] {
		c.meter.Take(memberSize)
		c.program.Layout[e.Name] = true
	}
	return &typed.Field{Of: of(t.Stamp(record.Type().Label())), Record: record, Name: e.Name, Site: c.site(typed.Site{Span: e.Pos()}, x)}
}

func (c *checker) noField(t types.Type, name string, span Span) {
	hint := conversion(t.Kind(), types.Record)
	switch t.Kind() {
	case types.Record:
		hint = source.Suggest(name, func(yield func(string) bool) {
			for _, f := range t.Fields() {
				if !yield(f.Name) {
					return
				}
			}
		})
	case types.List, types.String, types.Map:
		method := t.Kind().String() + "." + name
		if f := lib.Lookup(method); f != nil {
			hint = "there are no methods: write `" + f.Usage() + "`"
		} else if hint = suggest(method, libraryNames); hint == "" && t.Kind() == types.Map {
			hint = "take a value with `Map.get k m`"
		}
	}
	c.refuse(span, hint, "the type %s has no field %s", c.show(t), quote(name))
}

// match types a match as if is_some o then (let x = unwrap o in …) else ….
func (c *checker) match(e *Match, x setting, hint types.Type) typed.Term {
	option := c.argument(e.Option, x, never)
	if t := option.term.Type(); t.Kind() != types.Option {
		c.refuse(option.span, "branch on other values with `if`", "`match` takes an option, but this has type %s", c.show(t))
	}
	var binds held
	option.term = c.hold(&binds, option.term)
	b := c.branchOn(c.prim(lib.IsSome, []argument{option}, e.Pos(), x), option.span, e.Pos(), x)

	content := c.prim(lib.Unwrap, []argument{option}, e.Pos(), b.inner)
	v, scope := &typed.Var{Of: of(content.Type()), Name: e.Name}, c.vars.mark()
	c.define(e.Name, v)
	some := block([]typed.Bind{{Var: v, Value: content}}, c.expr(e.Some, b.inner, hint))
	c.vars.leave(scope)
	return c.around(&binds, c.arms(b, some, c.expr(e.None, b.inner, hint), ""))
}
