package codegen

import (
	"slices"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// This file gives values their registers. A value has one from where it is computed until its last use.

// registers is the account of one function's registers.
type registers struct {
	all []register
	// top is one more than the highest register that is in use. A call overwrites all from its window up.
	top int32
	// first is the first register after the parameters, the scratch registers and the free variables.
	first int32
	// lowestFree is a register below which none is free.
	lowestFree int32
	// temps has those that are in use only until the end of the instruction at hand.
	temps  []int32
	params int32 // How many have been given their registers.
	// planningAhead is the number of windows whose plans wait for another's.
	planningAhead int
}

type register struct {
	// holders is the number of values that are in it, or are about to be.
	holders int32
	written bool
}

// claim adds a holder to a register.
func (g *generator) claim(r int32) int32 {
	g.reach(r)
	if g.all[r].holders == 0 {
		g.all[r].written = false
	}
	g.all[r].holders++
	g.top = max(g.top, r+1)
	return r
}

// reach makes the frame large enough to have a register.
func (g *generator) reach(r int32) {
	for int(r) >= len(g.all) {
		g.all = source.Append(g.meter, g.all, register{})
	}
	g.fn.Frame = max(g.fn.Frame, r+1)
}

func (g *generator) release(r int32) {
	g.all[r].holders--
	if g.all[r].holders == 0 {
		g.lowestFree = min(g.lowestFree, r)
	}
	for g.top > g.first && g.all[g.top-1].holders == 0 {
		g.meter.Work(1)
		g.top--
	}
}

func (g *generator) wrote(r int32) {
	g.reach(r)
	g.all[r].written = true
}

// fresh claims a register that is free.
func (g *generator) fresh() int32 {
	for g.lowestFree < min(g.top, bytecode.Near) && g.all[g.lowestFree].holders > 0 {
		g.lowestFree++
	}
	if g.lowestFree < min(g.top, bytecode.Near) {
		return g.claim(g.lowestFree)
	}
	return g.claim(g.top)
}

// hold keeps a register that was just claimed until the end of the instruction at hand.
func (g *generator) hold(r int32) int32 {
	g.temps = source.Append(g.meter, g.temps, r)
	return r
}

// idle returns a bit for each of the highest registers that holds nothing.
func (g *generator) idle() (bits uint32) {
	scratch := g.fn.Scratch()
	for i := range min(32, g.top-1) {
		r := g.top - 1 - i
		if (r < scratch || r >= g.first) && (g.all[r].holders == 0 || !g.all[r].written) {
			bits |= 1 << i
		}
	}
	return bits
}

// releaseDying frees the registers that are not needed after the instruction at hand.
func (g *generator) releaseDying() {
	at := g.state(g.at)
	var later int32 // The instruction's own value may not have its register yet.
	for pos := at.dying; pos != 0; pos = g.states[pos].nextDying {
		s := &g.states[pos]
		if s.register != noRegister {
			g.release(s.register)
			s.register = noRegister
		} else if pos == g.at.Pos {
			later = pos
		}
	}
	at.dying = later
	if later != 0 {
		at.nextDying = 0
	}
	for _, r := range g.temps {
		g.release(r)
	}
	g.temps = g.temps[:0]
}

// isAvailable reports whether a register is free, or will be after the instruction at hand.
func (g *generator) isAvailable(r int32) bool {
	if int(r) >= len(g.all) {
		return true
	}
	holders := g.all[r].holders
	if holders == 0 {
		return true
	}
	for _, temp := range g.temps {
		if temp == r {
			holders--
		}
	}
	const few = 4 // An instruction with many arguments has no use for their registers.
	for i, arg := range g.at.Args[:min(len(g.at.Args), few)] {
		s := g.state(arg)
		if g.isHere(arg) && s.register == r && s.lastUse == g.at.Pos && !slices.Contains(g.at.Args[:i], arg) {
			holders--
		}
	}
	return holders == 0
}

// topAfter returns what the top will be after the instruction at hand, but for its own value.
func (g *generator) topAfter() int32 {
	const few = 8
	top := g.top
	for top > g.first && g.top-top < few && g.isAvailable(top-1) {
		top--
	}
	return top
}

// isHere reports whether a value belongs to the function at hand.
func (g *generator) isHere(v *ir.Instr) bool { return v.Op != ir.Const && v.Depth == g.depth }

// destination claims the register for a value that is about to be computed. The instruction that computes it has
// to read its operands before it writes, since the register may be one of theirs.
func (g *generator) destination(v *ir.Instr) int32 {
	r := g.wanted(v)
	for i := 0; r == noRegister && i < min(len(g.at.Args), 3); i++ {
		arg := g.at.Args[i]
		if at := g.state(arg).register; g.isHere(arg) && at != noRegister && at < bytecode.Near && g.isAvailable(at) {
			r = at
		}
	}
	if r == noRegister && len(g.temps) > 0 && g.temps[0] < bytecode.Near && g.isAvailable(g.temps[0]) {
		r = g.temps[0]
	}
	if r == noRegister {
		g.state(v).register = g.fresh()
	} else {
		g.state(v).register = g.claim(r)
	}
	return g.state(v).register
}

// wanted returns the register that would spare a move later, if v can have it, and otherwise noRegister.
func (g *generator) wanted(v *ir.Instr) int32 {
	s := g.state(v)
	if s.use == delivered {
		return g.deliveryRegister(v.Next)
	}
	const farthest = 64
	if s.use != kept || v.Uses != 1 || v.Op == ir.Local || s.user.Scope != v.Scope || s.user.Op.Closes() || s.user.Pos-v.Pos > farthest {
		return noRegister
	}
	i := int32(slices.Index(s.user.Args, v))
	if g.isKnownTailCall(s.user) {
		if i == 0 || i > g.fn.Arity || g.isReadAfter(i, v, s.user) {
			return noRegister
		}
		return i
	}
	first := g.plannedWindow(s.user)
	if first == 0 || !g.isAvailable(first+i) {
		return noRegister
	}
	return first + i
}

// deliveryRegister returns the register where an instruction puts its last argument.
func (g *generator) deliveryRegister(in *ir.Instr) int32 {
	switch {
	case in.Op == ir.Else:
		return g.state(in.Pair).register
	case in.Op == ir.Store:
		return g.state(in.Args[0]).register
	case in.Op == ir.End:
		return g.state(in).register
	case in.Pair.IsFold():
		return g.state(in.Pair).window + bytecode.LoopState
	}
	return g.state(in.Pair).window + bytecode.LoopAnswer
}

// isReadAfter reports whether what a register holds may be read between one instruction and the end of another.
func (g *generator) isReadAfter(r int32, after, until *ir.Instr) bool {
	for in := range ir.Between(after, until.Next) {
		for _, arg := range in.Args {
			g.meter.Work(1)
			if g.isHere(arg) && g.state(arg).register == r {
				return true
			}
		}
	}
	return false
}

// A place is where a function finds a value. Its op is the instruction that would load it.
type place struct {
	op    bytecode.Opcode
	index int32
	bits  uint64
}

func (g *generator) locate(v *ir.Instr) place { return g.locateIn(g.function, v) }

// locateIn finds a value, and has f capture it if it belongs to an outer function.
func (g *generator) locateIn(f *function, v *ir.Instr) place {
	if bits, ok := v.Scalar(); ok {
		return place{op: bytecode.OpScalar, bits: bits}
	}
	s := g.state(v)
	switch {
	case v.Op == ir.Const:
		return place{op: bytecode.OpConstant, index: g.constant(v.Value())}
	case s.closed:
		return place{op: bytecode.OpConstant, index: g.closedClosure(v)}
	case v.Depth == f.depth:
		return place{op: bytecode.OpMove, index: s.register}
	case s.global:
		return place{op: bytecode.OpGlobal, index: s.register}
	}
	index, ok := f.captured[v]
	if !ok {
		g.spend(1)
		from := g.locateIn(f.outer, v)
		index = int32(len(f.fn.Captures))
		f.fn.Captures = append(f.fn.Captures, bytecode.Capture{InRegister: from.op == bytecode.OpMove, Index: from.index})
		source.Put(&f.captured, v, index)
	}
	if index < bytecode.Unpacked {
		return place{op: bytecode.OpMove, index: f.fn.Scratch() + bytecode.ScratchRegisters + index}
	}
	return place{op: bytecode.OpCapture, index: index}
}

func (g *generator) fetch(to int32, from place) {
	if from.op == bytecode.OpMove {
		g.move(to, from.index, label.Low)
		return
	}
	g.emit(bytecode.Instr{Op: from.op, A: to, B: from.index, K: from.bits})
	g.wrote(to)
}

// operand returns a register that has a value until the end of the instruction at hand.
func (g *generator) operand(v *ir.Instr) int32 { return g.inRegister(g.locate(v)) }

func (g *generator) inRegister(p place) int32 {
	if p.op == bytecode.OpMove {
		return p.index
	}
	r := g.hold(g.fresh())
	g.fetch(r, p)
	return r
}

// deliver puts the last argument of the instruction at hand in a register, unless it was written there.
func (g *generator) deliver(v *ir.Instr, to int32) {
	if v.Op == ir.Const || g.state(v).use != delivered {
		g.fetch(to, g.locate(v))
	}
}

// compute emits the instruction that gives v its value, which has joined some labels by itself. It fills in the operand A.
func (g *generator) compute(v *ir.Instr, in bytecode.Instr, joined label.Label) {
	in.A = g.destination(v)
	g.emit(in)
	g.move(in.A, in.A, v.Join&^joined)
	g.dispose(v, in.A)
}

// dispose does with the value in a register whatever is to become of v.
func (g *generator) dispose(v *ir.Instr, r int32) {
	s := g.state(v)
	if s.use == returned {
		g.emit(bytecode.Instr{Op: bytecode.OpReturn, A: r})
	} else if s.use == tested {
		g.test(bytecode.Instr{Op: bytecode.OpJumpFalse, A: r}, s)
	}
}

// adopt makes a register that is free the home of v, which was just computed there, unless v is wanted elsewhere.
func (g *generator) adopt(v *ir.Instr, r int32, join label.Label) {
	// In a chain of loops, each would start above the result of the last. So a value is not left far above all others.
	const widestGap = 32
	to := g.wanted(v)
	switch {
	case to != noRegister:
		g.claim(to)
	case r > g.top+widestGap:
		to = g.fresh()
	default:
		to = g.claim(r)
	}
	g.state(v).register = to
	g.move(to, r, join)
	g.dispose(v, to)
}
