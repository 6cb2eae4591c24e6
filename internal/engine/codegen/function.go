package codegen

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/internal/value"
)

// This file generates functions and their closures.

// declared returns the code of a Func, which may still be empty.
func (g *generator) declared(f *ir.Instr) *bytecode.Function {
	s := g.state(f)
	if s.function == 0 {
		g.meter.Take(functionSize)
		fn := &bytecode.Function{Name: f.Function().Name, Index: int32(len(g.out.Functions)), Arity: int32(f.Function().Arity), Closed: s.closed}
		g.out.Functions = source.Append(g.meter, g.out.Functions, fn)
		s.function = fn.Index + 1
	}
	return g.out.Functions[s.function-1]
}

// closedClosure returns the index of the constant that is the closure of a Func which captures nothing.
func (g *generator) closedClosure(f *ir.Instr) int32 {
	s := g.state(f)
	if s.extra == 0 {
		fn := g.declared(f)
		s.extra = 1 + g.constant(value.Value{P: &bytecode.Closure{Mark: value.Shared, Fn: fn, Takes: uint8(fn.Arity)}})
	}
	return s.extra - 1
}

func (g *generator) startFunction(f *ir.Instr) {
	// The closures of a let rec have their registers first, so that they can capture each other.
	if group := groupOf(f); f != g.program.Main && group[0] == f && !g.state(f).closed {
		for _, member := range group {
			g.state(member).register = g.fresh()
		}
	}
	fn := g.declared(f)
	g.function = &function{fn: fn, outer: g.function, depth: f.Depth + 1}
	if f == g.program.Main {
		g.code.Expect(g.meter, g.program.Len)
	} else { // Functions can nest deeply, so the size of one is no guide to that of its own code.
		g.code.Expect(g.meter, min(int(f.Pair.Pos-f.Pos), 15))
	}
	g.first = fn.Scratch() + bytecode.ScratchRegisters + bytecode.Unpacked + g.padding
	g.all = source.Make[register](g.meter, int(g.first)+8)
	for r := range g.first {
		g.wrote(g.claim(r))
	}
}

func (g *generator) parameter(in *ir.Instr) {
	g.params++
	g.state(in).register = g.params
}

func (g *generator) endFunction(end *ir.Instr) {
	f, result := end.Pair, end.Args[0]
	if f == g.program.Main {
		g.emit(bytecode.Instr{Op: bytecode.OpHalt, A: g.operand(result)})
		g.out.Main = g.fn
	} else {
		g.returnValue(result)
	}
	g.fn.Finish(&g.code, g.meter)
	// What ends here from inside the function must not be taken for a register of the one outside.
	if g.isHere(result) {
		g.state(result).register = noRegister
	}
	g.function = g.outer
	group := groupOf(f)
	if g.function == nil || g.state(f).closed || f != group[len(group)-1] {
		return
	}
	g.at = f
	for _, member := range group {
		s := g.state(member)
		g.emit(bytecode.Instr{Op: bytecode.OpClosure, A: s.register, B: s.function - 1, Flag: len(group) == 1})
		g.wrote(s.register)
	}
	for i := 0; len(group) > 1 && i < len(group); i++ {
		s := g.state(group[i])
		g.emit(bytecode.Instr{Op: bytecode.OpFill, A: s.register, B: s.function - 1})
	}
	g.at = end
}

// returnValue returns the last argument of the instruction at hand, unless that has been done.
func (g *generator) returnValue(v *ir.Instr) {
	if v.Op == ir.Const || g.state(v).use != returned {
		g.emit(bytecode.Instr{Op: bytecode.OpReturn, A: g.operand(v)})
	}
}
