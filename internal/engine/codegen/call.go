package codegen

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
	"github.com/grail-lang/grail/label"
)

// This file generates calls.

func (g *generator) checkPC(in *ir.Instr) {
	function := int32(noRegister)
	if len(in.Args) > 0 {
		function = g.operand(in.Args[0])
	}
	g.out.PCChecks = source.Append(g.meter, g.out.PCChecks, value.CheckBetween(label.Star, in.Limit.Gradual(), in.Blame))
	g.emit(bytecode.Instr{Op: bytecode.OpCheckPC, A: function, C: int32(len(g.out.PCChecks) - 1), K: uint64(in.Raise)})
}

// isKnownCall reports whether in gives a Func all its arguments.
func isKnownCall(in *ir.Instr) bool {
	return in.Op == ir.Call && in.Args[0].Op == ir.Func && len(in.Args)-1 == in.Args[0].Function().Arity
}

func (g *generator) isKnownTailCall(in *ir.Instr) bool {
	return isKnownCall(in) && g.state(in).use == returned
}

func (g *generator) call(in *ir.Instr) {
	inTail := g.state(in).use == returned
	if inTail {
		g.arrangeResult(in)
	}
	var window int32
	switch {
	case g.isKnownTailCall(in):
		g.tailCall(in)
		return
	case isKnownCall(in):
		window = g.knownCall(in)
	case in.Args[0].Op == ir.Func:
		window = g.fillWindow(in.Args, 0)
		g.emit(bytecode.Instr{Op: bytecode.OpPartial, A: window, B: window, C: int32(len(in.Args))})
	case g.state(in).stage > 0 || g.nextStage(in) != nil:
		window = g.stage(in)
		if g.nextStage(in) != nil {
			return
		}
	default:
		window = g.unknownCall(in)
	}
	if inTail { // This is reached if the call only adds to a partial application.
		g.emit(bytecode.Instr{Op: bytecode.OpReturn, A: window})
		return
	}
	g.releaseDying()
	g.adopt(in, window, in.Join)
}

func (g *generator) knownCall(in *ir.Instr) (window int32) {
	f := in.Args[0]
	fn := g.declared(f)
	var room [8]*ir.Instr
	args := append(room[:0], in.Args...)
	if fn.Closed || fn == g.fn {
		args[0] = nil
	}
	window = g.fillWindow(args, 0)
	if !fn.Closed && fn == g.fn {
		g.move(window, 0, label.Low)
	}
	g.emit(bytecode.Instr{Op: bytecode.OpCallKnown, A: window, C: fn.Index, K: uint64(in.Raise)})
	return window
}

// tailCall puts the arguments in place of the function's own, and jumps.
func (g *generator) tailCall(in *ir.Instr) {
	fn := g.declared(in.Args[0])
	var argRoom [8]*ir.Instr
	args := append(argRoom[:0], in.Args...)
	if fn.Closed || fn == g.fn {
		args[0] = nil
	}
	var room [8]transfer
	transfers := g.transfers(room[:0], args)
	for i := range transfers { // The closure is about to be replaced.
		if t := &transfers[i]; t.from.op == bytecode.OpCapture {
			t.from = place{op: bytecode.OpMove, index: g.inRegister(t.from)}
		}
	}
	for r := range int32(len(args)) {
		if r >= g.first || g.all[r].holders == 0 {
			g.hold(g.claim(r))
		}
	}
	before := g.code.Len()
	g.parallelMove(transfers, 0)
	if fn != g.fn || in.Raise != label.Low {
		g.emit(bytecode.Instr{Op: bytecode.OpTailKnown, C: fn.Index, K: uint64(in.Raise)})
		return
	}
	again := bytecode.Instr{Op: bytecode.OpAgain}
	// The jump can make one move itself.
	if n := g.code.Len(); n > before && g.code.At(n-1).Op == bytecode.OpMove {
		last := g.code.At(n - 1)
		again.A, again.B = last.A, last.B
		*last = bytecode.Instr{Op: bytecode.OpJump} // It goes to the next instruction, so linking drops it.
	}
	g.jumpBack(again, 0)
}

