// Package explain says why a flow was refused: where the label came from, what set the limit, and
// which edit would lift it. It searches backward through a typing derivation, so it explains blame
// at run time in the same way as an error at compile time, and a run needs to keep no record.
//
// Nothing here decides whether a flow is allowed.
package explain

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// A Refusal is a flow that was refused at a Site, at compile time or by blame.
type Refusal struct {
	Site label.Blame
	// Flow is Implicit if it was the PC that did not flow.
	Flow source.Flow
	// Static is set if the checker refused it. Only then are the other fields known.
	Static bool
	// Part names the part of the value that was at fault.
	Part string
	// Plural is set if that name takes a plural verb.
	Plural bool
	// Chosen is set if it was the label of the function or reference that did not
	// flow, and not the PC around the construct.
	Chosen bool
	// Also is what other refusals need of the labels that a fix would widen.
	Also label.Label
}

type explainer struct {
	*Tracer
	Refusal
	flow            source.Flow
	site            *typed.Site
	problem         *source.Problem
	from, to, wider string
}

func (t *Tracer) explainer(r Refusal) *explainer {
	s, f := t.sites.Of(r.Site), r.Flow
	f.FromName, f.ToName = t.tags.Format(f.From.Gradual()), t.tags.Format(f.To.Gradual())
	return &explainer{t, r, f, s, &source.Problem{Span: s.Span, Flow: &f}, f.FromName, f.ToName, t.tags.Format((f.From | f.To | r.Also).Gradual())}
}

// Word returns the problem for a refusal, as far as its site alone tells.
func (t *Tracer) Word(r Refusal) *source.Problem {
	e := t.explainer(r)
	e.word(e.direct(), nil)
	return e.problem
}

// Explain returns the problem for a refusal in full. Its notes are the way that the label came,
// and then what set the limit. They are worked out from the program alone.
func (t *Tracer) Explain(r Refusal) *source.Problem {
	e := t.explainer(r)
	s, direct, places := e.site, e.direct(), e.suspects()
	tr := e.trace(direct, places)
	if tr.ways == nil && r.Static && places != nil {
		e.promised(tr, places[0].at)
	}
	var first *way
	if tr.ways != nil {
		first = &tr.ways[0]
	}
	e.word(direct, first)
	e.problem.Notes = tr.notes(s.Span)
	if first != nil {
		e.behindCell(first)
		if len(tr.ways) > 1 || e.left <= 0 || e.cut { // so some data may have the label
			first.own = source.Span{}
		}
	}
	if !r.Static && len(places) > 1 { // only those that the label can reach are at fault
		places = slices.DeleteFunc(places, func(p suspect) bool { return e.trace(false, []suspect{p}).ways == nil })
	}
	e.advise(direct, places, first)
	return e.problem
}

// trace finds the ways to the PC of the site, if direct is set, and to some parts of its value.
func (e *explainer) trace(direct bool, places []suspect) (tr *trail) {
	for _, casts := range [...]bool{false, true} {
		s := e.site
		tr = e.trail(e.flow)
		tr.casts = casts
		if direct && !e.Chosen {
			tr.add(nil, place{pc: e.Site}, step{}, s.Span)
		}
		if direct && s.Construct != typed.NewCell && (e.Chosen || !e.Static) {
			tr.add(nil, place{term: s.Target}, step{}, s.Span)
		}
		for _, p := range places {
			tr.start(p.term, p.at, s.Span)
		}
		tr.finish()
		if tr.ways != nil {
			break
		}
	}
	return tr
}

// behindCell says what makes a cell need its label, if a way starts at one.
func (e *explainer) behindCell(w *way) {
	cell, ok := w.last.term.(*typed.Ref)
	if !ok {
		return
	}
	tr, made := e.trail(e.flow), e.sites.Of(cell.Site)
	tr.add(nil, place{term: cell.Init}, step{}, made.Span)
	tr.add(nil, place{pc: cell.Site}, step{}, made.Span)
	for _, site := range e.usesOf(cell) {
		tr.out(nil, cell, site, place{term: e.sites.Of(site).Source}, stores)
		tr.out(nil, cell, site, place{pc: site}, stores)
	}
	tr.finish()
	if i := slices.IndexFunc(tr.ways, func(v way) bool { return v.last.term != typed.Term(cell) }); i >= 0 {
		reason := source.Note{Span: tr.ways[i].origin.Span, Message: "the cell needs that label, since " + tr.ways[i].origin.Message}
		if e.madeOften(w) {
			reason.Message = "all the cells from that `ref` have one label, and some cell needs it, since " + tr.ways[i].origin.Message
		}
		e.problem.Notes = slices.Insert(e.problem.Notes, 1, reason)
	} else if len(tr.ways) < mostWays {
		w.own = made.Annotation
	}
}

// madeOften reports whether the cell at the start of a way is made by a function that is called
// from several places.
func (e *explainer) madeOften(w *way) bool {
	in := w.last.env
	return in != nil && len(e.usesOf(in.param.Binder)) > 1
}

// direct reports whether it may be the PC of the construct itself that was refused.
func (e *explainer) direct() bool {
	switch s := e.site; {
	case !e.flow.Implicit || e.Part != "" || s.Target == nil:
		return false
	case s.Construct == typed.NewCell || s.Construct == typed.Assignment:
		return true
	default:
		return s.UsesTarget() && s.Target.Type().PC() != label.Star && !e.flow.From.FlowsTo(s.Target.Type().PC().Floor())
	}
}

