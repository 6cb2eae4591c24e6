package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
)

// This file finds the ways that a refused label can have come, and tells one of them.

// A step is something that happens to a label on its way.
type step struct {
	kind stepKind
	span source.Span
	name string // of the variable or the function
}

type stepKind uint8

// The kinds of step, from the least worth telling to the most.
const (
	unremarked stepKind = iota
	defines
	returns
	stores
	keys
	calls // under a PC
	passes
	chooses
	shapes
	guards
	repeats
	continues
)

func (k stepKind) implicit() bool { return k >= chooses }

var shapings = map[string]string{
	"List.sort_by": "orders the list by it", "List.sort": "orders the list by it",
	"List.filter": "picks the items by it", "Map.filter": "picks the entries by it", "List.count": "counts by it", "List.find": "picks an item by it",
}

func (s step) String() string {
	name := quote(s.name)
	callee := (&typed.Site{Name: s.name}).Callee()
	switch s.kind {
	case defines:
		return "it goes into " + name
	case returns:
		return "it comes out of this call of " + callee
	case stores:
		return "this assignment puts it in a cell"
	case keys:
		return name + " takes it for a key or an index"
	case calls:
		return "this call is made under that condition"
	case passes:
		return "this call passes it to " + callee
	case guards:
		return "this condition raised the PC"
	case repeats:
		return "the loop over this list raised the PC"
	case continues:
		return "whether this function is called again depends on its earlier answers"
	case unremarked, chooses, shapes:
		// They are worded below.
	}
	if s.name == "" {
		return "this condition chooses the value"
	}
	return name + " " + cmp.Or(shapings[s.name], "decides by it")
}

func quote(name string) string { return "`" + source.Shorten(name, 60) + "`" }

// A way is how a label gets from an origin to a refusal.
type way struct {
	origin source.Note
	last   *node  // the search's, at the origin
	part   string // of what the host declares, if that is the origin
	// read is the node at which the field that has the label is read, if the origin is one.
	read *node
	// own is where the label is written, if the script gives it to data that would not have it.
	own source.Span
}

// first returns the search's node at the refusal.
func (w way) first() *node {
	n := w.last
	for n.from != nil {
		n = n.from
	}
	return n
}

func (w way) startsLike(v way) bool { return w.origin.Span == v.origin.Span && w.part == v.part }

// A trail is the search for the ways of one flow.
type trail struct {
	*search
	flow source.Flow
	ways []way
	// declared is a way from an annotation, which will do if nothing behind that has the label.
	declared *way
}

// mostWays is how many are looked for, and mostSteps how many of one are told.
const mostWays, mostSteps = 3, 5

func (t *Tracer) trail(flow source.Flow) *trail {
	tr := &trail{flow: flow}
	tr.search = t.search(true, tr.visit)
	return tr
}

// refused reports whether g is specific, and is part of the reason for the refusal.
func (t *trail) refused(g label.Gradual) bool {
	return g != label.Star && !g.Floor().FlowsTo(t.flow.To) && g.Floor().FlowsTo(t.flow.From)
}

// mayBe reports whether a value at g could be.
func (t *trail) mayBe(g label.Gradual) bool {
	return g == label.Star || g.Floor()&t.flow.From&^t.flow.To != 0
}

func (t *trail) wayFrom(n *node, span source.Span, format string, g label.Gradual) way {
	if span.IsZero() {
		span = n.within
	}
	return way{origin: source.Note{Span: span, Message: fmt.Sprintf(format, t.tags.Format(g))}, last: n}
}

func (t *trail) found(w way) {
	if !slices.ContainsFunc(t.ways, func(v way) bool { return v.startsLike(w) && v.last.via == w.last.via }) {
		t.ways = append(t.ways, w)
	}
}

