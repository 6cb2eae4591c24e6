package passes

import (
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/label"
)

// The pass "cells" keeps a cell in a register if it is only read and assigned, by the function that makes it, with no check.
func keepCellsInRegisters(p *ir.Program) (changed bool) {
	// For a while, the Slot of a Ref counts such uses.
	for in := range p.All() {
		plain := in.Op == ir.Deref || in.Op == ir.Assign && in.Blame == label.Infallible
		if plain && in.Args[0].Op == ir.Ref && in.Args[0].Depth == in.Depth {
			in.Args[0].Slot++
		}
	}
	for in := range p.All() {
		switch {
		case in.Op == ir.Ref:
			if in.Slot == in.Uses && in.Blame == label.Infallible {
				in.Op, changed = ir.Local, true
			}
			in.Slot = 0
		case in.Op == ir.Deref && in.Args[0].Op == ir.Local:
			in.Op = ir.Load
		case in.Op == ir.Assign && in.Args[0].Op == ir.Local:
			in.Op = ir.Store
		}
	}
	return changed
}
