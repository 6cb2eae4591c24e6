package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/label"
)

// mostParams keeps the parameters of a function among the registers that are quick to reach.
const mostParams = 64

// The pass "uncurry" makes one function of a function that only returns another. Nothing happens between
// taking one argument and the next, so a call can then pass all of them at once, and make no closure.
func uncurry(p *ir.Program) (changed bool) {
	for in := range p.All() {
		if in.Op == ir.Func && in != p.Main {
			changed = mergeFunctions(in) || changed
		}
	}
	for in := range p.All() {
		if in.Op == ir.Call {
			changed = mergeApplications(p, in) || changed
		}
	}
	return changed
}

func mergeFunctions(f *ir.Instr) (changed bool) {
	fn, inner := f.Function(), f.Next
	for {
		for inner.Op == ir.Param {
			inner = inner.Next
		}
		end := f.Pair
		onlyReturned := inner.Op == ir.Func && inner.Pair.Next == end && end.Args[0] == inner
		if !onlyReturned || inner.Function().Group != nil || fn.Arity+inner.Function().Arity > mostParams {
			return changed
		}
		ir.Remove(inner, inner)
		ir.Remove(end, end)
		f.Pair, inner.Pair.Pair = inner.Pair, f
		fn.Arity += inner.Function().Arity
		inner, changed = inner.Next, true
	}
}

// mergeApplications has a call pass the arguments of the partial application that it calls. That has no effect
// of its own, so it does not matter how long ago it was.
func mergeApplications(p *ir.Program, call *ir.Instr) bool {
	partial := call.Args[0]
	if partial.Op != ir.Call || partial.Uses != 1 || partial.Args[0].Op != ir.Func {
		return false
	}
	if len(partial.Args)+len(call.Args)-2 > partial.Args[0].Function().Arity {
		return false
	}
	var room [8]*ir.Instr
	p.SetArgs(call, append(append(room[:0], partial.Args...), call.Args[1:]...)...)
	if partial.Join != label.Low { // It was the label of the function that is called.
		call.Join |= partial.Join
		if call.Raises {
			call.Raise |= partial.Join
		}
	}
	ir.Remove(partial, partial)
	return true
}