// visit looks for an origin at n.
func (t *trail) visit(n *node) bool {
	if len(t.ways) >= mostWays {
		return false
	}
	if n.term == nil {
		for r := t.sites.Of(n.pc).Raise; r != nil && t.spend(); r = r.Outer {
			if r.Function != nil && t.refused(r.Label) && r.Construct == typed.Call {
				w := t.wayFrom(n, r.Span, "this function may be called under %s", r.Label)
				if f, ok := r.Function.Binder.(*typed.Lam); ok {
					w.own = f.PC
				}
				t.declared = &w
			}
		}
		return true
	}
	g, ok := labelAt(n.term.Type(), n.path)
	if !ok || !t.mayBe(g) {
		return ok && t.casts && inward(n.path.parts()) >= 0 // what goes in meets the earlier types later
	}
	annotated := func(a typed.Annotation, inner typed.Term) {
		if a == nil || !t.refused(g) {
			return
		}
		w := t.wayFrom(n, a.Span(), "this annotation gives the label %s", g)
		w.own, _ = a.Label(n.path.parts())
		if inner != nil && inward(n.path.parts()) < 0 {
			if own, ok := labelAt(inner.Type(), n.path); !ok || !t.mayBe(own) {
				t.found(w)
			}
		}
		t.declared = &w
	}
	switch u := n.term.(type) {
	case *typed.Var:
		if !u.External {
			annotated(u.Written, nil)
		} else if (g == label.Star || t.refused(g)) && inward(n.path.parts()) < 0 {
			t.found(t.fromHost(n, u, g))
		}
	case *typed.Ann:
		annotated(u.Written, u.Term)
	case *typed.Const:
		t.valued(n, u.Span, g)
	case *typed.Lam:
		t.valued(n, u.Span, g)
	case *typed.Build:
		t.valued(n, t.sites.Of(u.Site).Span, g)
	case *typed.Ref:
		if n.path.len() == 1 && t.refused(g) {
			t.found(t.wayFrom(n, t.sites.Of(u.Site).Span, "this cell is labelled %s, and so is all that is read from it", g))
		}
	case *typed.App, *typed.Assign, *typed.Block, *typed.Deref, *typed.Field, *typed.If, *typed.Loop, *typed.Payload, *typed.Prim, *typed.Tag, *typed.With:
		// They only pass labels on, so none is an origin.
	}
	return true
}

func (t *trail) valued(n *node, span source.Span, g label.Gradual) {
	if n.path == nil && t.refused(g) {
		t.found(t.wayFrom(n, span, "this value is labelled %s", g))
	}
}

// fromHost returns the way from a part of something that the host declares.
func (t *trail) fromHost(n *node, v *typed.Var, g label.Gradual) way {
	what, name := "", v.Name
	for p := n.path; p != nil; p = p.rest {
		switch p.Kind {
		case typed.OfField:
			if p.Name == source.RestField { // The script knows nothing of the map that holds them.
				what, p = source.RestPart+" of "+what, &path{}
			} else {
				name += "." + source.FieldName(p.Name)
			}
		case typed.OfPayload:
			name += source.CaseName(p.Name)
		case typed.OfItems:
			name += "[…]"
		case typed.OfResult:
			what = "the result of "
		case typed.OfContent:
			what = "the state "
		case typed.OfParam, typed.OfWritten, typed.OfPC:
			// Data goes into the host at these, so none is an origin.
		}
	}
	if strings.HasSuffix(name, "[…]") && what == "" {
		what, name = "what is in ", strings.TrimSuffix(name, "[…]")
	}
	// It is shown where its innermost field is read, or else where it is named.
	w := way{origin: source.Note{Span: t.sites.Mention(v, n.within), Message: "the host labels " + what + quote(name)}, last: n, part: name}
	for at, fields := n, n.path; at != nil && fields != nil; at = at.from {
		if _, isField := at.term.(*typed.Field); at.path.len() < fields.len() {
			fields = at.path
			if isField {
				w.origin.Span, w.read = at.within, at
			}
		}
	}
	if g == label.Star {
		w.origin.Message += " at run time"
	} else {
		w.origin.Message += " " + t.tags.Format(g)
	}
	return w
}

