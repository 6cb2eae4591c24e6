package codegen

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// Calls, and instructions with many arguments, find those in a window of consecutive registers. A window is planned when its
// first argument is computed, so that most arguments are computed where they have to be. The plan is only a wish, and
// fillWindow moves whatever is not in its place.

// plannedWindow returns where the first argument of an instruction should go, or 0 if it needs no window.
func (g *generator) plannedWindow(in *ir.Instr) int32 {
	s := g.state(in)
	if s.window != 0 && in.Op != ir.Loop {
		return s.window
	}
	usesWindow := in.Op == ir.Call || in.Op == ir.Record || in.Op == ir.Variant || in.Op == ir.With || in.Op == ir.Concat || in.Op == ir.Prim && !in.Call.Shallow()
	if !usesWindow || in.Op == ir.Call && in.Args[0].Op == ir.Call && g.nextStage(in.Args[0]) == in {
		return 0
	}
	top := g.topAfter()
	if top >= bytecode.Near { // Far registers spare no moves, and a chain of windows could climb without end.
		return 0
	}
	s.window = top
	if in.Op == ir.Call && g.nextStage(in) != nil {
		s.window++ // The register below says whether the function takes all the arguments at once.
		return s.window
	}
	// The result is left at the start of the window, so that should be where the result is wanted. That can depend on the
	// window of the next call, and so on. Following a long chain would take a register for each of its calls.
	const mostAhead = 3
	if g.planningAhead < mostAhead {
		g.planningAhead++
		s.window = max(s.window, g.wanted(in))
		g.planningAhead--
	}
	return s.window
}

// fillWindow puts values in consecutive registers above all that are in use, with some spare ones below them. It skips
// any value that is nil. The registers are held until the end of the instruction at hand. It returns the first.
func (g *generator) fillWindow(args []*ir.Instr, spare int32) int32 {
	var room [8]transfer
	transfers := g.transfers(room[:0], args)
	g.releaseDying()
	first := max(g.top+spare, g.state(g.at).window)
	if g.state(g.at).window == 0 && spare == 0 {
		first = max(first, g.wanted(g.at))
	}
	for r := first - spare; r < first+int32(len(args)); r++ {
		g.hold(g.claim(r))
	}
	g.parallelMove(transfers, first)
	return first
}

// A transfer takes a value to the register at some distance from the start of a window.
type transfer struct {
	from place
	to   int32
	done bool
}

func (g *generator) transfers(all []transfer, args []*ir.Instr) []transfer {
	for i, arg := range args {
		if arg != nil {
			all = source.Append(g.meter, all, transfer{from: g.locate(arg), to: int32(i)})
		}
	}
	return all
}

// parallelMove makes transfers as if all at once, so that none overwrites what another has still to read. They
// are in the order of their registers.
func (g *generator) parallelMove(transfers []transfer, first int32) {
	spare := g.top // A register that no transfer reads or writes, for breaking a cycle.
	for i := range transfers {
		t := &transfers[i]
		t.to += first
		spare = max(spare, t.to+1, t.source()+1)
	}
	for len(g.readers) <= int(spare) {
		g.readers = source.Append(g.meter, g.readers, 0)
	}
	for i := range transfers {
		t := &transfers[i]
		if t.source() == t.to {
			t.done = true
			g.wrote(t.to)
		} else if t.source() != noRegister {
			g.readers[t.source()]++
		}
	}
	for i := range transfers {
		g.moveChain(transfers, &transfers[i])
	}
	for i := range transfers { // What is left are cycles.
		t := &transfers[i]
		if !t.done && t.source() != noRegister {
			from := t.source()
			g.move(spare, from, label.Low)
			t.from.index = spare
			g.readers[from]--
			g.readers[spare]++
			g.moveChain(transfers, transferTo(transfers, from))
		}
	}
	for _, t := range transfers {
		if !t.done {
			g.fetch(t.to, t.from)
		}
	}
}

// source returns the register that t reads, or noRegister.
func (t *transfer) source() int32 {
	if t.from.op != bytecode.OpMove {
		return noRegister
	}
	return t.from.index
}

// moveChain makes a transfer between registers if nothing needs what it overwrites, and then any that this allows.
func (g *generator) moveChain(transfers []transfer, t *transfer) {
	for t != nil && !t.done && t.source() != noRegister && g.readers[t.to] == 0 {
		g.move(t.to, t.source(), label.Low)
		g.readers[t.source()]--
		t.done = true
		t = transferTo(transfers, t.source())
	}
}

// transferTo returns the transfer to a register, or nil. Only the first register of a window can be without one.
func transferTo(transfers []transfer, r int32) *transfer {
	if i := r - transfers[0].to; i >= 0 && int(i) < len(transfers) {
		return &transfers[i]
	}
	return nil
}
