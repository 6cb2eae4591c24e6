package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file checks a whole script, and encodes away what the host declares of it. An entry is
// a call in place of the script's last expression. State is a cell that is made from an input,
// and whose content is sent at the end.

func (c *checker) script(e Expr) *typed.Program {
	if p := source.Catch(func() { c.whole(e) }); p != nil && p.Kind == source.Canceled {
		c.problems = []*source.Problem{p}
	} else if p != nil && p != reported {
		c.problems = append(c.problems, p)
	}
	c.explainFlows()
	slices.SortStableFunc(c.problems, func(p, q *source.Problem) int { return p.Span.Start - q.Span.Start })
	if c.tooMany != nil {
		c.problems = append(c.problems, c.tooMany)
	}
	return &c.program
}

func (c *checker) whole(e Expr) {
	x, definitions, rest := setting{pc: low}, split(e), e
	if b, ok := e.(*Block); ok {
		rest = &Block{node: b.node, Items: b.Items[len(definitions.Items):], Body: b.Body}
	}
	binds := c.items(definitions, x).Slice(c.meter)

	shape, arguments := never, map[int]typed.Bind{}
	for i := range c.config.Externals {
		switch d := &c.config.Externals[i]; {
		case d.Gives.IsZero():
		case d.Name == "":
			shape = d.Gives
		default:
			c.attempt(func() { c.entry(i, definitions, arguments) })
		}
	}
	if l, ok := last(e).(*Literal); ok && l.Value.Kind == types.Unit && len(arguments) > 0 && shape.Kind() != types.Unit {
		c.program.Headless, shape = shape.Kind() != types.Never, never
	}
	term, span := c.required(rest, x, shape), last(e).Pos()
	if shape.Kind() != types.Never {
		term = c.shaped(term, shape, typed.Site{Span: span, Construct: typed.Script})
	}
	if len(c.problems) == 0 {
		c.refuseUndecided()
	}
	if len(c.problems) > 0 {
		return
	}
	if t := term.Type(); t.Kind() == types.Never {
		term = &typed.Ann{Of: of(unit.At(t.Label())), Term: term}
	}
	c.determined(term.Type(), span)
	c.program.Result = c.site(typed.Site{Span: span}, setting{})

	c.warnOfOrder()

	imported := c.imported.Slice(c.meter)
	complete := func(term typed.Term) typed.Term {
		if c.expose(term.Type()); c.saves != nil {
			var result held
			v := c.hold(&result, term)
			term = c.around(&result, block(c.saves, v))
		}
		return block(c.prelude, block(imported, block(binds, term)))
	}
	c.program.Term = complete(term)
	for i := range c.program.Entries {
		entry := &c.program.Entries[i]
		entry.Term = block([]typed.Bind{arguments[entry.External]}, complete(entry.Term))
	}
	c.warnOfWhole()
}

// split returns the items of a script up to the last of its outermost definitions.
func split(e Expr) *Block {
	b, ok := e.(*Block)
	if !ok {
		return &Block{}
	}
	n := len(b.Items)
	for ; n > 0; n-- {
		if _, isStep := b.Items[n-1].(*Do); !isStep {
			break
		}
	}
	return &Block{Items: b.Items[:n], swallowed: b.swallowed, escaped: b.escaped}
}

// last returns the term that gives a block its value.
func last(e Expr) Expr {
	if b, ok := e.(*Block); ok {
		return last(b.Body)
	}
	return e
}

