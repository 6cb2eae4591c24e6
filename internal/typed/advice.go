package typed

import (
	"fmt"
	"slices"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file finds what set the limit that a flow broke, and says how to lift it. That need not be
// at the refusal: the label of a cell is set where the cell is made, whatever it is passed as.

// An advice is all that would have to change for a flow to be allowed.
type advice struct {
	*explainer
	limits      []source.Note
	edits       []source.Edit
	hint        string
	unreachable bool // whether some limit cannot be lifted by an edit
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
func (a *advice) annotation(written Annotation, p *path) {
	if written == nil {
		return
	}
	span, ok := written.Label(p.parts())
	switch parts := p.parts(); {
	case !ok:
	case len(parts) > 0 && parts[len(parts)-1].Kind == OfPC:
		a.limit(written.Span(), span, "this annotation allows calls under at most "+a.to,
			fmt.Sprintf("if the function's effects allow, widen the PC in the annotation to `[%s]`", a.wider))
	default:
		a.limit(written.Span(), span, "this annotation allows at most "+a.to,
			fmt.Sprintf("if data labelled %s belongs here, widen the annotation to `@%s`", a.from, a.wider))
	}
}

// behind records the limits on a part of the value of a term, back to where that is made.
func (a *advice) behind(term Term, at []Part) {
	s := a.search(false, func(n *node) bool {
		g, ok := labelAt(n.term.Type(), n.path)
		if !ok || g != label.Star && a.flow.From.FlowsTo(g.Floor()) {
			return false
		}
		if g == label.Star {
			return true
		}
		switch t := n.term.(type) {
		case *Var:
			if a.annotation(t.Written, n.path); t.External {
				a.host(t, n.path)
			}
		case *Ann:
			a.annotation(t.Written, n.path)
		case *Lam:
			if n.path.starts(OfParam) {
				a.annotation(t.Param.Written, n.path.rest)
			} else if n.path.starts(OfPC) {
				a.pc(t)
			}
		case *Ref:
			return a.cell(t, n.path)
		}
		return true
	})
	s.add(nil, place{term: term, path: a.pathOf(at, nil)}, step{}, source.Span{})
	s.run()
}

func (a *advice) host(v *Var, p *path) {
	hint := fmt.Sprintf("the host declares what %s accepts, and a script cannot widen that", quote(v.Name))
	if parts := p.parts(); len(parts) > 0 && parts[len(parts)-1].Kind == OfPC {
		hint = fmt.Sprintf("the host declares %s, and calling it at all is visible at %s; call it outside the condition", quote(v.Name), a.to)
	}
	a.unreachable = false // so that this is the hint
	a.limit(source.Span{}, source.Span{}, "", hint)
}

// cell reports whether the limit may lie further back, in the first value of the cell.
func (a *advice) cell(t *Ref, p *path) bool {
	site := a.sites.Of(t.Site)
	if p.len() == 1 {
		a.limit(site.Span, site.Annotation, "the cell is made here", fmt.Sprintf("make the cell with `ref@%s`", a.wider))
		return false
	}
	if _, annotated := Origin(t.Init, 8).(*Ann); !annotated {
		a.limit(site.Span, source.Span{}, "the cell is made here, and its first value gives it its type",
			fmt.Sprintf("annotate the cell's first value, with `@%s` on that part", a.wider))
		return false
	}
	return true
}

// pc records the limit that is the PC of a function. To widen it is no use if the function calls
// the host at that PC.
func (a *advice) pc(f *Lam) {
	for i := 1; i < a.sites.Len() && a.spend(); i++ {
		s := a.sites.At(i)
		if v, ok := s.Target.(*Var); ok && v.External && v.T.Kind() == types.Fun && !a.flow.From.FlowsTo(v.T.PC().Floor()) &&
			f.Span.Holds(s.Span) {
			a.limit(f.PC, source.Span{}, "this function may only be called under "+a.to, "")
			a.host(v, a.push(OfPC, nil))
			return
		}
	}
	a.limit(f.PC, f.PC, "this function may only be called under "+a.to,
		fmt.Sprintf("if its effects allow, give the function the PC `[%s]`", a.wider))
}

// advise adds the limits to the problem, with a hint and its fix.
func (e *explainer) advise(direct bool, places []suspect) {
	a, s := &advice{explainer: e}, e.site
	into := func(k PartKind, at []Part) []Part { return append([]Part{{Kind: k}}, at...) }
	switch {
	case !direct:
	case s.Construct == NewCell || s.Construct == Assignment:
		a.behind(s.Target, into(OfContent, nil))
	default:
		a.behind(s.Target, into(OfPC, nil))
	}
	for _, p := range places {
		at, turns := p.at, 0
		for _, part := range at {
			if part.Kind >= OfParam {
				turns++
			}
		}
		switch target, ascribed := s.Target.(*Ann); {
		case turns%2 == 1:
			a.behind(p.term, at)
		case s.Target == nil: // the limit is in what it is joined with
			e.casts(func(other Term, _ types.Type) {
				if other != p.term {
					a.behind(other, at)
				}
			})
		case s.Construct == NewCell || s.Construct == Assignment:
			a.behind(s.Target, into(OfContent, at))
		case s.uses():
			a.behind(s.Target, into(OfParam, at))
		case ascribed:
			a.annotation(target.Written, e.pathOf(at, nil))
		}
	}
	p := e.problem
	if p.Notes, p.Hint = append(p.Notes, a.limits[:min(len(a.limits), shownLimits)]...), a.hint; !a.unreachable && e.left > 0 {
		p.Fix = a.edits
		slices.SortFunc(p.Fix, func(x, y source.Edit) int { return x.Span.Start - y.Span.Start })
	}
}
