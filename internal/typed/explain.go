package typed

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// A Refusal is a flow that was refused at a Site, at compile time or by blame.
type Refusal struct {
	// Flow is Implicit if it was the PC that did not flow.
	Flow source.Flow
	// Part names the part of the value that was at fault, if that is known.
	Part string
	// Chosen is set if it was the label of the function or reference that did not
	// flow, and not the PC around the construct.
	Chosen bool
	// Raised is where the PC was raised, if the run knows it.
	Raised label.Blame
}

// Explain words a refusal at site p.
func Explain(sites *Sites, p label.Blame, r Refusal, tags label.Tags) *source.Problem {
	s := sites.Of(p)
	e := explainer{sites, s, r, &source.Problem{Span: s.Span, Flow: &r.Flow},
		tags.Format(r.Flow.From.Gradual()), tags.Format(r.Flow.To.Gradual()),
		tags.Format(r.Flow.From.Join(r.Flow.To).Gradual())}
	r.Flow.FromName, r.Flow.ToName = e.from, e.to
	var reason string
	if r.Flow.Implicit {
		reason = e.control()
	} else {
		reason = e.data()
	}
	kind := "explicit"
	if e.problem.Flow.Implicit {
		kind = "implicit"
	}
	e.problem.Message = fmt.Sprintf("%s flow from %s to %s: %s", kind, e.from, e.to, reason)
	e.promise()
	return e.problem
}

type explainer struct {
	sites           *Sites
	site            *Site
	refusal         Refusal
	problem         *source.Problem
	from, to, wider string
}

func (e *explainer) note(span source.Span, format string, args ...any) {
	if !span.IsZero() {
		e.problem.Notes = append(e.problem.Notes, source.Note{Span: span, Message: fmt.Sprintf(format, args...)})
	}
}

// control explains a refused PC.
func (e *explainer) control() string {
	s, r := e.site, e.refusal
	calls := s.Construct == Call || s.Construct == Iteration
	if r.Part != "" || !calls && s.Construct != NewCell && s.Construct != Assignment {
		e.raise()
		return fmt.Sprintf("a function in %s may only be called under %s, but this lets it be called under %s", s.Subject(), e.to, e.from)
	}
	// The label of the function or the reference counts as a condition too.
	chosen := r.Chosen || !e.raise() && s.Target != nil && s.Target.Type().Label() != label.Low.Gradual()
	switch {
	case s.Construct == NewCell:
		return fmt.Sprintf("this cell is labelled %s, but is made under a condition labelled %s", e.to, e.from)
	case calls && chosen:
		return fmt.Sprintf("%s may only be called under %s, but this call depends on data labelled %s", s.callee(), e.to, e.from)
	case calls:
		return fmt.Sprintf("%s may only be called under %s, but is called under a condition labelled %s", s.callee(), e.to, e.from)
	case chosen:
		return fmt.Sprintf("the cell is labelled %s, but whether it is assigned depends on data labelled %s", e.to, e.from)
	}
	return fmt.Sprintf("the cell is labelled %s, but this assignment runs under a condition labelled %s", e.to, e.from)
}

// raise points at what raised the PC, and reports whether anything did.
func (e *explainer) raise() bool {
	var culprit *Raise
	raised := e.sites.Of(e.refusal.Raised)
	for _, r := range []*Raise{e.site.Raise, raised.Raise} {
		for ; r != nil && culprit == nil; r = r.Outer {
			if !r.Label.MayFlowTo(e.refusal.Flow.To.Gradual()) {
				culprit = r
			}
		}
	}
	if culprit == nil && !raised.Annotation.IsZero() {
		culprit = &Raise{Span: raised.Annotation, Construct: raised.Construct}
	}
	switch {
	case culprit == nil:
		return false
	case culprit.Construct == Branch:
		e.note(culprit.Span, "this condition raised the PC")
	case culprit.Construct == Iteration:
		e.note(culprit.Span, "the loop over this list raised the PC")
	default:
		e.note(culprit.Span, "this function may run under that PC")
	}
	return true
}

