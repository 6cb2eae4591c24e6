package surface

import (
	"slices"

	"github.com/grail-lang/grail/internal/explain"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file reports refused flows, and keeps what it takes to explain them. That is put off until
// the whole script is checked, since a secret can reach a function from a call further down.

// A refusal is a flow that was reported.
type refusal struct {
	explain.Refusal
	problem *source.Problem
}

func (c *checker) refuseFlow(r explain.Refusal) {
	if c.guessing {
		return
	}
	c.visit(explaining, c.meter.At)
	r.Static = true
	p := explain.NewTracer(&c.program.Sites, c.config.Tags, c.meter).Word(r)
	if c.repeatsCondition(r, p) {
		return
	}
	c.report(p)
	c.refusals = append(c.refusals, refusal{r, p})
	c.refusals = slices.DeleteFunc(c.refusals, func(r refusal) bool { return !slices.Contains(c.problems, r.problem) })
}

// An offender is a condition that raises the PC by a label which something under it does not allow.
type offender struct {
	condition Span
	refused   label.Label
	// cell is the one that is assigned or made, since each cell has a fix of its own. It is nil for a call.
	cell typed.Term
}

// offenderOf returns the outermost condition that brings about a refusal, if the PC was refused.
func (c *checker) offenderOf(r explain.Refusal) (o offender, ok bool) {
	if !r.Flow.Implicit || r.Part != "" || r.Chosen {
		return o, false
	}
	s := c.program.Sites.Of(r.Site)
	o.refused = r.Flow.From &^ r.Flow.To
	if s.Construct == typed.Assignment || s.Construct == typed.NewCell {
		o.cell = s.Target
	}
	for raise := s.Raise; raise != nil; raise = raise.Outer {
		c.meter.Work(1)
		if raise.Label != label.Star && raise.Label.Floor()&o.refused != 0 {
			o.condition, ok = raise.Span, true
		}
	}
	return o, ok
}

// repeatsCondition reports whether the condition that brings about a refusal already has an error. The
// error is that of the first place in the source, and the next few places are its notes.
func (c *checker) repeatsCondition(r explain.Refusal, p *source.Problem) bool {
	const mostNotes, message = 3, "this is refused under the same condition"
	o, ok := c.offenderOf(r)
	if !ok {
		return false
	}
	traced := *p // It has the span at which p would be reported.
	c.trace(&traced)
	first := c.offenders[o]
	switch at := slices.Index(c.problems, first); {
	case at < 0:
	case traced.Span.Start < first.Span.Start:
		c.problems = slices.Delete(c.problems, at, at+1)
		p.Notes = append(p.Notes, source.Note{Span: first.Span, Message: message})
	default:
		sameStart := func(n source.Note) bool { return n.Span.Start == traced.Span.Start }
		if traced.Span.Start != first.Span.Start && len(first.Notes) < mostNotes && !slices.ContainsFunc(first.Notes, sameStart) {
			first.Notes = append(first.Notes, source.Note{Span: traced.Span, Message: message})
		}
		return true
	}
	c.meter.Take(nameSize)
	source.Put(&c.offenders, o, p)
	return false
}

// explainFlows completes the reports. One that a limit cuts short stays as it was.
func (c *checker) explainFlows() {
	if c.refusals == nil {
		return
	}
	tracer := explain.NewTracer(&c.program.Sites, c.config.Tags, c.meter)
	refusals := c.refusals
	stop := source.Catch(func() {
		for _, r := range refusals {
			p, full := r.problem, tracer.Explain(r.Refusal)
			p.Message, p.Flow, p.Hint, p.Fix = full.Message+inCallOf(p.Callee), full.Flow, full.Hint, full.Fix
			if p.Span != full.Span && full.Notes != nil { // it was moved to a call, which then needs no note
				full.Notes = append(full.Notes[:1], slices.DeleteFunc(full.Notes[1:], func(n source.Note) bool { return n.Span == p.Span })...)
			}
			p.Notes = merged(full.Notes, p.Notes)
		}
		reconcile(tracer, refusals)
	})
	if stop != nil && stop.Kind == source.Canceled {
		c.problems, c.tooMany = []*source.Problem{stop}, nil
	}
}

// inCallOf ends the message of a flow that is reported at a call. It is empty if the callee is.
func inCallOf(callee string) string {
	if callee == "" {
		return ""
	}
	return ", in this call of " + quote(callee)
}

// reconcile has the fixes that would widen one label in different ways agree on their join.
func reconcile(tracer *explain.Tracer, refusals []refusal) {
	needed := map[Span]label.Label{}
	for _, r := range refusals {
		for _, edit := range r.problem.Fix {
			needed[edit.Span] |= r.Flow.From
		}
	}
	for _, r := range refusals {
		for _, edit := range r.problem.Fix {
			r.Also |= needed[edit.Span]
		}
		if !r.Also.FlowsTo(r.Flow.From | r.Flow.To) {
			if full := tracer.Explain(r.Refusal); full.Fix != nil {
				r.problem.Hint, r.problem.Fix = full.Hint, full.Fix
			}
		}
	}
}

// merged adds to some notes those of more that point somewhere new.
func merged(notes, more []source.Note) []source.Note {
	for _, n := range more {
		if !slices.ContainsFunc(notes, func(m source.Note) bool { return m.Span == n.Span }) {
			notes = append(notes, n)
		}
	}
	return notes
}

// own returns the span of something that the script wrote, and no span inside the library.
func (c *checker) own(span Span) Span {
	if c.expanding != nil {
		return Span{}
	}
	return span
}

// mention returns the variable for a declaration of the host, and notes that it is named.
func (c *checker) mention(v *typed.Var, span Span) *typed.Var {
	const most = 1000 // past that, a note may point at another
	sites := &c.program.Sites
	if sites.Mentions == nil {
		c.meter.Take(2 * nameSize)
		sites.Mentions = map[*typed.Var][]Span{}
	}
	if all := sites.Mentions[v]; len(all) < most {
		sites.Mentions[v] = source.Append(c.meter, all, span)
	}
	return v
}

// An annotation is a type as it is written, with the meanings of the aliases in it.
type annotation struct {
	*Type
	aliased map[*Type]*Type
}

// written returns the annotation t, which has been resolved.
func (c *checker) written(t *Type) typed.Annotation {
	c.meter.Take(32)
	return annotation{t, c.aliased}
}

func (c *checker) noteAlias(name, definition *Type) {
	if c.meter.Take(64); c.aliased == nil {
		c.aliased = map[*Type]*Type{}
	}
	c.aliased[name] = definition
}

func (a annotation) Span() Span { return a.Type.Span }

func (a annotation) Label(at []typed.Part) (Span, bool) {
	const mostAliases = 100
	var l *Label
	for t, aliases := a.Type, 0; t != nil && l == nil && aliases < mostAliases; {
		switch {
		case len(at) == 0 && t.Label != nil:
			l = t.Label
		case t.Alias != "":
			t, aliases = a.aliased[t], aliases+1
		case len(at) == 0:
			t = nil
		case at[0].Name == source.RestField:
			t, l = nil, t.Rest
		case at[0].Kind == typed.OfPC:
			t, l = nil, t.PC
		default:
			t, at = t.part(at[0]), at[1:]
		}
	}
	if l == nil || l.Star {
		return Span{}, false
	}
	return l.Span, true
}

func (t *Type) part(p typed.Part) *Type {
	switch i := slices.IndexFunc(t.Fields, func(f FieldType) bool { return f.Name == p.Name }); {
	case t.Kind == types.Record && i >= 0:
		return t.Fields[i].Type
	case p.Kind == typed.OfPayload:
		if i := slices.IndexFunc(t.Cases, func(c CaseType) bool { return c.Name == p.Name }); i >= 0 {
			return t.Cases[i].Payload
		}
	case p.Kind == typed.OfParam:
		return t.Param
	}
	return t.Elem
}