// casts visits each term that is cast at the site, with the type that it is cast to.
func (e *explainer) casts(visit func(term typed.Term, want types.Type)) {
	switch s := e.site; {
	case s.Target == nil:
	case s.Construct == typed.NewCell || s.Construct == typed.Assignment:
		visit(s.Source, s.Target.Type().Elem())
		return
	case s.UsesTarget():
		visit(s.Source, s.Target.Type().Param())
		return
	default:
		visit(s.Source, s.Target.Type())
		return
	}
	switch t := e.site.Source.(type) {
	case *typed.If:
		visit(t.Then, t.Join)
		visit(t.Else, t.Join)
	case *typed.Build:
		for i := 0; i < len(t.Items) && e.left > 0; i++ {
			visit(t.Items[i], t.T.Elem())
		}
	case *typed.Prim:
		for i, arg := range t.Args {
			visit(arg, t.Call.Params[i])
		}
	default:
	}
}

// A suspect is a part of a value at which a flow may have been refused.
type suspect struct {
	term typed.Term
	at   []typed.Part
}

func (e *explainer) suspects() (all []suspect) {
	if e.Static && e.direct() {
		return nil
	}
	from := label.Star
	if e.Static {
		from = e.flow.From.Gradual()
	}
	e.casts(func(term typed.Term, want types.Type) {
		e.places(term.Type(), want, func(at []typed.Part, have, limit label.Gradual) {
			isPC := len(at) > 0 && at[len(at)-1].Kind == typed.OfPC
			if isPC == e.flow.Implicit && have == from && limit == e.flow.To.Gradual() && len(all) < mostPlaces && (all == nil || !e.Static) {
				all = append(all, suspect{term, at})
			}
		})
	})
	return all
}

// promised finds the origin of a label that no data has, but that the type which is wanted would
// let into a function or a cell.
func (e *explainer) promised(tr *trail, at []typed.Part) {
	s, span := e.site, e.site.Annotation
	for _, maker := range e.makers(s.Target, nil) {
		if f, ok := maker.(*typed.Lam); ok && s.UsesTarget() && f.Param.Written != nil {
			span = f.Param.Written.Span()
		}
	}
	format := "the type that is wanted lets data labelled %s in"
	at = at[max(len(at)-1, 0):]
	if len(at) > 0 && at[0].Kind == typed.OfPC {
		format = "the type that is wanted allows calls under %s"
	}
	if e.left > 0 {
		tr.ways = []way{tr.wayFrom(&node{within: s.Span}, span, format, e.flow.From.Gradual())}
	}
}

// word writes the message, with the help of a way if there is one.
func (e *explainer) word(direct bool, w *way) {
	var reason string
	switch {
	case e.site.Addressed:
		reason = e.address(w)
	case e.flow.Implicit:
		reason = e.control(direct, w)
	default:
		reason = e.data(w)
	}
	kind := "explicit"
	if e.problem.Flow.Implicit {
		kind = "implicit"
	}
	e.problem.Message = fmt.Sprintf("%s flow from %s to %s: %s", kind, e.from, e.to, reason)
}

// address words a message that one of its addresses may not read. One check covers both its data and the PC.
func (e *explainer) address(w *way) string {
	reason := "the call depends on data"
	if w != nil && !w.last.implicit && w.first().term != nil {
		e.problem.Flow.Implicit, reason = false, "the message holds data"
	}
	return fmt.Sprintf("an address of %s may read only %s, but %s labelled %s", e.site.Callee(), e.to, reason, e.from)
}

// control words a refused PC.
func (e *explainer) control(direct bool, w *way) string {
	s, chosen := e.site, e.Chosen
	if w != nil && !e.Static {
		first := w.first()
		direct, chosen = direct && first.via == label.Infallible, first.term != nil
	}
	// The label of the function or the reference counts as a condition too.
	switch {
	case !direct:
		return fmt.Sprintf("a function in %s may only be called under %s, but this lets it be called under %s", s.Subject(), e.to, e.from)
	case s.Construct == typed.NewCell:
		return fmt.Sprintf("this cell is labelled %s, but is made under a condition labelled %s", e.to, e.from)
	case s.Construct != typed.Assignment && chosen:
		return fmt.Sprintf("%s may only be called under %s, but this call depends on data labelled %s", s.Callee(), e.to, e.from)
	case s.Construct != typed.Assignment:
		return fmt.Sprintf("%s may only be called under %s, but is called under a condition labelled %s", s.Callee(), e.to, e.from)
	case chosen:
		return fmt.Sprintf("the cell is labelled %s, but whether it is assigned depends on data labelled %s", e.to, e.from)
	}
	return fmt.Sprintf("the cell is labelled %s, but this assignment runs under a condition labelled %s", e.to, e.from)
}

// data words a refused value. The flow is implicit after all if no way copies the data. The search
// finds such a way first, if there is one.
func (e *explainer) data(w *way) string {
	subject, singular, plural := e.site.Subject(), "holds data", "hold data"
	if e.Part != "" {
		subject = e.Part + " of " + subject
	}
	if w != nil && w.last.implicit {
		e.problem.Flow.Implicit = true
		singular, plural = "is chosen by a condition", "are chosen by a condition"
		if slices.ContainsFunc(w.steps(), func(s step) bool { return s.kind.implicit() && s.name != "" }) {
			singular, plural = "depends on data", "depend on data"
		}
	}
	how := singular
	if e.Plural {
		how = plural
	}
	return fmt.Sprintf("%s %s labelled %s, but at most %s is allowed there", subject, how, e.from, e.to)
}
