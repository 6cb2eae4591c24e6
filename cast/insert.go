package cast

import (
	"slices"

	"github.com/grail-lang/grail/coercion"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/surface"
	"github.com/grail-lang/grail/types"
)

// Insert is cast insertion, the function C of §6.2. It returns the compiled term
// and its type.
func Insert(d *surface.Derivation) (Term, types.Type) {
	in := inserter{vars: map[*typed.Var]*Var{}, meter: d.Meter, sites: &d.Sites}
	return in.term(d.Term), d.Term.Type()
}

type inserter struct {
	trueTerm, falseTerm *Const

	vars    map[*typed.Var]*Var // the compiled form of each
	paidFor int                 // how many entries of vars have been charged for
	meter   *source.Meter
	sites   *typed.Sites
}

// What insertion and the re-check charge, in bytes.
const (
	termSize     = 96
	castSize     = 64
	variableSize = 48
	mapEntrySize = 72  // a variable's place in a map, with its share of the map's growth
	typeSize     = 128 // a node of a type
)

func (in *inserter) variable(v *typed.Var) *Var {
	if v == nil {
		return nil
	}
	compiled := in.vars[v]
	if compiled == nil {
		in.meter.Take(variableSize)
		if len(in.vars) == in.paidFor {
			in.meter.Take(mapEntrySize)
			in.paidFor++
		}
		compiled = &Var{v.Name, v.T, v.Generated}
		in.vars[v] = compiled
	}
	return compiled
}

// letVariable is variable for a let whose body is compiled already. Nothing else can read v,
// so it needs no place in the map from now on. That keeps the map small in a long script.
func (in *inserter) letVariable(v *typed.Var) *Var {
	if compiled := in.vars[v]; compiled != nil {
		delete(in.vars, v)
		return compiled
	}
	in.meter.Take(variableSize)
	return &Var{v.Name, v.T, v.Generated}
}

// convert returns t⟨from ⇒p to⟩, or t if the types are equal.
func (in *inserter) convert(t Term, from, to types.Type, p label.Blame) Term {
	if from.Size() == to.Size() && from.At(0) != to.At(0) {
		in.meter.Work(from.Size())
	}
	if types.Equal(from, to) {
		return t
	}
	if in.meter != nil && p != label.Infallible {
		in.meter.At = in.sites.Of(p).Span
	}
	in.meter.Take(castSize)
	return &Cast{t, coercion.Between(from, to, p)}
}

// as compiles t and casts it to the given type.
func (in *inserter) as(t typed.Term, to types.Type, p label.Blame) Term {
	return in.convert(in.term(t), t.Type(), to, p)
}

func (in *inserter) all(terms []typed.Term) []Term {
	compiled := source.Make[Term](in.meter, len(terms))
	for i, t := range terms {
		compiled[i] = in.term(t)
	}
	return compiled
}

func specific(labels ...label.Gradual) bool { return !slices.Contains(labels, label.Star) }

// truth returns the term for true or for false. Every && and || has one, so they are shared.
func (in *inserter) truth(c types.Constant) Term {
	shared := &in.falseTerm
	if c.Bool {
		shared = &in.trueTerm
	}
	if *shared == nil {
		in.meter.Take(termSize)
		*shared = &Const{c}
	}
	return *shared
}

