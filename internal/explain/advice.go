package explain

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds what set the limit that a flow broke, and says how to lift it. That need not be
// at the refusal: the label of a cell is set where the cell is made, whatever it is passed as.

// An advice is all that would have to change for a flow to be allowed.
type advice struct {
	*explainer
	way         *way // or nil
	byHost      bool // whether the host sets a limit
	limits      []source.Note
	edits       []source.Edit
	hint        string
	hostsPart   string // says what the host would have to declare, if it sets a limit
	unreachable bool   // whether some limit cannot be lifted by an edit
}

// mostLimits is how many one fix lifts, and shownLimits how many have notes.
const mostLimits, shownLimits = 64, 3

// limit records one, at a label that is written or could be.
func (a *advice) limit(at, written source.Span, note, hint string) {
	if len(a.limits) >= mostLimits {
		a.unreachable = true
		return
	}
	if n := (source.Note{Span: at, Message: note}); !at.IsZero() && !slices.Contains(a.limits, n) {
		a.limits = append(a.limits, n)
	}
	edit := source.Edit{Span: written, Text: a.wider}
	if written.Start == written.End {
		edit.Text = "@" + a.wider
	}
	if !a.unreachable {
		a.hint = hint // the deepest is the root of the others
	}
	if written.IsZero() {
		a.unreachable = true
	} else if !slices.Contains(a.edits, edit) {
		a.edits = append(a.edits, edit)
	}
}

// annotation records the limit in one, if it writes the label at a path.
func (a *advice) annotation(written typed.Annotation, p *path) {
	if written == nil {
		return
	}
	span, ok := written.Label(p.parts())
	switch parts := p.parts(); {
	case !ok:
	case len(parts) > 0 && parts[len(parts)-1].Kind == typed.OfPC:
		a.limit(written.Span(), span, "this annotation allows calls under at most "+a.to,
			fmt.Sprintf("if the function's effects allow, widen the PC in the annotation to `[%s]`", a.wider))
	default:
		a.limit(written.Span(), span, "this annotation allows at most "+a.to,
			fmt.Sprintf("if data labelled %s belongs here, widen the annotation to `@%s`", a.from, a.wider))
	}
}

// behind records the limits on a part of the value of a term, back to where that is made.
func (a *advice) behind(term typed.Term, at []typed.Part) {
	s := a.search(false, func(n *node) bool {
		g, ok := labelAt(n.term.Type(), n.path)
		if !ok || g != label.Star && a.flow.From.FlowsTo(g.Floor()) {
			return false
		}
		if g == label.Star {
			return true
		}
		switch t := n.term.(type) {
		case *typed.Var:
			a.annotation(t.Written, n.path)
			if t.External {
				a.host(t, n.path)
			}
		case *typed.Ann:
			a.annotation(t.Written, n.path)
		case *typed.Lam:
			if n.path.starts(typed.OfParam) {
				a.annotation(t.Param.Written, n.path.rest)
			} else if n.path.starts(typed.OfPC) {
				a.pc(t)
			}
		case *typed.Ref:
			return a.cell(t, n.path)
		default:
		}
		return true
	})
	s.add(nil, place{term: term, path: a.pathOf(at, nil)}, step{}, source.Span{})
	s.run()
}

func (a *advice) host(v *typed.Var, p *path) {
	hint := fmt.Sprintf("the host declares what %s accepts, and a script cannot widen that", quote(v.Name))
	a.hostsPart = fmt.Sprintf("; the host would have to give %s the label `%s`", partName(p), a.wider)
	if parts := p.parts(); len(parts) > 0 && parts[len(parts)-1].Kind == typed.OfPC {
		instead := "call it outside the condition"
		if a.way != nil && slices.ContainsFunc(a.way.steps(), func(s step) bool { return s.kind == repeats || s.kind == continues }) {
			instead = "call it only in a loop whose turns do not depend on data labelled " + a.from
		}
		hint = fmt.Sprintf("the host declares %s, and calling it at all is visible at %s; %s", quote(v.Name), a.to, instead)
		a.hostsPart = fmt.Sprintf(", or have the host give it the label `%s`", a.wider)
	}
	a.byHost, a.unreachable = true, false // so that this is the hint
	a.limit(source.Span{}, source.Span{}, "", hint)
}

