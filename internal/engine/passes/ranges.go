package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/label"
)

// The pass "ranges" has a loop over List.range count from one bound to the other, so that the list need not be made.
func countThroughRanges(p *ir.Program) (changed bool) {
	for in := range p.All() {
		if in.Op != ir.Loop || in.Iteration().OverRange {
			continue
		}
		list := in.Args[0]
		if !list.Calls(listRange) || list.Join != label.Low || list.Uses > 1 {
			continue
		}
		if in.IsFold() {
			p.SetArgs(in, list.Args[0], list.Args[1], in.Last())
		} else {
			p.SetArgs(in, list.Args...)
		}
		in.Iteration().OverRange, changed = true, true
	}
	return changed
}