// unknownCall applies a closure to one argument.
func (g *generator) unknownCall(in *ir.Instr) (window int32) {
	call := bytecode.Instr{Flag: g.state(in).use == returned, K: uint64(in.Raise)}
	if g.top+4 >= bytecode.Near {
		call.Op, call.A, call.B, call.C = bytecode.OpCall, g.fillWindow(in.Args, 0), 1, 1
		g.emit(call)
		return call.A
	}
	call.Op, call.B, call.C = bytecode.OpCallOne, g.operand(in.Args[0]), g.operand(in.Args[1])
	call.A = g.topAfter()
	if wanted := g.wanted(in); wanted > call.A && wanted+2 < bytecode.Near {
		call.A = wanted
	}
	for r := call.A; r < call.A+2; r++ { // The call fills them before it can count live memory.
		g.wrote(g.hold(g.claim(r)))
	}
	g.emit(call)
	return call.A
}

// nextStage returns the call of what in gives, if the two can share a window. If the closure then turns out to
// take just so many arguments, the calls before the last have nothing to do.
func (g *generator) nextStage(in *ir.Instr) *ir.Instr {
	const mostStages, farthest = 32, 100
	s := g.state(in)
	next := s.user
	if in.Args[0].Op == ir.Func || in.Uses != 1 || next.Op != ir.Call || next.Args[0] != in || next.Scope != in.Scope {
		return nil
	}
	if s.stage >= mostStages || next.Pos-in.Pos > farthest {
		return nil
	}
	for between := range ir.Between(in, next) { // The next call overwrites the registers of these.
		g.meter.Work(1)
		if between.Scope == in.Scope && g.state(between).lastUse > next.Pos {
			return nil
		}
	}
	return next
}

// stage makes one of several such calls, and returns their window.
func (g *generator) stage(in *ir.Instr) (window int32) {
	s := g.state(in)
	if s.stage == 0 {
		s.stage = 1
		last := in
		for next := g.nextStage(in); next != nil; next = g.nextStage(next) {
			g.state(next).stage, last = g.state(last).stage+1, next
		}
		window = g.fillWindow(in.Args, 1)
		for at := in; ; at = g.state(at).user {
			// The window is planned as if the argument were the second of two, as it is for the Call.
			g.state(at).window, g.state(at).extra = window+int32(g.state(at).stage)-1, int32(g.state(last).stage)
			if at == last {
				break
			}
		}
		for r := window - 1; r <= window+1; r++ {
			g.claim(r)
		}
	} else {
		window = s.window - int32(s.stage) + 1
		from := g.locate(in.Args[1])
		g.releaseDying()
		g.fetch(g.claim(s.window+1), from)
	}
	call := bytecode.Instr{Op: bytecode.OpStage, A: window, B: int32(s.stage), C: s.extra, K: uint64(in.Raise)}
	if call.B < call.C {
		g.emit(call)
		g.wrote(window - 1)
		g.move(window, window, in.Join)
		return window
	}
	call.Op, call.Flag = bytecode.OpCall, s.use == returned
	g.emit(call)
	for r := window - 1; r <= window+call.B; r++ {
		g.hold(r)
	}
	return window
}

// arrangeResult has the function's frame do to its result what the instructions after v, which is in tail
// position, would have done to v. What is arranged first is done last.
func (g *generator) arrangeResult(v *ir.Instr) {
	last := v
	for last.Next.Op == ir.Copy || last.Next.Op == ir.Cast {
		last = last.Next
	}
	for in := last; ; in = in.Prev {
		if in.Join != label.Low {
			g.emit(bytecode.Instr{Op: bytecode.OpStamp, K: uint64(in.Join)})
		}
		if in == v {
			return
		}
		if in.Op != ir.Cast {
			continue
		}
		if id := g.program.CastOf(in); id != 0 {
			g.emit(bytecode.Instr{Op: bytecode.OpPend, C: int32(id)})
		}
	}
}
