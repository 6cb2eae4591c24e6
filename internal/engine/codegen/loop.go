package codegen

import (
	"math"

	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/lib"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/types"
)

// This file generates loops.

var listFilter = lib.Lookup("List.filter")

func (g *generator) startLoop(in *ir.Instr) {
	s, end, iteration := g.state(in), in.Pair, in.Iteration()
	rule := iteration.Func.Loop
	g.out.Loops = source.Append(g.meter, g.out.Loops, bytecode.Loop{
		Loop: rule, Name: iteration.Func.Name, Answer: iteration.Answer,
		PC: in.Raise, Verdict: iteration.Verdict, Result: end.Join,
		Packs: rule.Role == lib.Kept && iteration.Answer <= types.Float, TracksAnswers: end.Args[0].Tracked,
		Ends: rule.Finish != nil || rule.Role.Raises() || in.Raises || end.Tracked,
	})
	start := bytecode.Instr{Op: bytecode.OpLoopStart, B: int32(len(g.out.Loops) - 1), C: noRegister, D: g.operand(in.Args[0])}
	if iteration.OverRange {
		start.C, start.D = start.D, g.operand(in.Args[1])
	}
	s.window, start.A = g.top, g.top
	for i := range int32(bytecode.LoopSize) {
		g.claim(s.window + i)
	}
	if in.IsFold() {
		start.Op = bytecode.OpFoldStart
		g.fetch(s.window+bytecode.LoopState, g.locate(in.Last()))
	}
	g.emit(start)
	for i := range int32(bytecode.LoopRaw) {
		g.wrote(s.window + i)
	}
	g.releaseDying()

	g.meter.Take(16)
	s.whenFalse = new(target)
	keepsItems := rule.Step != nil && rule.Role != lib.Kept
	g.jump(bytecode.Instr{Op: bytecode.OpLoopNext, A: s.window, B: start.B, Flag: keepsItems, K: uint64(in.Next.Join)}, s.whenFalse)
	s.extra = int32(g.code.Len() - 1)
	g.all[s.window+bytecode.LoopRaw].written = keepsItems
	g.wrote(s.window + bytecode.LoopItem)
}

func (g *generator) loopVariable(in *ir.Instr) {
	window := g.state(in.Scope).window
	switch in.Op {
	case ir.Item:
		g.state(in).register = g.claim(window + bytecode.LoopItem)
	case ir.Acc:
		g.state(in).register = g.claim(window + bytecode.LoopState)
	default:
		g.compute(in, bytecode.Instr{Op: bytecode.OpAddK, B: window + bytecode.LoopCount, K: math.MaxUint64, Call: addInts}, 0)
	}
}

func (g *generator) endLoop(end *ir.Instr) {
	s, iteration := g.state(end.Pair), end.Pair.Iteration()
	rule, next := iteration.Func.Loop, int(s.extra)
	index := g.code.At(next).B
	if rule.Role != lib.Dropped {
		g.deliver(end.Args[0], g.deliveryRegister(end))
	}
	again := bytecode.Instr{Op: bytecode.OpLoopStep, A: s.window, B: index}
	switch {
	case rule.Role == lib.Dropped, rule.Role == lib.Folded:
		again = bytecode.Instr{Op: bytecode.OpJump}
	case rule.Role == lib.Kept:
		again.Op = bytecode.OpLoopKeep
	case rule.Role == lib.Deciding:
		again.Op = bytecode.OpLoopDecide
		if !rule.StopsAt {
			again.K = 1
		}
	case iteration.Func == listFilter:
		again.Op = bytecode.OpLoopSift
	}
	g.jumpBack(again, next)
	g.land(s.whenFalse)
	g.releaseDying()
	if g.out.Loops[index].Ends {
		g.emit(bytecode.Instr{Op: bytecode.OpLoopEnd, A: s.window, B: index})
	}
	for i := range int32(bytecode.LoopSize) {
		g.release(s.window + i)
	}
	g.adopt(end, s.window+bytecode.LoopState, 0)
}