// start looks for the ways to a part of the value of a term. If data goes into the value there,
// they lead through whatever calls or assigns it.
func (t *trail) start(term typed.Term, at []typed.Part, within source.Span) {
	i := inward(at)
	if i < 0 {
		t.add(nil, place{term: term, path: t.pathOf(at, nil)}, step{}, within)
		return
	}
	for _, maker := range t.makers(term, t.pathOf(at[:i], nil)) {
		for _, site := range t.usesOf(maker) {
			switch use, rest := t.sites.Of(site), at[i+1:]; {
			case !t.spend():
				return
			case at[i].Kind == typed.OfPC:
				t.out(nil, maker, site, place{pc: site}, calls)
				t.out(nil, maker, site, place{term: use.Target}, calls)
			case inward(rest) >= 0:
				t.start(use.Source, rest, use.Span)
			case at[i].Kind == typed.OfParam:
				t.out(nil, maker, site, place{term: use.Source, path: t.pathOf(rest, nil)}, passes)
			default:
				t.out(nil, maker, site, place{term: use.Source, path: t.pathOf(rest, nil)}, stores)
			}
		}
	}
}

// finish runs the search, and leaves its ways in order.
func (t *trail) finish() {
	t.run()
	if t.ways == nil && t.declared != nil {
		t.ways = []way{*t.declared}
	}
}

// steps returns those of w that are worth telling, from its origin on.
func (w way) steps() (all []step) {
	unread := w.read != nil // the note for the origin is at the field, so what names its record would come too late
	for n := w.last; n != nil; n = n.from {
		s := n.step
		unread = unread && n != w.read
		if s.kind == unremarked || s.span.IsZero() || unread && s.kind == defines {
			continue
		}
		// One place gets one note, unless it both shapes a list and raises the PC.
		switch i := slices.IndexFunc(all, func(t step) bool { return t.span == s.span && (t.kind != shapes || s.kind < guards) }); {
		case i < 0:
			all = append(all, s)
		case s.kind > all[i].kind:
			all[i] = s
		}
		// Of a long way, the least of the steps in the middle make room.
		if len(all) > mostSteps {
			middle := all[1 : len(all)-1]
			least := slices.MinFunc(middle, func(a, b step) int { return int(a.kind) - int(b.kind) })
			i := 1 + slices.Index(middle, least)
			all = slices.Delete(all, i, i+1)
		}
	}
	return all
}

// callsHost reports whether a step is just the call that its way starts from: the script's of the host,
// or the host's of an entry.
func (t *trail) callsHost(w way, s step) bool {
	v, ok := w.last.term.(*typed.Var)
	return ok && v.External && (s.kind == returns && s.name == v.Name || s.kind == passes && s.span == t.sites.Mention(v, s.span))
}

// notes tells the first way in full, and where the others part from it.
func (t *trail) notes(refusal source.Span) (notes []source.Note) {
	if t.ways == nil {
		if t.left <= 0 || t.cut {
			return []source.Note{{Span: refusal, Message: "the script is too large to trace where the label came from"}}
		}
		return nil
	}
	first := t.ways[0]
	notes = []source.Note{first.origin}
	if len(t.ways) > 1 {
		notes[0].Message = "one of several possible ways starts here: " + notes[0].Message
	}
	for _, s := range first.steps() {
		if s.kind.implicit() || s.span != refusal && s.span != first.origin.Span && !t.callsHost(first, s) {
			notes = append(notes, source.Note{Span: s.span, Message: s.String()})
		}
	}
	for _, w := range t.ways[1:] {
		via, elsewhere := t.sites.Of(w.last.via), !w.startsLike(first)
		if elsewhere {
			notes = append(notes, source.Note{Span: w.origin.Span, Message: "another possible way starts here: " + w.origin.Message})
		}
		switch {
		case w.last.via == first.last.via || via.Span.IsZero():
		case elsewhere:
			notes = append(notes, source.Note{Span: via.Span, Message: "and goes through here"})
		default:
			notes = append(notes, source.Note{Span: via.Span, Message: "another possible way goes through here"})
		}
	}
	return notes
}