// entry checks the call of the entry that is declared at an index, if the script defines it. It
// adds to arguments what gets the argument from the host.
func (c *checker) entry(index int, definitions *Block, arguments map[int]typed.Bind) {
	d := &c.config.Externals[index]
	m, defined := c.vars.lookup(d.Name)
	if !defined {
		return
	}
	name, result := c.definitionOf(d.Name, definitions)
	c.meter.At = name
	c.meter.Take(nameSize + callSize + termSize)
	c.declare(index, nil)
	v := &typed.Var{Of: of(c.bounded(d.Result, name)), Name: d.Name, External: true}
	c.mention(v, name)
	arguments[index] = typed.Bind{Var: v, Value: &typed.Prim{Of: of(d.Result), Call: d.Call(index), Site: c.site(typed.Site{Span: name, Name: d.Name}, setting{})}}
	if m.variable != nil && m.variable.T.Kind() != types.Fun || m.module != nil || m.generic != nil && m.generic.missing() != 1 {
		c.refuse(name, "define it as `let "+source.Shorten(d.Name, 60)+" x = …`, or give this another name",
			"the host declares %s as an entry, so it has to be a function of one parameter", quote(d.Name))
	}
	if m.generic != nil && m.generic.definition != nil && m.generic.result == nil && m.generic.given == nil {
		c.require(m.generic.body, d.Gives)
	}
	term := c.call(&Var{node{name}, d.Name}, []argument{{term: v, span: name, call: name}}, setting{pc: low}, d.Gives)
	term = c.shaped(term, d.Gives, typed.Site{Span: result, Construct: typed.Result, Name: d.Name})
	c.program.Entries = append(c.program.Entries, typed.Entry{External: index, Term: term, Result: term.(*typed.Ann).Site})
}

// definitionOf returns where the last definition of a name has that, and its result.
func (c *checker) definitionOf(name string, definitions *Block) (at, result Span) {
	for _, item := range definitions.Items {
		let, ok := item.(*Let)
		for i := 0; ok && i < len(let.Bindings); i++ {
			b := &let.Bindings[i]
			defines := b.Name == name
			if c.meter.Work(1); b.Pattern != nil {
				eachName(b.Pattern, func(n *NamePattern) { defines = defines || n.Name == name })
			}
			if defines {
				at, result = b.Span, last(b.Value).Pos()
			}
		}
	}
	return at, result
}

// shaped casts a result to the shape that the host declares, and leaves it its own labels.
func (c *checker) shaped(term typed.Term, shape types.Type, s typed.Site) typed.Term {
	c.build(c.bounded(shape, s.Span).Size(), s.Span)
	return c.ascribe(term, labelledLike(shape, term.Type()), s, setting{pc: low})
}

// labelledLike returns shape with the labels of t, wherever that has the same shape.
func labelledLike(shape, t types.Type) types.Type {
	switch k := shape.Kind(); {
	case t.IsZero():
		return shape.At(label.Star)
	case k != t.Kind() || k.IsBase():
		return shape.At(t.Label())
	case k == types.Variant:
		return shape.MapPayloads(func(c types.Case) types.Type {
			part, _ := t.Case(c.Name)
			if part.IsZero() { // The result is never of this case.
				return c.Payload
			}
			return labelledLike(c.Payload, part)
		}).At(t.Label())
	case k != types.Record:
		return types.NewContainer(k, labelledLike(shape.Elem(), t.Elem()), t.Label())
	}
	var fields []types.Field
	for _, f := range shape.Fields() {
		part, _ := t.Field(f.Name)
		fields = append(fields, types.Field{Name: f.Name, Type: labelledLike(f.Type, part)})
	}
	return types.NewRecord(fields, t.Label())
}

// state makes a cell of what the host gives for the declaration at an index, and has the
// cell's last content sent back.
func (c *checker) state(index int, cell *typed.Var, first *typed.Prim) typed.Term {
	d := &c.config.Externals[index]
	c.meter.Take(callSize + 4*termSize)
	c.expose(d.Result)
	save := &typed.Prim{Of: of(unit), Call: d.Save(index), Args: []typed.Term{&typed.Deref{Of: of(d.Result), Ref: cell}}, Site: first.Site}
	c.saves = append(c.saves, typed.Bind{Var: &typed.Var{Of: of(unit), Name: "_"}, Value: save})
	return &typed.Ref{Of: of(cell.T), Init: first, PC: low, Site: first.Site}
}
