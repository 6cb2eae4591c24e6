package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/explain"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file warns of fields that a literal wrote, and that a cast to a narrower type drops. The literals
// are looked for once the whole script is checked, since they may come from calls further down.

// A narrowing is a cast that may drop fields.
type narrowing struct {
	term typed.Term
	to   types.Type
	// why ends the warning. It is empty if the host is given the value.
	why string
	// taker names what the host declares, if it is.
	taker string
}

// keepFields says how to join records without dropping any field.
const keepFields = "; to keep it, make each record a case of a variant, as in `#deny {…}`, or put `Json.of` around each"

// warnOfDropped warns of each field that a literal in term wrote, but that its join with other values hides.
func (c *checker) warnOfDropped(term typed.Term, to types.Type, why string) {
	c.narrows(narrowing{term: term, to: to, why: why + keepFields})
}

func (c *checker) narrows(n narrowing) {
	const cost = 100 // It bounds how many are kept.
	if len(c.droppedBy(n, 1)) > 0 && c.look(cost) {
		c.narrowings = append(c.narrowings, n)
	}
}

// mostDropped bounds the fields that are looked for behind one cast.
const mostDropped = 32

// A droppedField is a path that ends with a field, and the record type that lacks that field.
type droppedField struct {
	at   []typed.Part
	kept types.Type
}

// droppedBy returns the first fields that a cast drops, up to most of them.
func (c *checker) droppedBy(n narrowing, most int) (all []droppedField) {
	const deepest, perField = 12, 16
	var walk func(have, to types.Type, at []typed.Part)
	walk = func(have, to types.Type, at []typed.Part) {
		if to.IsZero() || have.Kind() != to.Kind() || !have.Has(types.Record) || have.At(low) == to.At(low) || len(at) >= deepest || !c.look(1) {
			return
		}
		switch have.Kind() {
		case types.List, types.Map, types.Option:
			walk(have.Elem(), to.Elem(), append(at, typed.Part{Kind: typed.OfItems}))
		case types.Variant:
			for _, k := range have.Cases() {
				if payload, _ := to.Case(k.Name); !k.Payload.IsZero() && c.look(1) {
					walk(k.Payload, payload, append(at, typed.Part{Kind: typed.OfPayload, Name: k.Name}))
				}
			}
		case types.Record:
			others, _ := to.Field(source.RestField)
			for _, f := range have.Fields() {
				if len(all) == most || !c.look(1) {
					return
				}
				field := typed.Part{Kind: typed.OfField, Name: f.Name}
				switch part, _ := to.Field(f.Name); {
				case !part.IsZero() && f.Type.Has(types.Record):
					walk(f.Type, part, append(at, field))
				case part.IsZero() && f.Name != source.RestField && (others.IsZero() || n.taker == "") && c.look(perField):
					all = append(all, droppedField{append(slices.Clone(at), field), to})
				}
			}
		default:
		}
	}
	walk(n.term.Type(), n.to, nil)
	return all
}

// noteHostCasts notes the casts of the values that a site gives to the host.
func (c *checker) noteHostCasts(p label.Blame) {
	s := c.program.Sites.Of(p)
	if call, ok := s.Source.(*typed.Prim); ok && call.Site == p && c.isPure(call.Call.Func) {
		for i, arg := range call.Args {
			c.narrows(narrowing{term: arg, to: call.Call.Params[i], taker: quote(call.Call.Func.Name)})
		}
	}
	switch {
	case s.Target == nil || !s.Source.Type().Has(types.Record):
	case s.Construct == typed.Script:
		c.narrows(narrowing{term: s.Source, to: s.Target.Type(), taker: "the result that the host declares"})
	case s.Construct == typed.Result && slices.ContainsFunc(c.program.Entries, func(e typed.Entry) bool { return e.Result == p }):
		c.narrows(narrowing{term: s.Source, to: s.Target.Type(), taker: "the result that the host declares for " + quote(s.Name)})
	case s.UsesTarget():
		if v := hostsVariable(s.Target); v != nil && s.Construct == typed.Assignment {
			c.narrows(narrowing{term: s.Source, to: s.Target.Type().Elem(), taker: "the state " + quote(v.Name)})
		} else if v != nil {
			c.narrows(narrowing{term: s.Source, to: s.Target.Type().Param(), taker: quote(v.Name)})
		}
	}
}

// isPure reports whether f is a function of the host's that is typed like the library.
func (c *checker) isPure(f *lib.Func) bool {
	i, ok := c.externals.find(f.Name)
	return ok && c.pures[i] == f
}

// hostsVariable returns the declaration of the host that a term names or applies, or nil.
func hostsVariable(term typed.Term) *typed.Var {
	const most = 16
	for range most {
		switch t := typed.Origin(term, most).(type) {
		case *typed.App:
			term = t.Fun
		case *typed.Var:
			if t.External {
				return t
			}
			return nil
		default:
			return nil
		}
	}
	return nil
}

// warnOfNarrowings finds the literals behind each cast that was noted.
func (c *checker) warnOfNarrowings() {
	if c.narrowings == nil {
		return
	}
	tracer := explain.NewLookout(&c.program.Sites)
	for _, n := range c.narrowings {
		for _, f := range c.droppedBy(n, mostDropped) {
			name := f.at[len(f.at)-1].Name
			tracer.Literals(n.term, f.at, func(literal *typed.Build, way []typed.Term) {
				site := c.program.Sites.Of(literal.Site)
				switch {
				case site.Name != "": // A function of the library wrote it.
				case c.program.Layout[name] && n.mayServeOthers(way):
				case n.taker == "":
					c.warn(site.Span, "the field %s of this record is dropped, since %s", quote(name), n.why)
				default:
					c.warn(site.Span, "the field %s of this record is dropped, since %s does not take it%s", quote(name), n.taker, c.meantField(name, literal, f.kept))
				}
			})
		}
	}
}

// mayServeOthers reports whether a record that comes to the cast by a way may have been written for another use.
func (n narrowing) mayServeOthers(way []typed.Term) bool {
	shared, stored := false, false
	for i, term := range way {
		switch t := term.(type) {
		case *typed.Var:
			// Each call of a function makes its own record, but the host may take just a part of what one makes.
			// The checker's own variables are not counted, but the last is only the argument itself.
			again := t.Mentions > 1 || t.Name == typed.Temporary && i < len(way)-1
			shared = shared || again && (t.T.Kind() != types.Fun || n.taker != "")
			stored = stored || t.Binder != nil
		case *typed.Prim:
			stored = stored || t.Call.Func != lib.Unwrap && t.Call.Func != mapSet
		case *typed.Loop: // The callback of a filter, a search or a sort sees the items too.
			shared, stored = shared || t.Func.Loop.Role.Stamps(), true
		case *typed.Field, *typed.Payload, *typed.Deref:
			stored = true
		default:
		}
	}
	return shared && (stored || n.taker != "")
}

// meantField returns the end of a warning, which offers the field of the host's that a name may be a misspelling of.
func (c *checker) meantField(name string, literal *typed.Build, host types.Type) string {
	if !c.look(100 * host.NumFields()) {
		return ""
	}
	nearest := source.Nearest(name, func(yield func(string) bool) {
		for _, f := range host.Fields() {
			i := slices.Index(literal.Names, f.Name)
			if (i < 0 || typed.IsEmpty(literal.Items[i])) && !yield(f.Name) {
				return
			}
		}
	})
	if nearest == "" {
		return ""
	}
	return "; " + source.DidYouMean(nearest)
}
