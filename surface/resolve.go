package surface

import (
	"maps"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file resolves the types and labels that a script writes.

// An alias is the meaning of a type's name. The zero alias had an error.
type alias struct {
	typ      types.Type
	labelled bool
	written  *Type
}

// label resolves a label on a type, or a PC. One that was left out is ⋆.
func (c *checker) label(l *Label) label.Gradual {
	if l == nil || l.Star {
		return label.Star
	}
	joined := label.Low
	for _, name := range l.Tags {
		c.meter.Work(len(c.config.Tags) / 8)
		tag, ok := c.config.Tags.Lookup(name)
		if !ok {
			s := suggestNearest(name, slices.Values(append([]string{"low", "high"}, c.config.Tags...)))
			if s.hint == "" {
				s.hint = "a label is low, high, or made of tags that the host's policy declares"
				if len(c.config.Tags) > 0 {
					s.hint += ": " + source.Shorten(strings.Join(c.config.Tags, ", "), 200)
				}
			}
			if l.Span.End-l.Span.Start > len(name) { // it is one of a set
				c.refuse(l.Span, s.hint, "there is no tag %s", quote(name))
			}
			c.refuseName(l.Span, name, s, "there is no tag %s", quote(name))
		}
		joined = joined.Join(tag)
	}
	return joined.Gradual()
}

// valueLabel resolves a label on a value. One that was left out is low.
func (c *checker) valueLabel(l *Label) label.Gradual {
	if l == nil {
		return low
	}
	if l.Star {
		c.refuse(l.Span, "give a specific label, or put the `*` in an annotation such as `(x : Int@*)`",
			"a value cannot be labelled `*`: that means a label is unknown until run time, and every value needs a specific label then")
	}
	return c.label(l)
}

// alias returns what the name in t means.
func (c *checker) alias(t *Type) alias {
	if module, name, qualified := strings.Cut(t.Alias, "."); qualified {
		return c.moduleAlias(module, name, t.Span)
	}
	a, ok := c.aliases.lookup(t.Alias)
	if k, isBase := hideable[t.Alias]; !ok && isBase {
		return alias{typ: types.NewBase(k, label.Star)}
	}
	if !ok {
		names := slices.AppendSeq(slices.AppendSeq(c.aliases.nearby(), maps.Keys(typeNames)), maps.Keys(hideable))
		c.refuseName(Span{Start: t.Span.Start, End: t.Span.Start + len(t.Alias)}, t.Alias, suggest(t.Alias, slices.Values(names)), "there is no type %s", quote(t.Alias))
	}
	return a
}

func (c *checker) typ(t *Type) types.Type {
	if !t.Kind.IsBase() {
		c.meter.Take(nodeSize + 96*(len(t.Fields)+len(t.Cases)))
	}
	g := c.label(t.Label)
	switch {
	case t.Alias != "":
		a := c.alias(t)
		c.noteAlias(t, a.written)
		switch {
		case a.typ.IsZero():
			panic(reported)
		case t.Label == nil:
			return a.typ
		case a.labelled:
			c.refuse(t.Label.Span, "", "the type %s already has a label", quote(t.Alias))
		}
		return a.typ.At(g)
	case t.Kind.IsBase():
		return types.NewBase(t.Kind, g)
	case t.Kind == types.Fun:
		return c.bounded(types.NewFun(c.typ(t.Param), c.label(t.PC), c.typ(t.Elem), g), t.Span)
	case t.Kind == types.Record:
		fields := make([]types.Field, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = types.Field{Name: f.Name, Type: c.typ(f.Type)}
		}
		if t.Open {
			c.meter.Take(nodeSize)
			fields = append(fields, restField(c.label(t.Rest)))
		}
		return c.bounded(types.NewRecord(fields, g), t.Span)
	case t.Kind == types.Variant:
		cases := make([]types.Case, len(t.Cases))
		for i, written := range t.Cases {
			cases[i].Name = written.Name
			if written.Payload != nil {
				cases[i].Payload = c.typ(written.Payload)
			}
		}
		return c.bounded(types.NewVariant(cases, g), t.Span)
	}
	return c.bounded(types.NewContainer(t.Kind, c.typ(t.Elem), g), t.Span)
}