func (in *inserter) term(t typed.Term) Term {
	if v, ok := t.(*typed.Var); ok {
		return in.variable(v)
	}
	if c, ok := t.(*typed.Const); ok && c.Value.Kind == types.Bool {
		return in.truth(c.Value)
	}
	in.meter.Take(termSize)
	switch t := t.(type) {
	case *typed.Const:
		return &Const{t.Value}
	case *typed.Lam:
		return &Lam{Name: t.Name, Param: in.variable(t.Param), PC: t.T.PC(), Body: in.term(t.Body)}
	case *typed.App:
		return in.app(t)
	case *typed.If, *typed.Block:
		return in.chain(t)
	case *typed.Ann:
		return in.as(t.Term, t.T, t.Site)
	case *typed.Ref:
		return &Ref{Init: in.as(t.Init, t.T.Elem(), t.Site), Content: t.T.Elem(), Checked: !specific(t.PC), Blame: t.Site}
	case *typed.Deref:
		ref := t.Ref.Type()
		if specific(ref.Label()) {
			return &Deref{in.term(t.Ref), ref.Elem(), ref.Label()}
		}
		in.meter.Take(typeSize)
		// The one projection in this cast guards writes, and there will be none.
		return &Deref{in.as(t.Ref, types.NewContainer(types.Ref, t.T, label.Star), label.Infallible), t.T, label.Star}
	case *typed.Assign:
		ref := t.Ref.Type()
		if !specific(t.PC, ref.Label(), ref.Elem().Label()) {
			ref = ref.At(label.Star)
		}
		return &Assign{in.as(t.Ref, ref, t.Site), in.as(t.Value, ref.Elem(), t.Site), ref.Elem(), ref.Label(), t.Site}
	case *typed.Prim:
		args := source.Make[Term](in.meter, len(t.Args))
		for i, arg := range t.Args {
			args[i] = in.as(arg, t.Call.Params[i], t.Site)
		}
		return &Prim{t.Call, args, t.Site}
	case *typed.Build:
		items := in.all(t.Items)
		for i := 0; i < len(items) && t.T.Kind() == types.List; i++ {
			items[i] = in.convert(items[i], t.Items[i].Type(), t.T.Elem(), t.Site)
		}
		return &Build{t.T, items, t.Names, t.Site}
	case *typed.Field:
		return &Field{in.term(t.Record), t.Record.Type(), t.Name, t.Site}
	case *typed.Tag:
		return &Tag{in.term(t.Variant), t.Variant.Type()}
	case *typed.Payload:
		return &Payload{in.term(t.Variant), t.Variant.Type(), t.Name, t.Site}
	case *typed.With:
		return &With{in.term(t.Record), in.all(t.Items), t.Names, t.Record.Type(), t.T, t.Site}
	case *typed.Loop:
		in.meter.Take(termSize)
		loop := &Loop{
			Func: t.Func, List: in.term(t.List), Body: in.term(t.Body),
			Acc: in.variable(t.Acc), Item: in.variable(t.Item), PC: t.BodyPC,
			ListType: t.List.Type(), Answer: t.Body.Type(), Result: t.T, Site: t.Site,
		}
		if t.Init != nil {
			loop.Init = in.term(t.Init)
		}
		return loop
	}
	panic("cast: unknown term")
}

func (in *inserter) app(t *typed.App) Term {
	f := t.Fun.Type()
	g, pc, result := f.Label(), t.PC.Join(f.Label()), f.Result()
	if !specific(pc, f.PC()) {
		g, pc, result = label.Star, label.Star, result.At(label.Star)
	}
	in.meter.Take(typeSize)
	call := &App{
		Fun:   in.as(t.Fun, types.NewFun(f.Param(), pc, result, g), t.Site),
		Arg:   in.as(t.Arg, f.Param(), t.Site),
		Param: f.Param(), Result: result, Label: g, Site: t.Site,
	}
	// If app⋆ is cast back to a specific label, that is the join of the two
	// specific labels that the result was made from.
	return in.convert(call, result.Stamp(g), t.T, label.Infallible)
}

// chain compiles ifs and blocks that each end in the next from the last of them, to spare
// the Go stack.
func (in *inserter) chain(t typed.Term) Term {
	var links source.List[typed.Term]
	for next := t; next != nil; {
		switch link := next.(type) {
		case *typed.If:
			next, t = link.Else, link.Else
			links.Add(in.meter, link)
		case *typed.Block:
			next, t = link.Body, link.Body
			links.Add(in.meter, link)
		default:
			next = nil
		}
	}
	rest := in.term(t)
	for i := links.Len() - 1; i >= 0; i-- {
		switch link := (*links.At(i)).(type) {
		case *typed.If:
			rest = in.conditional(link, rest)
		case *typed.Block:
			rest = in.lets(link.Binds, rest)
		}
	}
	return rest
}

// conditional compiles an if, given its compiled else branch.
func (in *inserter) conditional(t *typed.If, otherwise Term) Term {
	in.meter.Take(termSize)
	cond, joined := t.Cond.Type(), t.Join
	if !specific(t.PC, cond.Label()) {
		cond, joined = cond.At(label.Star), joined.At(label.Star)
	}
	arm := func(m Term, from types.Type) Term {
		return in.convert(in.convert(m, from, t.Join, t.Site), t.Join, joined, t.Site)
	}
	branch := &If{
		Cond: in.as(t.Cond, cond, t.Site),
		Then: arm(in.term(t.Then), t.Then.Type()), Else: arm(otherwise, t.Else.Type()),
		Type: joined, Label: cond.Label(), Site: t.Site,
	}
	return in.convert(branch, joined.Stamp(cond.Label()), t.T, label.Infallible) // as for app⋆
}

func (in *inserter) lets(binds []typed.Bind, body Term) Term {
	for _, b := range slices.Backward(binds) {
		if b.Copies != nil {
			body = in.lets(*b.Copies, body)
			continue
		}
		in.meter.Take(termSize * (1 + len(b.Rec)))
		if b.Rec == nil {
			body = &Let{in.letVariable(b.Var), in.term(b.Value), body}
			continue
		}
		rec := &LetRec{Body: body}
		for _, f := range b.Rec {
			rec.Vars, rec.Funs = append(rec.Vars, in.variable(f.Var)), append(rec.Funs, in.term(f.Value))
		}
		body = rec
	}
	return body
}
