package old

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/typed"
	"github.com/grail-lang/grail/label"
)

// This file compiles a call of a small function as its body, if the call adds no label. Backtraces
// still show the call: the instructions of the body have negative sites, which stand for entries
// in a table.

// An inlinedSite is a construct in a function that was inlined.
type inlinedSite struct {
	site, call label.Blame // the call's may be inlined too
	function   string
}

// A small is a function that can be inlined.
type small struct {
	lambdas []*cast.Lam
	size    int // in terms, with those of the functions that it calls
}

// mostInlined is the size of the largest. It bounds how much more code than source there can be.
const mostInlined = 48

// smallOf returns a function that captures nothing as a small, or nil if it is too large or makes
// a call that cannot be inlined.
func (b *builder) smallOf(t *cast.Lam) *small {
	lambdas := b.lambdas(t)
	size := 0
	var fits func(t cast.Term) bool
	fits = func(t cast.Term) bool {
		if size++; size > mostInlined {
			return false
		}
		switch t := t.(type) {
		case *cast.Const:
			return true
		case *cast.Var:
			if fn := b.vars.of(t).known; fn != nil && fn.small != nil {
				size += fn.small.size
			}
			return size <= mostInlined
		case *cast.Cast:
			return b.strip(t) != cast.Term(t) && fits(t.Term)
		case *cast.Let:
			return fits(t.Bound) && fits(t.Body)
		case *cast.If:
			return fits(t.Cond) && fits(t.Then) && fits(t.Else)
		case *cast.App:
			fun, stages := b.stages(t)
			v, _ := fun.(*cast.Var)
			return b.inlines(b.vars.of(v).known, stages) && fits(v) && !slices.ContainsFunc(stages, func(s stage) bool { return !fits(s.Arg) })
		case *cast.Prim:
			return !slices.ContainsFunc(t.Args, func(t cast.Term) bool { return !fits(t) })
		case *cast.Build:
			return !slices.ContainsFunc(t.Items, func(t cast.Term) bool { return !fits(t) })
		case *cast.With:
			return fits(t.Record) && !slices.ContainsFunc(t.Items, func(t cast.Term) bool { return !fits(t) })
		case *cast.Field:
			return fits(t.Record)
		case *cast.Deref:
			return fits(t.Ref)
		case *cast.Assign:
			return fits(t.Ref) && fits(t.Value)
		}
		return false
	}
	if !fits(lambdas[len(lambdas)-1].Body) {
		return nil
	}
	b.meter.Take(64)
	return &small{lambdas, size}
}

// inlines reports whether a call of fn, which may be nil, is to be inlined.
func (b *builder) inlines(fn *function, stages []stage) bool {
	return fn != nil && fn.small != nil && len(stages) == int(fn.arity) && addNothing(stages)
}

func (b *builder) inlineCall(fn *function, stages []stage, dst int32) {
	b.inlinable -= fn.small.size
	body, leave := b.enterCall(fn.name, fn.small.lambdas, stages)
	b.expr(body, dst)
	leave.end(b)
}

// An inlining is a call whose function's body is being compiled in its place.
type inlining struct {
	outer inlinedSite
	site  label.Blame
}

func (i inlining) end(b *builder) { b.within, b.site = i.outer, i.site }

// enterCall evaluates the arguments of such a call, and returns the body.
func (b *builder) enterCall(name string, lambdas []*cast.Lam, stages []stage) (cast.Term, inlining) {
	// An argument may call the same function, so none is bound until all are evaluated.
	var room [4]place
	args := room[:0]
	for _, s := range stages {
		if k, constant := b.scalar(s.Arg); constant {
			args = append(args, place{op: opScalar, k: k})
		} else {
			args = append(args, place{op: opMove, index: b.operand(s.Arg)})
		}
	}
	for i, l := range lambdas {
		if args[i].op == opMove {
			b.bind(l.Param, args[i].index)
		} else {
			b.set(l.Param, binding{place: args[i]})
		}
	}
	call, last := inlining{b.within, stages[len(stages)-1].Site}, lambdas[len(lambdas)-1]
	b.within = inlinedSite{call: b.siteOf(call.site), function: name}
	b.pc, b.site = last.PC, label.Infallible
	return last.Body, call
}

// callAtOnce compiles t if it defines a function only to call it, as each use of a generic function that takes
// another does. That takes no closure. It reports whether it did.
func (b *builder) callAtOnce(t *cast.Let, dst int32) bool {
	lam, isLam := t.Bound.(*cast.Lam)
	call, isCall := t.Body.(*cast.App)
	if !isLam || !isCall || t.Var.Name == typed.Callback || head(call) != t.Var || b.top > near/4 {
		return false
	}
	fun, stages := b.stages(call)
	lambdas := b.lambdas(lam)
	if fun != cast.Term(t.Var) || len(stages) != len(lambdas) || !addNothing(stages) {
		return false
	}
	budget := 40 // of terms to look at, which keeps compiling linear
	var mentions func(term cast.Term) bool
	mentions = func(term cast.Term) bool {
		switch term.(type) {
		case *cast.Build, *cast.With, *cast.LetRec: // these can have very many parts
			return true
		}
		parts, _ := cast.Parts(term)
		budget--
		return budget < 0 || term == cast.Term(t.Var) || slices.ContainsFunc(parts, mentions)
	}
	if slices.ContainsFunc(stages, func(s stage) bool { return mentions(s.Arg) }) {
		return false
	}
	body, leave := b.enterCall(lam.Name, lambdas, stages)
	b.expr(body, dst)
	leave.end(b)
	return true
}

// siteOf returns what an instruction has for the site of a construct.
func (b *builder) siteOf(site label.Blame) label.Blame {
	if b.within.call == label.Infallible {
		return site
	}
	if site == label.Infallible { // in the host, so the script is at the call
		return b.within.call
	}
	if b.within.site = site; len(b.inlined) == 0 || b.inlined[len(b.inlined)-1] != b.within {
		b.inlined = source.Append(b.meter, b.inlined, b.within)
	}
	return label.Blame(-len(b.inlined))
}

// resolve returns the construct at an instruction's site, and the calls that it was inlined in,
// from the inside out.
func (p *Program) resolve(site label.Blame) (construct label.Blame, calls []source.Call) {
	if site >= 0 {
		return site, nil
	}
	inner := p.inlined[-site-1]
	call, outer := p.resolve(inner.call)
	return inner.site, append([]source.Call{{Function: inner.function, Site: call}}, outer...)
}
