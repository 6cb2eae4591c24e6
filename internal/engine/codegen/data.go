package codegen

import (
	"github.com/grail-lang/grail/internal/engine/bytecode"
	"github.com/grail-lang/grail/internal/engine/ir"
	"github.com/grail-lang/grail/internal/source"
	"github.com/grail-lang/grail/label"
)

// This file generates copies, casts, and the instructions that make data.

// copy gives v the value of x, with its own Join.
func (g *generator) copy(v, x *ir.Instr) {
	from := g.locate(x)
	if from.op != bytecode.OpMove {
		g.compute(v, bytecode.Instr{Op: from.op, B: from.index, K: from.bits}, label.Low)
		return
	}
	g.copyRegister(v, from.index)
}

func (g *generator) copyRegister(v *ir.Instr, from int32) {
	if use := g.state(v).use; use == tested || use == returned && v.Join == label.Low {
		g.dispose(v, from)
		return
	}
	to := g.destination(v)
	g.move(to, from, v.Join)
	g.dispose(v, to)
}

func (g *generator) load(in *ir.Instr) {
	s, local := g.state(in), g.state(in.Args[0]).register
	if s.shares && s.use == kept {
		s.register = g.claim(local)
	} else {
		g.copyRegister(in, local)
	}
}

// cast generates a Cast or a Copy.
func (g *generator) cast(in *ir.Instr) {
	x := in.Args[0]
	if x.Op != ir.Const && g.state(x).use != kept { // It has been returned or tested, with all that this would have done.
		return
	}
	if in.Op == ir.Copy {
		g.copy(in, x)
		return
	}
	id := g.program.CastOf(in)
	switch n := g.program.Casts.Node(id); {
	case id == 0:
		g.copy(in, x)
	case n.Inner == 0 && n.Check.OnlyProjects():
		g.compute(in, bytecode.Instr{Op: bytecode.OpCheck, B: g.operand(x), C: int32(id), K: uint64(n.Check.Deny)}, label.Low)
	default:
		g.compute(in, bytecode.Instr{Op: bytecode.OpCast, B: g.operand(x), C: int32(id)}, label.Low)
	}
}

// assemble generates an instruction that makes one value of a window of others.
func (g *generator) assemble(in *ir.Instr) {
	made := bytecode.Instr{B: g.fillWindow(in.Args, 0), C: int32(len(in.Args))}
	switch in.Op {
	case ir.Record, ir.Variant:
		made.Op = bytecode.OpRecord
	case ir.Concat:
		made.Op, made.K = bytecode.OpJoin, uint64(in.Slot)
	default:
		g.out.Updates = source.Append(g.meter, g.out.Updates, in.Detail.(*ir.Update).From)
		made.Op, made.C = bytecode.OpWith, int32(len(g.out.Updates)-1)
	}
	g.reach(made.B)
	g.compute(in, made, label.Low)
}

func (g *generator) list(in *ir.Instr) {
	list := g.fresh()
	g.emit(bytecode.Instr{Op: bytecode.OpList, A: list, B: int32(len(in.Args))})
	g.wrote(list)
	for _, item := range in.Args {
		g.emit(bytecode.Instr{Op: bytecode.OpPush, A: list, B: g.operand(item)})
		for _, r := range g.temps {
			g.release(r)
		}
		g.temps = g.temps[:0]
	}
	g.releaseDying()
	g.release(list)
	g.adopt(in, list, label.Low)
}
