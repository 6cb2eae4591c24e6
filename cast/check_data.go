package cast

import (
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// This file has the typing rules of the calls, containers and loops that Grail adds to Figure 12.

func (c *checker) prim(t *Prim, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.require(len(t.Args) == len(t.Call.Params), "prim", want)
	c.gives("prim", t.Call.Result, want)
	if c.rechecking {
		c.callTyping(t.Call, pc.g)
	}
	for i, arg := range t.Args {
		c.term(arg, t.Call.Params[i], pc)
	}
}

func (c *checker) build(t *Build, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.gives("build", t.Type, want)
	k := want.Kind()
	if k == types.Variant {
		c.variant("build", t.Items, t.Names, want, pc)
		return
	}
	c.require(specific(want.Label()) && len(t.Names) == want.NumFields() &&
		(k == types.List || k == types.Record || k == types.Option && len(t.Items) <= 1), "build", want)
	c.markFields("build", t.Names, t.Type)
	c.items("build", t.Items, t.Names, t.Type, pc)
}

func (c *checker) field(t *Field, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.require(!t.Type.IsZero(), "field", want)
	field, _ := t.Type.Field(t.Name)
	c.gives("field", field.Stamp(t.Type.Label()), want)
	c.term(t.Record, t.Type, pc)
}

// variant checks the name and the payload that make a value of a variant type.
func (c *checker) variant(rule string, items []Term, names []string, want types.Type, pc staticPC) {
	c.require(specific(want.Label()) && len(names) == 1 && len(items) <= 1, rule, want)
	payload, place := want.Case(names[0])
	c.require(place >= 0 && payload.IsZero() == (len(items) == 0), rule, want)
	for _, item := range items {
		c.term(item, payload, pc)
	}
}

func (c *checker) tag(t *Tag, want types.Type, pc staticPC) {
	c.require(!t.Type.IsZero() && t.Type.Kind() == types.Variant, "tag", want)
	c.gives("tag", types.NewBase(types.String, t.Type.Label()), want)
	c.term(t.Variant, t.Type, pc)
}

func (c *checker) payload(t *Payload, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.require(!t.Type.IsZero(), "payload", want)
	payload, _ := t.Type.Case(t.Name)
	c.gives("payload", payload.Stamp(t.Type.Label()), want)
	c.term(t.Variant, t.Type, pc)
}

func (c *checker) with(t *With, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.gives("with", t.Result, want)
	c.require(want.Kind() == types.Record && !t.Type.IsZero() && t.Type.Label() == want.Label() &&
		t.Type.NumFields() == want.NumFields(), "with", want)
	replaced := c.markFields("with", t.Names, t.Result)
	for i, f := range t.Result.Fields() {
		old, place := t.Type.Field(f.Name)
		c.require(place == i && (replaced[i] || c.equal(old, f.Type)), "with", want)
	}
	c.term(t.Record, t.Type, pc)
	c.items("with", t.Items, t.Names, t.Result, pc)
}

// markFields requires names to be different fields of a record. It returns which of
// the fields they are, in a slice that the next call overwrites.
func (c *checker) markFields(rule string, names []string, record types.Type) []bool {
	n := record.NumFields()
	c.meter.Work(n)
	if n > len(c.named) {
		c.named = source.Make[bool](c.meter, 2*n)
	}
	named := c.named[:n]
	clear(named)
	for _, name := range names {
		_, place := record.Field(name)
		c.require(place >= 0 && !named[place], rule, record)
		named[place] = true
	}
	return named
}

// items checks the parts of a container. If that is a record, names says which field each is.
func (c *checker) items(rule string, terms []Term, names []string, container types.Type, pc staticPC) {
	isRecord := container.Kind() == types.Record
	c.require(!isRecord || len(terms) == len(names), rule, container)
	for i, item := range terms {
		t := container.Elem()
		if isRecord {
			t, _ = container.Field(names[i])
		}
		c.require(!t.IsZero(), rule, container)
		c.term(item, t, pc)
	}
}

func (c *checker) loop(t *Loop, want types.Type, pc staticPC) {
	c.reach(t.Site)
	c.loopTyping(t, want, pc)
	c.term(t.List, t.ListType, pc)
	if t.Init != nil {
		c.term(t.Init, t.Answer, pc)
	}

	c.require(!c.rechecking || t.Read == nil && t.Answers == nil && t.Current == nil, "loop", want)
	for _, item := range t.Read {
		c.term(item, t.ListType.Elem(), pc)
	}
	for _, answer := range t.Answers {
		c.term(answer, t.Answer, pc)
	}
	if t.Current != nil {
		c.term(t.Current, t.Answer, pc)
	}

	outer := c.scope.size()
	c.scope.add(c.meter, t.Item)
	if t.Acc != nil {
		c.scope.add(c.meter, t.Acc)
	}
	c.term(t.Body, t.Answer, staticPC{t.PC, anyLevel})
	c.scope.truncate(c.meter, outer)
}

// loopTyping checks the types and the PC that a loop states against the definition of its function.
func (c *checker) loopTyping(t *Loop, want types.Type, pc staticPC) {
	list, rule := t.ListType, t.Func.Loop
	c.require(rule != nil && !list.IsZero() && list.Kind() == types.List && !t.Answer.IsZero() && rule.Answers.Allows(t.Answer), "loop", want)
	folds := rule.Role == lib.Folded
	c.require(folds == (t.Init != nil) && folds == (t.Acc != nil) && (!folds || c.equal(t.Acc.Type, t.Answer)), "loop", want)
	c.require(c.equal(t.Item.Type, list.Elem().Stamp(list.Label())), "loop", want)

	bodyPC := pc.g.Join(list.Label())
	if rule.Role.Raises() {
		bodyPC = bodyPC.Join(t.Answer.Label())
	}
	c.require(!specific(t.PC) || t.PC == bodyPC, "loop", want)

	c.meter.Take(typeSize)
	result := rule.Raw(list.Elem(), t.Answer).Stamp(list.Label())
	if rule.Role.Stamps() {
		result = result.Stamp(t.Answer.Label())
	}
	c.gives("loop", result, t.Result)
	c.gives("loop", t.Result, want)
}