// partName names the part of a declaration of the host that a path leads to.
func partName(p *path) string {
	name := "it"
	for _, part := range p.parts() {
		if part.Kind == typed.OfField {
			name = "its field " + quote(source.FieldName(part.Name))
		}
	}
	return name
}

// cell reports whether the limit may lie further back, in the first value of the cell.
func (a *advice) cell(t *typed.Ref, p *path) bool {
	site := a.sites.Of(t.Site)
	if p.len() == 1 {
		a.limit(site.Span, site.Annotation, "the cell is made here", fmt.Sprintf("make the cell with `ref@%s`", a.wider))
		return false
	}
	if _, annotated := typed.Origin(t.Init, 8).(*typed.Ann); !annotated {
		a.limit(site.Span, source.Span{}, "the cell is made here, and its first value gives it its type",
			fmt.Sprintf("`ref@…` labels only the outside of a value; give the first value a type with `@%s` on that part, as in `ref ([] : List Int@%[1]s)`", a.wider))
		return false
	}
	return true
}

// pc records the limit that is the PC of a function. To widen it is no use if the function calls
// the host at that PC.
func (a *advice) pc(f *typed.Lam) {
	for i := 1; i < a.sites.Len() && a.spend(); i++ {
		s := a.sites.At(i)
		if v, ok := s.Target.(*typed.Var); ok && v.External && v.T.Kind() == types.Fun && !a.flow.From.FlowsTo(v.T.PC().Floor()) &&
			f.Span.Holds(s.Span) {
			a.limit(f.PC, source.Span{}, "this function may only be called under "+a.to, "")
			a.host(v, a.push(typed.OfPC, nil))
			return
		}
	}
	a.limit(f.PC, f.PC, "this function may only be called under "+a.to,
		fmt.Sprintf("if its effects allow, give the function the PC `[%s]`", a.wider))
}

// advise adds the limits to the problem, with a hint and its fix.
func (e *explainer) advise(direct bool, places []suspect, w *way) {
	a, s := &advice{explainer: e, way: w}, e.site
	if s.Addressed {
		e.problem.Hint = "the host gives each address a label; send this only where it may be read, or keep data labelled " + e.from + " out of the call"
		return
	}
	into := func(k typed.PartKind, at []typed.Part) []typed.Part { return append([]typed.Part{{Kind: k}}, at...) }
	switch {
	case !direct:
	case s.Construct == typed.NewCell || s.Construct == typed.Assignment:
		a.behind(s.Target, into(typed.OfContent, nil))
	default:
		a.behind(s.Target, into(typed.OfPC, nil))
	}
	for _, p := range places {
		at, turns := p.at, 0
		for _, part := range at {
			if part.Kind >= typed.OfParam {
				turns++
			}
		}
		switch target, ascribed := s.Target.(*typed.Ann); {
		case turns%2 == 1:
			a.behind(p.term, at)
		case s.Target == nil: // the limit is in what it is joined with
			e.casts(func(other typed.Term, _ types.Type) {
				if other != p.term {
					a.behind(other, at)
				}
			})
		case s.Construct == typed.NewCell || s.Construct == typed.Assignment:
			a.behind(s.Target, into(typed.OfContent, at))
		case s.UsesTarget():
			a.behind(s.Target, into(typed.OfParam, at))
		case ascribed:
			a.annotation(target.Written, e.pathOf(at, nil))
		}
	}
	p := e.problem
	p.Notes, p.Hint = append(p.Notes, a.limits[:min(len(a.limits), shownLimits)]...), a.hint
	var next *typed.Site
	if !a.unreachable && a.edits != nil {
		next = a.moves()
	}
	emptiness := ""
	if w != nil {
		emptiness = e.emptinessHint(w)
	}
	switch {
	case emptiness != "":
		p.Hint = emptiness
		return
	case w != nil && !w.own.IsZero() && (a.byHost || next != nil):
		p.Hint = fmt.Sprintf("nothing labelled %s gets there, but the script says that it might; if none is meant to, write `%s` for that label", e.from, e.to)
		p.Fix = []source.Edit{{Span: w.own, Text: e.to}}
		return
	case next != nil:
		host := quote(next.Target.(*typed.Var).Name)
		p.Notes = append(p.Notes, source.Note{Span: next.Span, Message: "this call of " + host + " relies on that"})
		p.Hint = fmt.Sprintf("a wider label would only move the refusal to %s, which the host declares; keep data labelled %s out of here", host, e.from)
	case !a.unreachable && e.left > 0:
		p.Fix = a.edits
		slices.SortFunc(p.Fix, func(x, y source.Edit) int { return x.Span.Start - y.Span.Start })
	}
	if field := sweptField(w); a.byHost && field != "" {
		p.Hint = fmt.Sprintf("the field %s is still there; remove it with `without`, or replace it with `with`", quote(field))
		a.hostsPart = ""
	}
	declassifier := ""
	if w != nil {
		declassifier = e.declassifier(w)
	}
	switch {
	case declassifier != "" && p.Hint != "":
		p.Hint += "; if the data may be released, pass it through the declassifier " + quote(declassifier)
	case declassifier != "":
		p.Hint = "if the data may be released, pass it through the declassifier " + quote(declassifier)
	case a.byHost:
		p.Hint += a.hostsPart
	}
}

