package lower

import (
	"slices"

	"github.com/grail-lang/grail/cast"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// This file lowers functions and calls.

// declare returns the Func for t, which is not in the list yet.
func (l *lowerer) declare(t *cast.Lam) *ir.Instr {
	l.Meter.Take(detailSize)
	f := l.New(ir.Func, types.Type{})
	f.Detail = &ir.Function{Name: t.Name, Arity: 1, StarPC: t.PC == label.Star}
	return f
}

func (l *lowerer) function(f *ir.Instr, t *cast.Lam) *ir.Instr {
	l.append(f)
	pc, site := l.pc, l.site
	l.pc, l.site = t.PC, label.Infallible
	l.bind(t.Param, l.emit(ir.Param, t.Param.Type))
	l.close(f, ir.Return, types.Type{}, l.term(t.Body))
	l.pc, l.site = pc, site
	return f
}

// letRec binds each name to its bare function. A cast of a closure has no effect of its own, so
// the casts around one are applied wherever its name is used.
func (l *lowerer) letRec(t *cast.LetRec) {
	group := &ir.Group{Funcs: source.Make[*ir.Instr](l.Meter, len(t.Funs))}
	lambdas := source.Make[*cast.Lam](l.Meter, len(t.Funs))
	for i, term := range t.Funs {
		typ := t.Vars[i].Type
		var casts []*cast.Cast
		for c, ok := term.(*cast.Cast); ok; c, ok = term.(*cast.Cast) {
			casts, term, typ = source.Append(l.Meter, casts, c), c.Term, c.Coercion.Source()
		}
		if casts != nil {
			slices.Reverse(casts)
			l.Meter.Take(variableSize)
			source.Put(&l.recursiveCasts, t.Vars[i], casts)
		}
		lambdas[i] = term.(*cast.Lam)
		f := l.declare(lambdas[i])
		f.Type, f.Function().Group, group.Funcs[i] = typ, group, f
		l.bind(t.Vars[i], f)
	}
	for i, f := range group.Funcs {
		l.function(f, lambdas[i])
	}
	for _, v := range t.Vars { // The casts count among the script's checks even if the name is never used.
		l.variable(v)
	}
}

func (l *lowerer) variable(v *cast.Var) *ir.Instr {
	x := l.vars[v]
	if x == nil {
		panic("lower: a variable is not in scope")
	}
	if x.Op == ir.Func {
		for _, c := range l.recursiveCasts[v] {
			x = l.cast(c, x)
		}
	}
	return x
}

// An application is what the casts around the function of a call come to. Insertion puts such a cast on nearly
// every call, and taking it apart spares the run a proxy.
type application struct {
	label  label.Label // It is joined to the function's label.
	pc     label.Label // It raises the PC.
	result label.Label // It is joined to the result's label.
	// If blame is set, the PC has to flow to limit.
	blame label.Blame
	limit label.Label
}

// absorb makes a cast of the function a part of a, if the cast is simple enough. It reports whether it did.
func (l *lowerer) absorb(a *application, c *cast.Cast) bool {
	id, _ := l.coercion(c)
	whole := l.Casts.Node(id)
	if !whole.Check.OnlyJoins() || c.Coercion.Source().Kind() != types.Fun {
		return false
	}
	if whole.Inner != 0 {
		proxy := l.Casts.Node(whole.Inner)
		out := l.Casts.Node(proxy.Out)
		if a.blame != label.Infallible || proxy.In != 0 || out.Inner != 0 || !out.Check.OnlyJoins() {
			return false
		}
		if proxy.Check.OnlyJoins() {
			a.pc |= proxy.Check.Join
		} else {
			a.blame, a.limit = c.Coercion.Blame(), ^proxy.Check.Deny
		}
		a.result |= out.Check.Join
	}
	a.label |= whole.Check.Join
	return true
}

func (l *lowerer) call(t *cast.App) *ir.Instr {
	a, fun := application{label: t.Label.Floor()}, t.Fun
	if t.Label == label.Star {
		a.pc = l.pc.Floor()
	}
	starPC := t.Label == label.Star
	var own types.Type // The function's type, without the casts that were absorbed.
	for c, ok := fun.(*cast.Cast); ok && l.absorb(&a, c); c, ok = fun.(*cast.Cast) {
		fun, own = c.Term, c.Coercion.Source()
		starPC = own.PC() == label.Star
	}
	f := l.term(fun)
	if !own.IsZero() && !(l.sameStars(own.Param(), t.Param) && l.sameStars(own.Result().At(low), t.Result.At(low))) {
		// This cast does nothing at run time, but it tells the label analysis what flows where.
		l.Meter.Take(2 * detailSize)
		f = l.emitCast(f, own, types.NewFun(t.Param, own.PC(), t.Result.At(own.Result().Label()), own.Label()), label.Infallible)
	}
	arg := l.term(t.Arg)
	l.at(t.Site)
	if a.blame != label.Infallible {
		l.noteCheck(ir.Check{Site: a.blame, PC: true})
		check := l.emit(ir.CheckPC, types.Type{})
		check.Blame, check.Limit, check.Raise = a.blame, a.limit, a.pc|a.label
		if f.Tracked {
			l.SetArgs(check, f)
		}
	}
	call := stamp(l.emit(ir.Call, t.Result.Stamp(t.Label), f, arg), a.label|a.result)
	if starPC {
		call.Raises, call.Raise = true, a.pc|a.label
	}
	return call
}

// sameStars reports whether it is plain that two types have ⋆ in the same places.
func (l *lowerer) sameStars(a, b types.Type) bool {
	if a == b || !a.HasStar() && !b.HasStar() {
		return true
	}
	l.Meter.Work(min(a.Size(), b.Size()))
	return types.Equal(a, b)
}