// data explains a refused value. The flow is implicit after all if the value is
// the outcome of a branch whose arms are harmless in themselves.
func (e *explainer) data() string {
	subject := e.site.Subject()
	if e.refusal.Part != "" {
		subject = e.refusal.Part + " of " + subject
	}
	to := e.refusal.Flow.To.Gradual()
	made := outcome(e.site.Source)
	if record, ok := made.(*Build); ok {
		if i := slices.IndexFunc(record.Names, func(name string) bool { return e.refusal.Part == "field "+source.FieldName(name) }); i >= 0 {
			made = outcome(record.Items[i])
		}
	}
	if b, ok := made.(*If); ok && b.Join.Kind().IsBase() && b.Join.Label() != label.Star &&
		b.Join.Label().MayFlowTo(to) && b.Cond.Type().Label() != to {
		e.problem.Flow.Implicit = true
		e.note(e.sites.Of(b.Site).Annotation, "this condition chose it")
		return fmt.Sprintf("%s is chosen by a condition labelled %s, but at most %s is allowed there", subject, e.from, e.to)
	}
	return fmt.Sprintf("%s holds data labelled %s, but at most %s is allowed there", subject, e.from, e.to)
}

func origin(t Term) Term { return Origin(t, 1000) }

// Origin follows up to so many variables and blocks to the term that makes the value of t.
func Origin(t Term, most int) Term {
	for range most {
		switch u := t.(type) {
		case *Var:
			if u.Bound == nil || u.External {
				return t
			}
			t = u.Bound
		case *Block:
			t = u.Body
		default:
			return t
		}
	}
	return t
}

// outcome is like origin, but also looks into functions for their results.
func outcome(t Term) Term {
	for range 64 {
		switch u := origin(t).(type) {
		case *Lam:
			t = u.Body
		case *App:
			t = u.Fun
		case *Ann:
			if u.T.Label() != label.Star && u.T.Kind().IsBase() {
				return u
			}
			t = u.Term
		default:
			return u
		}
	}
	return nil
}

// promise points at the annotation that the flow contradicts, and suggests a fix.
func (e *explainer) promise() {
	const contradicted = "this annotation allows at most %s"
	s, p := e.site, e.problem
	widen := fmt.Sprintf("if data labelled %s belongs here, widen the annotation to `@%s`", e.from, e.wider)
	switch s.Construct {
	case NewCell:
		p.Hint = fmt.Sprintf("make the cell with `ref@%s`", e.wider)
	case Assignment:
		p.Hint = fmt.Sprintf("make the cell with `ref@%s`", e.wider)
		target := origin(s.Target)
		for a, ok := target.(*Ann); ok; a, ok = target.(*Ann) {
			target = origin(a.Term)
		}
		if cell, ok := target.(*Ref); ok {
			e.note(e.sites.Of(cell.Site).Span, "the cell is made here")
		}
	case Ascription, Result, Accumulator:
		e.note(s.Annotation, contradicted, e.to)
		if !e.refusal.Flow.Implicit {
			p.Hint = widen
		}
	case Call, Iteration:
		e.calleePromise(contradicted, widen)
	}
}

func (e *explainer) calleePromise(contradicted, widen string) {
	p, pc := e.problem, e.refusal.Flow.Implicit
	callee, given := origin(e.site.Target), 0
	for a, ok := callee.(*App); ok; a, ok = callee.(*App) {
		callee, given = origin(a.Fun), given+1
	}
	for l, ok := callee.(*Lam); ok && given > 0; l, ok = callee.(*Lam) {
		callee, given = origin(l.Body), given-1
	}
	if l, ok := callee.(*Lam); ok && pc && e.refusal.Part != "" { // the PC of a function that is passed
		e.note(l.Param.Annotation, "this annotation allows calls under %s", e.from)
		return
	}
	switch f := callee.(type) {
	case *Var:
		switch {
		case !f.External:
			e.note(f.Annotation, contradicted, e.to)
		case pc:
			p.Hint = fmt.Sprintf("the host declares `%s`, and calling it at all is visible at %s; call it outside the condition", f.Name, e.to)
		default:
			p.Hint = fmt.Sprintf("the host declares what `%s` accepts, and a script cannot widen that", f.Name)
		}
	case *Ann:
		e.note(e.sites.Of(f.Site).Annotation, contradicted, e.to)
	case *Lam:
		if pc {
			p.Hint = fmt.Sprintf("if its effects allow, give the function the PC `[%s]`", e.wider)
		} else {
			e.note(f.Param.Annotation, contradicted, e.to)
			p.Hint = widen
		}
	}
}
