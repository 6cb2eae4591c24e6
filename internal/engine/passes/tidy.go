package passes

import "github.com/grail-lang/grail/internal/engine/ir"

// The pass "tidy" has each use of a Copy name the original, and removes what is not used and has no effect. Other
// passes leave that work to it.
func tidy(p *ir.Program) (changed bool) {
	if p.Has(ir.Copy) {
		for in := range p.All() {
			for i, arg := range in.Args {
				if original := ir.Source(arg); original != arg {
					in.Args[i], changed = original, true
					original.Uses++
					arg.Uses--
				}
			}
		}
	}
	for in := range p.Backward() {
		first := in
		switch {
		case in.Op == ir.Return && in.Pair != p.Main && in.Pair.Uses == 0 && in.Pair.Function().Group == nil:
			first = in.Pair
		case in.Uses == 0 && isRemovable(in):
		default:
			continue
		}
		for dead := first; dead != in.Next; dead = dead.Next {
			p.Meter.Work(1)
			for _, arg := range dead.Args {
				arg.Uses--
			}
		}
		ir.Remove(first, in)
		in.Prev, changed = first.Prev, true // So the walk goes on from before all that was removed.
	}
	return changed
}

// isRemovable reports whether all that an instruction can do is give its value, or reach a limit.
func isRemovable(in *ir.Instr) bool {
	switch in.Op {
	case ir.Copy, ir.Record, ir.List, ir.Some, ir.Variant, ir.Tag, ir.Concat, ir.Index:
		return true
	case ir.Prim:
		return isTotal(in) || in.Calls(listRange)
	default:
		return false
	}
}