// moves returns a call of the host that the edits would let the label reach, and that would refuse it.
func (a *advice) moves() *typed.Site {
	const mostBranches = 500
	edited := func(span source.Span, written bool) bool {
		return written && slices.ContainsFunc(a.edits, func(e source.Edit) bool { return e.Span == span })
	}
	reached := false
	s := a.search(true, func(n *node) bool {
		var written typed.Annotation
		switch t := n.term.(type) {
		case *typed.Var:
			written = t.Written
		case *typed.Ann:
			written = t.Written
		case *typed.Ref:
			reached = reached || edited(a.sites.Of(t.Site).Annotation, n.path.len() == 1)
		default:
		}
		reached = reached || written != nil && edited(written.Label(n.path.parts()))
		return !reached
	})
	s.widened = true
	var branches []*typed.Site // a condition that is low raises no PC yet, so it is found by its place
	for i := 1; i < a.sites.Len() && len(branches) < mostBranches; i++ {
		a.meter.Work(1)
		if t, ok := a.sites.At(i).Source.(*typed.If); ok && t.Site == label.Blame(i) {
			branches = append(branches, a.sites.At(i))
		}
	}
	for i := 1; i < a.sites.Len() && a.left > 0; i++ {
		site := a.sites.At(i)
		v, ok := site.Target.(*typed.Var)
		a.meter.Work(1)
		if !ok || !v.External || v.T.Kind() != types.Fun {
			continue
		}
		if !a.flow.From.FlowsTo(v.T.PC().Floor()) {
			s.add(nil, place{pc: label.Blame(i)}, step{}, site.Span)
			for _, b := range branches {
				a.meter.Work(1)
				if b.Span.Holds(site.Span) && b.Annotation.End <= site.Span.Start {
					s.add(nil, place{term: b.Source.(*typed.If).Cond}, step{}, site.Span)
				}
			}
		}
		a.places(site.Source.Type(), v.T.Param(), func(at []typed.Part, _, limit label.Gradual) {
			if !a.flow.From.FlowsTo(limit.Floor()) {
				s.add(nil, place{term: site.Source, path: a.pathOf(at, nil)}, step{}, site.Span)
			}
		})
		s.run()
		if reached {
			return site
		}
	}
	return nil
}
