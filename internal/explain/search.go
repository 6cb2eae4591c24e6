package explain

import (
	"slices"

	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file follows a part of a value backward through a program, to where it is made. It knows
// nothing of any run, so it finds every way that the types allow. On the way into a function it
// remembers the call. Where it starts inside one, it goes on to all the calls that there are.

// A Tracer explains the refusals of one program. All that it does comes out of one budget.
type Tracer struct {
	sites *typed.Sites
	tags  label.Tags
	meter *source.Meter
	left  int
	cut   bool // whether the budget ran out before all uses were found

	paths map[path]*path
	envs  map[env]*env
	// uses has the sites that call each function and assign each cell, once one is asked for. Those
	// are known by the Lam or the Ref that makes them, or by the host's Var.
	uses map[typed.Term][]label.Blame
}

const (
	tracerBudget = 40_000 // steps
	stepSize     = 512    // the bytes that one may take
)

// NewTracer returns a Tracer that charges a meter, which may be nil.
func NewTracer(sites *typed.Sites, tags label.Tags, meter *source.Meter) *Tracer {
	return &Tracer{sites: sites, tags: tags, meter: meter, left: tracerBudget, paths: map[path]*path{}, envs: map[env]*env{}}
}

func (t *Tracer) spend() bool {
	if t.left <= 0 {
		return false
	}
	t.left--
	t.meter.Take(stepSize)
	return true
}

// An env says which call gave a parameter its value, and so on outward. Envs are interned.
type env struct {
	param  *typed.Var
	call   *typed.App
	caller *env // that of the call
	outer  *env
	depth  int
}

func (e *env) find(param *typed.Var) *env {
	for e != nil && e.param != param {
		e = e.outer
	}
	return e
}

// enter returns the env inside a function. Past some depth, and in recursion, it forgets all calls.
func (t *Tracer) enter(outer *env, f *typed.Lam, by *path) *env {
	const deepest = 12
	e := env{param: f.Param, call: by.call, caller: by.env, outer: outer, depth: 1}
	if outer != nil {
		e.depth += outer.depth
	}
	if by.call == nil || e.depth > deepest || outer.find(f.Param) != nil {
		return nil
	}
	if t.envs[e] == nil {
		t.envs[e] = &e
	}
	return t.envs[e]
}

// A place is a part of the value of a term. With no term, it is the PC at a site.
type place struct {
	term typed.Term
	path *path
	env  *env
	pc   label.Blame
	// via is the last call that the search went out to, which tells ways apart.
	via label.Blame
}

// A node is a place that a search has reached.
type node struct {
	place
	from     *node
	step     step        // how the value gets from here to there
	within   source.Span // the nearest source that is known to be around the term
	implicit bool        // whether any step so far is
}

// A search goes through places, nearest first. It leaves those behind an implicit step for last.
type search struct {
	*Tracer
	// stamps is set to follow labels, and not only values.
	stamps bool
	// casts is set to look at the types that a function or a cell is used at, too. Those can
	// raise the label of what goes into it.
	casts bool
	// widened is set to follow what is low, too, since an edit is to change that.
	widened bool
	// visit is shown each node, and reports whether to go on from it.
	visit func(*node) bool

	seen   map[place]bool
	queues [2][]*node
}

func (t *Tracer) search(stamps bool, visit func(*node) bool) *search {
	return &search{Tracer: t, stamps: stamps, visit: visit, seen: map[place]bool{}}
}

func (s *search) add(from *node, p place, by step, within source.Span) {
	if p.path.len() > longestPath || p.term == nil && p.pc == label.Infallible || !s.spend() {
		return
	}
	n := &node{place: p, from: from, step: by, within: within, implicit: by.kind.implicit()}
	if from != nil {
		n.implicit = n.implicit || from.implicit
		if within.IsZero() {
			n.within = from.within
		}
	}
	queue := &s.queues[0]
	if n.implicit {
		queue = &s.queues[1]
	}
	*queue = append(*queue, n)
}

// next goes on from n to a part of another term.
func (s *search) next(n *node, term typed.Term, p *path, by step) {
	s.add(n, place{term: term, path: p, env: n.env, via: n.via}, by, by.span)
}

// stamp is next for a term whose own label joins that of the value at n.
func (s *search) stamp(n *node, term typed.Term, by step) {
	if s.stamps && n.path == nil {
		s.next(n, term, nil, by)
	}
}

// via returns what tells a way apart, once it has gone from n to a use. A function's call of itself
// makes no new way, and nor does the library's call of a callback.
func (s *search) via(n *node, maker typed.Term, site label.Blame) label.Blame {
	at := s.sites.Of(site)
	if f, ok := maker.(*typed.Lam); ok && f.Span.Holds(at.Span) || at.Construct == typed.Iteration {
		return n.via
	}
	return site
}

// out goes on from n to the site of a call or an assignment.
func (s *search) out(n *node, maker typed.Term, site label.Blame, p place, kind stepKind) {
	at := s.sites.Of(site)
	p.via = site
	if n != nil {
		p.via = s.via(n, maker, site)
	}
	if at.Construct == typed.Iteration { // the library's call of a callback is no news
		kind = unremarked
	}
	by := step{kind, at.Span, at.Name}
	s.add(n, p, by, at.Span)
	if s.casts {
		switch {
		case p.term == nil:
			p.path = s.push(typed.OfPC, nil)
		case p.term != at.Source:
			return
		case at.Construct == typed.Assignment:
			p.path = s.push(typed.OfWritten, p.path)
		default:
			p.path = s.push(typed.OfParam, p.path)
		}
		p.term, p.pc = at.Target, label.Infallible
		s.add(n, p, step{}, at.Span)
	}
}

func (s *search) run() {
	for i := range s.queues {
		for queue := &s.queues[i]; len(*queue) > 0; {
			n := (*queue)[0]
			*queue = (*queue)[1:]
			if !s.seen[n.place] {
				s.seen[n.place] = true
				if s.visit(n) && s.left > 0 {
					s.expand(n)
				}
			}
		}
	}
}

// span returns that of a site, and notes that n is within it.
func (s *search) span(n *node, site label.Blame) source.Span {
	if span := s.sites.Of(site).Span; !span.IsZero() {
		n.within = span
	}
	return n.within
}

func (s *search) expand(n *node) {
	p := n.path
	switch t := n.term.(type) {
	case nil:
		s.raises(n)
	case *typed.Var:
		s.variable(n, t)
	case *typed.Block:
		s.next(n, t.Body, p, step{})
	case *typed.Ann:
		s.span(n, t.Site)
		s.next(n, t.Term, p, step{})
	case *typed.If:
		s.span(n, t.Site)
		s.next(n, t.Then, p, step{})
		s.next(n, t.Else, p, step{})
		s.stamp(n, t.Cond, step{chooses, s.sites.Of(t.Site).Annotation, s.sites.Of(t.Site).Name})
	case *typed.Lam:
		if p.starts(typed.OfResult) {
			s.add(n, place{term: t.Body, path: p.rest, env: s.enter(n.env, t, p), via: n.via}, step{}, t.Span)
		}
	case *typed.App:
		by := step{returns, s.span(n, t.Site), s.sites.Of(t.Site).Name}
		if p.starts(typed.OfResult) || s.sites.Of(t.Site).Construct == typed.Iteration {
			by.kind = unremarked
		}
		s.next(n, t.Fun, s.intern(path{Part: typed.Part{Kind: typed.OfResult}, call: t, env: n.env, rest: p}), by)
		s.stamp(n, t.Fun, step{})
	case *typed.Ref:
		s.span(n, t.Site)
		if (p.starts(typed.OfContent) || p.starts(typed.OfWritten)) && (p.rest != nil || !s.stamps) {
			s.next(n, t.Init, p.rest, step{})
			for _, site := range s.usesOf(t) {
				s.out(n, t, site, place{term: s.sites.Of(site).Source, path: p.rest}, stores)
			}
		}
	case *typed.Deref:
		s.next(n, t.Ref, s.push(typed.OfContent, p), step{})
		s.stamp(n, t.Ref, step{})
	case *typed.Field:
		s.span(n, t.Site)
		s.next(n, t.Record, s.intern(path{Part: typed.Part{Kind: typed.OfField, Name: t.Name}, rest: p}), step{})
		s.stamp(n, t.Record, step{})
	case *typed.Tag:
		s.stamp(n, t.Variant, step{})
	case *typed.Payload:
		s.span(n, t.Site)
		s.next(n, t.Variant, s.intern(path{Part: typed.Part{Kind: typed.OfPayload, Name: t.Name}, rest: p}), step{})
		s.stamp(n, t.Variant, step{})
	case *typed.Build:
		s.span(n, t.Site)
		if i := s.field(t.Names, p); i >= 0 && i < len(t.Items) {
			s.next(n, t.Items[i], p.rest, step{})
		}
		for i := 0; t.Names == nil && p != nil && i < len(t.Items) && s.left > 0; i++ {
			s.next(n, t.Items[i], p.rest, step{})
		}
	case *typed.With:
		s.span(n, t.Site)
		if i := s.field(t.Names, p); i >= 0 {
			s.next(n, t.Items[i], p.rest, step{})
		} else {
			s.next(n, t.Record, p, step{})
		}
	case *typed.Prim:
		s.prim(n, t)
	case *typed.Loop:
		s.loop(n, t)
	case *typed.Assign, *typed.Const:
		// Their values come from no other term.
	}
}

// field returns the index of the name that a path starts with, or -1.
func (s *search) field(names []string, p *path) int {
	if !p.starts(typed.OfField) && !p.starts(typed.OfPayload) {
		return -1
	}
	s.left -= len(names) / 64
	return slices.Index(names, p.Name)
}

func (s *search) variable(n *node, v *typed.Var) {
	switch binder := v.Binder.(type) {
	case *typed.Lam:
		if e := n.env.find(v); e != nil {
			s.add(n, place{term: e.call.Arg, path: n.path, env: e.caller, via: s.via(n, binder, e.call.Site)}, step{}, s.sites.Of(e.call.Site).Span)
			if s.casts {
				s.add(n, place{term: e.call.Fun, path: s.push(typed.OfParam, n.path), env: e.caller, via: n.via}, step{}, source.Span{})
			}
			return
		}
		for _, site := range s.usesOf(binder) {
			s.out(n, binder, site, place{term: s.sites.Of(site).Source, path: n.path}, passes)
		}
	case *typed.Loop:
		s.span(n, binder.Site)
		if v == binder.Acc {
			s.next(n, binder.Init, n.path, step{})
			s.next(n, binder.Body, n.path, step{})
		} else {
			s.next(n, binder.List, s.push(typed.OfItems, n.path), step{})
			s.stamp(n, binder.List, step{})
		}
	default:
		by := step{defines, v.Span, v.Name}
		if v.Span.IsZero() || (v.T.Kind() == types.Fun || v.T.Kind() == types.Ref) && n.path != nil {
			by = step{}
		}
		// What follows the name is its definition.
		s.add(n, place{term: v.Bound, path: n.path, env: n.env, via: n.via}, by, source.Span{Start: v.Span.End, End: v.Span.End})
	}
}

// prim goes by how the function uses each of its arguments.
func (s *search) prim(n *node, t *typed.Prim) {
	s.span(n, t.Site)
	f, inner := t.Call.Func, n.path
	to, carried := variableIn(f.Result)
	for _, part := range to {
		carried = carried && inner != nil && inner.Part == part
		if carried {
			inner = inner.rest
		}
	}
	for i, param := range f.Params {
		arg := t.Args[i]
		if from, ok := variableIn(param.Shape); ok && carried && !param.Use.Forced() {
			s.next(n, arg, s.pathOf(from, inner), step{})
		}
		switch {
		case !s.stamps || n.path != nil:
		case param.Use == lib.Structure:
			s.stamp(n, arg, step{})
		case param.Use == lib.Whole:
			var by step
			if f.Params[len(f.Params)-1].Use == lib.Structure && !n.within.IsZero() {
				by = step{keys, n.within, s.sites.Of(t.Site).Name}
			}
			s.places(arg.Type(), arg.Type(), func(at []typed.Part, g, _ label.Gradual) {
				if s.widened || g != label.Low.Gradual() {
					s.next(n, arg, s.pathOf(at, nil), by)
				}
			})
		}
	}
}

func (s *search) loop(n *node, t *typed.Loop) {
	p, role, span := n.path, t.Func.Loop.Role, s.span(n, t.Site)
	switch {
	case role == lib.Folded:
		s.next(n, t.Init, p, step{})
		s.next(n, t.Body, p, step{})
	case role == lib.Kept && p != nil:
		s.next(n, t.Body, p.rest, step{})
	case p != nil:
		s.next(n, t.List, p, step{})
	case role.Stamps():
		s.stamp(n, t.Body, step{shapes, span, s.sites.Of(t.Site).Name})
	}
	s.stamp(n, t.List, step{})
}

// raises goes on from the PC at a site to all that makes it up.
func (s *search) raises(n *node) {
	at := s.sites.Of(n.pc)
	for r := at.Raise; r != nil && s.spend(); r = r.Outer {
		switch {
		case r.Function != nil:
			for _, site := range s.usesOf(r.Function.Binder) {
				s.out(n, r.Function.Binder, site, place{pc: site}, calls)
				s.out(n, r.Function.Binder, site, place{term: s.sites.Of(site).Target}, calls)
			}
		case r.By != nil && r.Construct == typed.Iteration:
			s.next(n, r.By, nil, step{kind: repeats, span: r.Span})
		case r.By != nil:
			s.next(n, r.By, nil, step{kind: guards, span: r.Span})
		case r.Construct == typed.Branch && r == at.Raise: // the earlier answers of a callback
			s.next(n, at.Target, s.push(typed.OfResult, nil), step{kind: continues, span: r.Span})
		}
	}
}

// makers returns the functions and cells that a part of the value of a term may be.
func (t *Tracer) makers(term typed.Term, p *path) (found []typed.Term) {
	if v, ok := term.(*typed.Var); ok && p == nil { // the commonest need no search
		if _, direct := v.Bound.(*typed.Lam); direct {
			return []typed.Term{v.Bound}
		} else if v.External {
			return []typed.Term{v}
		}
	}
	met := map[typed.Term]bool{}
	s := t.search(false, func(n *node) bool {
		switch u := n.term.(type) {
		case *typed.Var:
			if !u.External {
				return true
			}
		case *typed.Lam, *typed.Ref:
			if n.path != nil {
				return true
			}
		default:
			return true
		}
		if !met[n.term] {
			met[n.term], found = true, append(found, n.term)
		}
		return false
	})
	s.add(nil, place{term: term, path: p}, step{}, source.Span{})
	s.run()
	return found
}

// usesOf returns the sites that may call a function or assign a cell. To find what one site uses
// can take knowing the others, so they are gone through until nothing more turns up.
func (t *Tracer) usesOf(maker typed.Term) []label.Blame {
	if t.uses != nil {
		return t.uses[maker]
	}
	type use struct {
		maker typed.Term
		site  label.Blame
	}
	t.uses = map[typed.Term][]label.Blame{}
	kept, known := t.left/3, map[use]bool{} // some of the budget is kept for the search that asked
	t.left -= kept
	var sites []label.Blame
	for i := 1; i < t.sites.Len() && len(sites) < t.left; i++ {
		t.meter.Work(1)
		if t.sites.At(i).UsesTarget() {
			sites = source.Append(t.meter, sites, label.Blame(i))
		}
	}
	for before := -1; before < len(known); {
		before = len(known)
		for i := 0; i < len(sites) && t.spend(); i++ {
			for _, m := range t.makers(t.sites.Of(sites[i]).Target, nil) {
				if u := (use{m, sites[i]}); !known[u] {
					known[u], t.uses[m] = true, append(t.uses[m], u.site)
				}
			}
		}
	}
	t.cut = t.left <= 0
	t.left += kept
	return t.uses[maker]
}

// FromHost finds each part of a declaration of the host that the value of a term may be.
func (t *Tracer) FromHost(term typed.Term, found func(v *typed.Var, at []typed.Part)) {
	s := t.search(false, func(n *node) bool {
		if v, ok := n.term.(*typed.Var); ok && v.External {
			found(v, n.path.parts())
		}
		return true
	})
	s.add(nil, place{term: term}, step{}, source.Span{})
	s.run()
}
