package passes

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
	"github.com/grail-lang/grail/types"
)

// The pass "hoist" does before a loop what its body would do alike at every turn, where that is quick and cannot fail.
// That includes fetching a value from outside the function, or constant data.

// mostHoisted bounds the registers that this takes for one loop.
const mostHoisted = 8

type hoistTarget struct {
	loop *ir.Instr // It is nil at the start of a function, where there is no loop to hoist out of.
	room int
	// fetched has the Copies of values from outside the function.
	fetched []*ir.Instr
}

func hoistInvariants(p *ir.Program) (changed bool) {
	safeFields := fieldsCannotFail(p)
	var targets []hoistTarget
	for in := p.Main; in != nil; {
		p.Meter.Work(1)
		next := in.Next
		if len(targets) > 0 && targets[len(targets)-1].loop != nil {
			changed = targets[len(targets)-1].hoist(p, in, safeFields) || changed
		}
		switch in.Op {
		case ir.Func:
			targets = source.Append(p.Meter, targets, hoistTarget{})
		case ir.Loop:
			targets = source.Append(p.Meter, targets, hoistTarget{loop: in, room: mostHoisted})
		case ir.Return, ir.EndLoop:
			targets = targets[:len(targets)-1]
		default:
		}
		in = next
	}
	return changed
}

func (t *hoistTarget) hoist(p *ir.Program, in *ir.Instr, safeFields bool) (changed bool) {
	varies := func(arg *ir.Instr) bool { return arg.Pos > t.loop.Pos }
	// A Found is no record if nothing was found, which the body may be about to test.
	if t.room > 0 && (isTotal(in) || in.Op == ir.Field && safeFields && in.Args[0].Op != ir.Found) && !slices.ContainsFunc(in.Args, varies) {
		t.room--
		ir.Remove(in, in)
		site := in.Site
		ir.InsertBefore(t.loop, in).Site = site
		return true
	}
	if in.Op != ir.Prim && in.Op != ir.Lookup && in.Op != ir.Field && in.Op != ir.Deref && in.Op != ir.Assign {
		return false
	}
	for i, arg := range in.Args {
		if !isFetched(arg, t.loop) {
			continue
		}
		at := slices.IndexFunc(t.fetched, func(fetch *ir.Instr) bool { return fetch.Args[0] == arg })
		if at < 0 && t.room > 0 {
			t.room--
			at, t.fetched = len(t.fetched), source.Append(p.Meter, t.fetched, ir.InsertBefore(t.loop, p.New(ir.Copy, arg.Type, arg)))
		}
		if at >= 0 {
			in.Args[i], changed = t.fetched[at], true
		}
	}
	return changed
}

// isFetched reports whether each use of a value in a loop would take an instruction to fetch it.
func isFetched(v, loop *ir.Instr) bool {
	if v.Op == ir.Const {
		return v.Type.Kind() == types.List || v.Type.Kind() == types.Map
	}
	return v.Depth < loop.Depth && v.Op != ir.Func
}

// fieldsCannotFail reports whether reading a field of a record is sure to succeed. It can fail if the host could not
// convert the field, or if a cast waits on it.
func fieldsCannotFail(p *ir.Program) bool {
	for in := range p.All() {
		fromHost := in.Op == ir.Prim && in.Call.Func.Run == nil && !in.Call.Raw.Kind().IsBase()
		canRefuse := in.Op == ir.Cast && in.Coercion().Blame != label.Infallible && in.Coercion().From.At(low).HasStar()
		if fromHost || canRefuse || in.Op == ir.Cast && in.Coercion().To.Has(types.Fun) || in.Op == ir.Cast && in.Coercion().To.Has(types.Ref) {
			return false
		}
	}
	return true
}
